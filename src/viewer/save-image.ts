// "Save image": a dialog, and a render of its own at the size and quality chosen there.
import { html, render } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { toPixels } from '../film/display.js';
import type { CameraImage } from '../film/settings.js';
import { isPicture } from '../tracer/render-settings.js';
import { byId, contextOf, download, element, h, paint } from './dom.js';
import { checkbox, choice } from './edit/fields.js';
import { pictureSettings } from './picture-settings.js';
import { stemOf } from './save-scene.js';
import type { ViewerState } from './state.js';
import { showError, showNotice, wasSuperseded } from './status.js';

const FORMATS = { png: 'PNG', jpg: 'JPEG', exr: 'EXR (linear light)' };
const DENOISERS = { none: 'None', filter: 'Filter', neural: 'Neural' };
const QUALITIES = ['Draft', 'Good', 'Best'];
/** The samples of each quality. The other integrators need samples only to smooth edges. */
const SAMPLES = { noisy: [16, 128, 1024], smooth: [1, 16, 64] };
const WIDTHS = [1280, 1920, 3840];
const JPEG_QUALITY = 0.92;

interface Choices {
  width: number;
  height: number;
  samples: number;
  denoise: keyof typeof DENOISERS;
  format: keyof typeof FORMATS;
  transparent: boolean;
  overlays: boolean;
}

/** What was chosen last for the keys that suit any scene. */
let remembered: Partial<Choices> = {};

const shownOverlays = () =>
  [...element('viewport').querySelectorAll<HTMLCanvasElement>('canvas:not(#picture)')].filter(
    (canvas) => canvas.offsetWidth > 0 && canvas.width > 0 && canvas.height > 0,
  );

/** Copies the overlays, which may change while the image renders. */
function copyOverlays(): HTMLCanvasElement {
  const { clientWidth, clientHeight } = element('viewport');
  const copy = h('canvas', {});
  [copy.width, copy.height] = [clientWidth, clientHeight].map((side) => side * Math.max(devicePixelRatio, 1));
  for (const overlay of shownOverlays()) contextOf(copy).drawImage(overlay, 0, 0, copy.width, copy.height);
  return copy;
}

async function encode(
  image: CameraImage,
  format: Choices['format'],
  overlays?: HTMLCanvasElement,
): Promise<BlobPart> {
  if (format === 'exr') {
    const [{ encodeExr }, { zlibSync }] = await Promise.all([import('../film/exr.js'), import('fflate')]);
    return encodeExr(image, (bytes) => zlibSync(bytes));
  }
  const { width, height } = image;
  const canvas = paint(h('canvas', {}), toPixels(image), width);
  const context = contextOf(canvas);
  if (overlays) {
    // The camera's vertical field of view is fixed, so a picture of another shape is the same in its middle.
    const shownWidth = (height * overlays.width) / overlays.height;
    context.drawImage(overlays, (width - shownWidth) / 2, 0, shownWidth, height);
  }
  if (format === 'jpg') {
    [context.globalCompositeOperation, context.fillStyle] = ['destination-over', '#fff'];
    context.fillRect(0, 0, width, height);
  }
  const type = format === 'jpg' ? 'image/jpeg' : 'image/png';
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, type, JPEG_QUALITY));
  if (!blob)
    throw new Error('The browser could not encode a picture this large. Choose a smaller size, or EXR.');
  return blob;
}

function save(
  state: ViewerState,
  { width, height, samples, denoise, format, transparent, overlays }: Choices,
): Promise<void> {
  const lines = overlays && format !== 'exr' ? copyOverlays() : undefined;
  return state.runExclusively(async (active, options) => {
    const image = await active.tracer.render({
      ...pictureSettings(state, active),
      ...options,
      camera: active.camera,
      width,
      height,
      samples,
      denoise: denoise !== 'none' && denoise,
      transparent: transparent && format !== 'jpg',
    });
    download(await encode(image, format, lines), `${stemOf(active)}.${format}`);
  }, `${width} × ${height}`);
}

export function showSaveDialog(state: ViewerState): void {
  if (!state.active) return;
  const dialog = byId('save-dialog', HTMLDialogElement);
  const { integrator, denoise } = pictureSettings(state, state.active);
  const { backend, adapter } = state.active.tracer.stats;
  const presets = SAMPLES[integrator === 'path' || integrator === 'ao' ? 'noisy' : 'smooth'];
  const sizeAt = (width: number) => ({ width, height: Math.max(Math.round(width / state.aspect), 1) });
  const sizes = [Math.max(Math.round(element('viewport').clientWidth * devicePixelRatio), 1), ...WIDTHS].map(
    sizeAt,
  );
  const isFast = adapter?.software === false;
  const chosen: Choices = {
    ...sizes[isFast ? 2 : 1],
    samples: presets[isFast ? 1 : 0],
    denoise:
      denoise === false
        ? 'none'
        : isFast || (denoise === 'neural' && backend === 'gpu')
          ? 'neural'
          : 'filter',
    format: 'png',
    transparent: state.active.loaded.scene.render.transparent ?? false,
    overlays: false,
    ...remembered,
  };
  /** The height follows the width, until it is given by itself. */
  let keepsShape = true;
  const set = (changed: Partial<Choices>) => {
    if (changed.height !== undefined) keepsShape = changed.width !== undefined;
    Object.assign(chosen, keepsShape && changed.width ? sizeAt(changed.width) : {}, changed);
    draw();
  };
  const count = (label: string, key: 'width' | 'height' | 'samples', max: number) =>
    html`<label
      >${label}<input
        name=${key}
        type="number"
        required
        min="1"
        max=${max}
        .value=${live(String(chosen[key] || ''))}
        @input=${({ target }: Event) => set({ [key]: (target as HTMLInputElement).valueAsNumber })}
    /></label>`;
  const submit = () => {
    remembered = { format: chosen.format, overlays: chosen.overlays };
    save(state, chosen).catch((error: unknown) =>
      wasSuperseded(error)
        ? showNotice('saved', 'The image was not saved, because other work interrupted its render.')
        : showError(error),
    );
  };
  const draw = () => {
    const { width, height, samples, format } = chosen;
    const isTooLarge = width * height > LIMITS.imagePixels;
    const size = sizes.findIndex((preset) => preset.width === width && preset.height === height);
    const sizeNames = sizes.map(
      (preset, index) => `${index ? '' : 'As on screen, '}${preset.width} × ${preset.height}`,
    );
    const withCustom = (names: string[], index: number) => [...names, ...(index < 0 ? ['Custom'] : [])];
    const quality = presets.indexOf(samples);
    const denoisers = Object.entries(DENOISERS).filter(([name]) => name !== 'neural' || backend === 'gpu');
    render(
      html`<form method="dialog" class="fields" @submit=${submit}>
        <h2 id="save-title" class="wide">Save image</h2>
        <div class="wide">
          ${choice('Size', [...withCustom(sizeNames, size).entries()], size < 0 ? sizes.length : size, (index) => set({ ...sizes[index] }))}
        </div>
        ${count('Width', 'width', LIMITS.imageSide)} ${count('Height', 'height', LIMITS.imageSide)}
        ${choice('Quality', [...withCustom(QUALITIES, quality).entries()], quality < 0 ? presets.length : quality, (index) => set({ samples: presets[index] ?? samples }))}
        ${count('Samples per pixel', 'samples', LIMITS.samples)}
        ${choice('Format', Object.entries(FORMATS), format, (name) => set({ format: name as Choices['format'] }))}
        ${isPicture(integrator) ? choice('Denoiser', denoisers, chosen.denoise, (name) => set({ denoise: name as Choices['denoise'] })) : ''}
        <div class="wide">
          ${checkbox('Transparent background', chosen.transparent && format !== 'jpg', (transparent) => set({ transparent }), format === 'jpg')}
          ${checkbox('Include the overlays, such as cells and rays', chosen.overlays && format !== 'exr', (overlays) => set({ overlays }), format === 'exr')}
        </div>
        <p class="hint bad wide" role="alert" ?hidden=${!isTooLarge}>
          An image can have at most ${formatCount(LIMITS.imagePixels)} pixels.
        </p>
        <p class="row wide">
          <button type="button" @click=${() => dialog.close()}>Cancel</button>
          <button id="render-image" class="primary" ?disabled=${isTooLarge}>Render and save</button>
        </p>
      </form>`,
      dialog,
    );
  };
  draw();
  dialog.showModal();
}
