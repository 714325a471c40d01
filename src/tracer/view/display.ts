// Puts a film on a canvas: through WebGPU if the film is on a GPU, and otherwise through the canvas's 2D context.
import { CellwalkError } from '../../core/errors.js';
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import type { BackendFilm } from '../../film/backend-film.js';
import { toPixels } from '../../film/display.js';
import type { DisplayOptions, RenderedImage } from '../../film/settings.js';
import { GpuBackend } from '../../gpu/backend.js';
import type { Backend } from '../backend.js';
import type { FilmSettings } from '../render-settings.js';
import type { Canvas, Size } from './canvas.js';

const loadPresenter = onDemand(() => import('../../gpu/render/presenter.js'));

export interface Display {
  /** Shows the film as it is. It calls `resize` just before it draws, so that the canvas is never seen empty. */
  show(options: FilmSettings, resize: () => void, task: Task): Promise<void>;
  /** Shows the last picture again with other options, if that can be done at once. */
  repaint?(options: DisplayOptions): void;
  /** Returns how long `show` keeps the caller waiting for a picture of this size. */
  estimateMs(size: Size): number;
  close?(): void;
}

/** `onLoss` is called if the canvas loses its picture together with the GPU's device. */
export async function openDisplay(
  canvas: Canvas,
  backend: Backend,
  film: BackendFilm<never>,
  onLoss: () => void,
): Promise<Display> {
  const gpu = backend instanceof GpuBackend ? await loadPresenter() : undefined;
  if (!gpu || !(film instanceof gpu.GpuFilm)) return new Display2d(contextOf(canvas, '2d'), film);
  const presenter = new gpu.Presenter(contextOf(canvas, 'webgpu'), onLoss);
  return {
    show: (options, resize, task) => presenter.show(film, options, resize, task),
    estimateMs: () => 0,
    close: () => presenter.close(),
  };
}

interface Contexts {
  '2d': OffscreenCanvasRenderingContext2D;
  webgpu: GPUCanvasContext;
}

function contextOf<Kind extends keyof Contexts>(canvas: Canvas, kind: Kind): Contexts[Kind] {
  const context = (canvas as OffscreenCanvas).getContext(kind as '2d');
  if (context) return context as Contexts[Kind];
  throw new CellwalkError(
    'invalid-option',
    `attach: this tracer needs the canvas's "${kind}" context, but the canvas already has another kind. Attach a new canvas.`,
  );
}

class Display2d implements Display {
  private image?: RenderedImage;
  private msPerPixel = 0;
  /** `putImageData` cannot enlarge a coarse picture, so that goes through this canvas. */
  private readonly scratch = contextOf(new OffscreenCanvas(1, 1), '2d');

  constructor(
    private readonly context: OffscreenCanvasRenderingContext2D,
    private readonly film: BackendFilm<never>,
  ) {}

  async show(options: FilmSettings, resize: () => void, task: Task): Promise<void> {
    const started = performance.now();
    this.image = await this.film.image({ denoise: options.denoise }, false, task);
    task.check();
    resize();
    this.repaint(options);
    // The neural denoiser runs only once, so its time says nothing about the frames to come.
    if (this.image.denoiser === 'neural') return;
    this.msPerPixel = (performance.now() - started) / (this.image.width * this.image.height);
  }

  repaint({ exposure, toneMapping }: DisplayOptions): void {
    const { image, context, scratch } = this;
    if (!image) return;
    const { width, height } = context.canvas;
    const pixels = new ImageData(toPixels(image, { exposure, toneMapping }), image.width);
    if (image.width === width && image.height === height) {
      context.putImageData(pixels, 0, 0);
      return;
    }
    [scratch.canvas.width, scratch.canvas.height] = [image.width, image.height];
    scratch.putImageData(pixels, 0, 0);
    context.clearRect(0, 0, width, height);
    context.drawImage(scratch.canvas, 0, 0, width, height);
  }

  estimateMs({ width, height }: Size): number {
    return this.msPerPixel * width * height;
  }
}
