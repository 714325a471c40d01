// Coarse frames while the camera moves; then finer ones, then more samples, and then nothing.
import { clamp } from '../math/scalar.js';
import { INTEGRATORS, type Camera, type Integrator } from '../scene/appearance-schema.js';
import { toPixels } from '../shading/display.js';
import type { RenderedImage } from '../shading/settings.js';
import { byId, paint, part } from './dom.js';
import { setUpMeters } from './meters.js';
import type { Shown, ViewerState } from './state.js';
import { showError } from './status.js';

const MOVING_FRAME_MS = 50;
const REFINING_PASS_MS = 400;
/** The camera rests once it has been still for this long. */
const REST_MS = 120;
const MOST_PIXELS = 3840 * 2160;
const FEWEST_PIXELS = 48 * 32;
const DEFAULT_SAMPLES = 16;

export interface Frame {
  shown: Shown;
  width: number;
  height: number;
  signal?: AbortSignal;
}

/** The integrator and the samples in force. */
export function lookOf(
  { settings }: ViewerState,
  { loaded: { scene } }: Shown,
): { integrator: Integrator; samples: number } {
  const integrator =
    settings.integrator ?? INTEGRATORS.find((name) => name === scene.render.integrator) ?? 'whitted';
  return {
    integrator,
    samples: settings.samples ?? (integrator === 'whitted' ? (scene.render.samples ?? DEFAULT_SAMPLES) : 1),
  };
}

export class ProgressivePicture {
  /** Of the frame on the canvas, which lags behind the state's while it moves. */
  camera?: Camera;
  /** What is drawn over the picture, and must follow its camera. */
  readonly layers: ((frame: Frame) => Promise<void> | void)[] = [];
  private readonly canvas = byId('picture', HTMLCanvasElement);
  private readonly timed = setUpMeters();
  private image?: RenderedImage;
  private movingPixels = 160 * 120;
  private stale = false;
  private finished = false;
  private running = false;
  private refinement = new AbortController();

  constructor(private readonly state: ViewerState) {
    state.on(['tracer', 'camera', 'look'], () => this.restart());
    state.on(['display'], () => this.repaint());
    const resume = () => {
      if (!this.finished) this.restart();
    };
    state.on(['pause'], resume);
    document.addEventListener('visibilitychange', resume);
    new ResizeObserver(() => this.restart()).observe(part('viewport'));
    this.followPixelRatio();
  }

  private followPixelRatio(): void {
    const onChange = () => {
      this.restart();
      this.followPixelRatio();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', onChange, { once: true });
  }

  private restart(): void {
    [this.stale, this.finished] = [true, false];
    this.refinement.abort();
    this.say('waiting', '');
    if (!this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.stale && this.state.shown && !this.state.paused && !document.hidden) {
      this.stale = false;
      this.refinement = new AbortController();
      await this.draw(this.state.shown, this.refinement.signal).catch(showError);
    }
    this.running = false;
  }

  private async draw(shown: Shown, signal: AbortSignal): Promise<void> {
    const { clientWidth, clientHeight } = part('viewport');
    const area = Math.max(clientWidth * clientHeight, 1);
    const fullPixels = Math.min(area * devicePixelRatio ** 2, MOST_PIXELS);
    const { integrator, samples } = lookOf(this.state, shown);
    const render = async (pixels: number, count: number, seed: number, abortable?: AbortSignal) => {
      const [width, height] = [clientWidth, clientHeight].map((side) =>
        Math.max(Math.round(side * Math.sqrt(pixels / area)), 1),
      );
      const started = performance.now();
      const image = await this.timed(() =>
        shown.tracer.render({
          width,
          height,
          integrator,
          seed,
          samples: count,
          camera: shown.camera,
          counters: true,
          signal: abortable,
        }),
      );
      return { image, ms: performance.now() - started };
    };
    const show = async (image: RenderedImage, abortable?: AbortSignal) => {
      for (const layer of this.layers)
        await layer({ shown, width: image.width, height: image.height, signal: abortable });
      [this.image, this.camera] = [image, shown.camera];
      this.repaint();
    };

    // The first frame is never aborted, or a steady drag would show none at all.
    let pixels = Math.min(this.movingPixels, fullPixels);
    let frame = await render(pixels, 1, 0);
    this.movingPixels = Math.max(pixels * clamp(MOVING_FRAME_MS / frame.ms, 0.25, 2), FEWEST_PIXELS);
    await show(frame.image);
    await rest(signal);
    while (pixels < fullPixels && !signal.aborted) {
      this.say('refining', `${frame.image.width} × ${frame.image.height}`);
      const next = pixels * Math.max(4, REFINING_PASS_MS / frame.ms);
      pixels = 2 * next > fullPixels ? fullPixels : next;
      frame = await render(pixels, 1, 0, signal);
      await show(frame.image, signal);
    }

    // Single samples sit in the pixels' centres, so they take no part in the mean.
    const mean = frame.image;
    const size = `${mean.width} × ${mean.height}`;
    const perPass = Math.max(Math.floor(REFINING_PASS_MS / frame.ms), 2);
    for (let done = 0; samples > 1 && done < samples && !signal.aborted;) {
      this.say('refining', `${size} · ${done} of ${samples} samples`);
      const count = samples - done <= perPass + 1 ? samples - done : perPass;
      const { data } = (await render(pixels, count, done, signal)).image;
      done += count;
      for (let at = 0; at < data.length; at++) mean.data[at] += ((data[at] - mean.data[at]) * count) / done;
      this.repaint();
    }
    if (signal.aborted) return;
    this.finished = true;
    this.say('done', `${size} · ${samples} ${samples === 1 ? 'sample' : 'samples'}`);
  }

  private repaint(): void {
    const { exposure, toneMapping } = this.state.settings;
    if (this.image) paint(this.canvas, toPixels(this.image, { exposure, toneMapping }), this.image.width);
  }

  private say(stage: 'waiting' | 'refining' | 'done', text: string): void {
    this.canvas.dataset.stage = stage;
    part('refinement').textContent = text;
  }
}

function rest(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    signal.addEventListener('abort', () => resolve());
    setTimeout(resolve, REST_MS);
  });
}
