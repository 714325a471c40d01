// The view that `attach` returns. It notes changes as they come, and draws at most one frame per refresh of the screen.
import { CellwalkError } from '../../core/errors.js';
import type { Task, TaskOptions } from '../../core/task.js';
import { describeValue } from '../../core/validation.js';
import { framingCamera, rayThrough, viewOf } from '../../film/camera.js';
import type { CameraImage } from '../../film/settings.js';
import type { Camera } from '../../scene/camera-schema.js';
import type { Contender } from '../auto/host.js';
import type { Backend, HeldScene } from '../backend.js';
import type { Compiled } from '../compiled.js';
import { appearanceOf } from '../render.js';
import type { CanvasView, ViewOptions, ViewRay } from '../types/view.js';
import { contentBox, followSize, isElement, nextFrame, pixelSize, type Canvas } from './canvas.js';
import { addControls } from './gestures.js';
import { checkViewOptions, pictureOf, type Picture } from './options.js';
import { ProgressivePicture } from './progressive.js';

/** What a view needs from its tracer. */
export interface ViewHost {
  readonly compiled: Compiled;
  /** The tracer tells these when its scene has changed, and disposes of them with itself. */
  readonly views: Set<{ restart(): void; dispose(): void }>;
  taskOf(stage: 'render', options: TaskOptions): Task;
  /** Runs `prepare` while no update is running, and then `work`, which later updates neither disturb nor wait for. */
  withHeldScene<Prepared, Result>(
    task: Task,
    prepare: (compiled: Compiled, backend: Backend, held: HeldScene) => Promise<Prepared>,
    work: (prepared: Prepared) => Promise<Result>,
  ): Promise<Result>;
}

/** Refinement starts once nothing has changed for this long. */
const SETTLE_MS = 120;

/** The view that last drew on each canvas. */
const attached = new WeakMap<Canvas, View>();

export async function attach(host: ViewHost, canvas: Canvas, options: ViewOptions): Promise<CanvasView> {
  if (typeof (canvas as Partial<Canvas> | null)?.getContext !== 'function')
    throw new CellwalkError(
      'invalid-option',
      `attach: expected a canvas element or an OffscreenCanvas, found ${describeValue(canvas)}`,
    );
  const view = new View(host, canvas, checkViewOptions(options, 'attach'));
  await view.start();
  return view;
}

interface Waiter<Value> {
  resolve(value: Value): void;
  reject(error: unknown): void;
}

class View implements CanvasView {
  samples = 0;
  private picture: Picture;
  private progressive?: ProgressivePicture;
  /** The camera of a view that was given none. It stays put when objects move. */
  private readonly defaultCamera: Camera;
  /** Whether the film must start again, and since when. */
  private isStale = true;
  private changedAt = 0;
  /** Whether the canvas lacks something that it is to show, and whether the GPU is known to have drawn it all. */
  private state: 'drawing' | 'drawn' | 'finished' | { error: unknown } = 'drawing';
  /** The number of changes so far. It tells whether one came while a frame was under way. */
  private changes = 0;
  /** Whether the film is to be shown again with other options. That needs no tracing, so a paused view does it too. */
  private needsRepaint = false;
  private isRunning = false;
  /** A change aborts this frame, unless it is a preview or is for `image`. A continuous drag would never get those. */
  private frame = { controller: new AbortController(), mustFinish: false, usesNetwork: false };
  private readonly lifetime = new AbortController();
  private controls?: AbortController;
  private readonly finishWaiters: Waiter<undefined>[] = [];
  private readonly imageWaiters: Waiter<CameraImage>[] = [];

  constructor(
    private readonly host: ViewHost,
    private readonly canvas: Canvas,
    private options: ViewOptions,
  ) {
    this.defaultCamera = host.compiled.scene.camera ?? this.framingCamera();
    this.picture = this.pictureOf(options);
  }

  get camera(): Camera {
    return structuredClone(this.picture.options.camera);
  }

  async start(): Promise<void> {
    const task = this.host.taskOf('render', { signal: this.options.signal });
    const open = (compiled: Compiled, backend: Backend) => this.progressiveFor(compiled, backend, task);
    try {
      await this.host.withHeldScene(task, open, () => Promise.resolve());
      task.check();
    } catch (error) {
      this.dispose();
      throw error;
    }
    attached.get(this.canvas)?.dispose();
    attached.set(this.canvas, this);
    this.host.views.add(this);
    followSize(this.canvas, () => this.set({}), this.lifetime.signal);
    this.set(this.options);
  }

  set(changed: ViewOptions): void {
    this.checkNotDisposed();
    const checked = checkViewOptions(changed, 'set');
    // A camera and a standard view each take the place of the other.
    const replaced = (checked.camera ?? checked.view) && { camera: undefined, view: undefined };
    const options = { ...this.options, ...replaced, ...checked };
    const [earlier, picture] = [this.picture, this.pictureOf(options)];
    [this.options, this.picture] = [options, picture];
    this.setControls(options.controls === true && !options.paused);
    checked.signal?.addEventListener('abort', () => this.dispose(), { signal: this.lifetime.signal });
    if (checked.signal?.aborted) this.dispose();

    const differs = (...names: (keyof Picture['options'])[]) =>
      names.some((name) => picture.options[name] !== earlier.options[name]);
    if (differs('exposure', 'toneMapping')) this.progressive?.display.repaint?.(picture.options);
    this.needsRepaint ||= differs('exposure', 'toneMapping', 'denoise');
    if (
      this.frame.usesNetwork &&
      !this.frame.mustFinish &&
      differs('denoise', 'samples', 'timeLimit', 'noise')
    )
      this.frame.controller.abort();
    if (differs('samples', 'timeLimit', 'noise')) this.progressive?.changeStoppingRule();
    const isSame = picture.key === earlier.key && picture.aovs === earlier.aovs && !differs('samples');
    if (typeof this.state === 'object' || !(isSame || this.progressive?.suits(picture))) this.restart();
    else if (differs('exposure', 'toneMapping', 'denoise', 'samples', 'timeLimit', 'noise')) this.redraw();
    else this.wake();
  }

  /** Discards the samples so far. */
  restart(): void {
    [this.isStale, this.changedAt, this.samples] = [true, performance.now(), 0];
    if (!this.frame.mustFinish) this.frame.controller.abort();
    this.redraw();
  }

  async finished(): Promise<void> {
    this.checkNotDisposed();
    // The browser reports a new size only with the next frame, and an OffscreenCanvas never does.
    if (typeof this.state !== 'object') this.set({});
    if (typeof this.state === 'object') throw this.state.error;
    if (this.state !== 'finished')
      await new Promise((resolve, reject) => this.finishWaiters.push({ resolve, reject }));
  }

  async image(): Promise<CameraImage> {
    this.checkNotDisposed();
    if (typeof this.state === 'object') throw this.state.error;
    const image = new Promise<CameraImage>((resolve, reject) => this.imageWaiters.push({ resolve, reject }));
    this.wake();
    return image;
  }

  ray(x: number, y: number): ViewRay {
    if (!Number.isFinite(x) || !Number.isFinite(y))
      throw new CellwalkError(
        'invalid-option',
        `ray: expected two numbers, found ${describeValue(x)} and ${describeValue(y)}`,
      );
    const { camera, width, height } = this.picture.options;
    const box = contentBox(this.canvas);
    const [across, down] = [(x - box.left) / box.width, (y - box.top) / box.height];
    const ray = rayThrough(viewOf(camera, width / height), 2 * across - 1, 1 - 2 * down);
    const { origin, direction } = structuredClone(ray);
    return Object.assign(Float64Array.of(...origin, 0, ...direction, Infinity), { origin, direction });
  }

  dispose(): void {
    this.lifetime.abort();
    this.frame.controller.abort();
    this.setControls(false);
    this.host.views.delete(this);
    this.progressive?.close();
    this.progressive = undefined;
    this.rejectWaiters(disposed());
  }

  private pictureOf(options: ViewOptions): Picture {
    return pictureOf(this.host.compiled, options, pixelSize(this.canvas), this.defaultCamera);
  }

  private framingCamera(template?: Camera): Camera {
    const { width, height } = contentBox(this.canvas);
    return framingCamera(this.host.compiled.world.tlas.bounds, width / height, template);
  }

  private setControls(isWanted: boolean): void {
    if (isWanted && !this.controls && isElement(this.canvas)) {
      const move = (change: (camera: Camera) => Camera) => this.set({ camera: change(this.camera) });
      this.controls = new AbortController();
      addControls(
        this.canvas,
        { move, frameAll: (camera) => this.framingCamera(camera) },
        this.controls.signal,
      );
    } else if (!isWanted) {
      this.controls?.abort();
      this.controls = undefined;
    }
  }

  private redraw(): void {
    this.changes++;
    this.state = 'drawing';
    this.wake();
  }

  private hasWork(): boolean {
    if (this.lifetime.signal.aborted || typeof this.state === 'object') return false;
    if (this.imageWaiters.length > 0) return true;
    return this.state === 'drawing' && (!this.options.paused || (this.needsRepaint && !this.isStale));
  }

  private wake(): void {
    if (!this.isRunning) void this.run();
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    while (this.hasWork()) {
      await nextFrame();
      // The neural denoiser gets a frame of its own after the last samples, so that a change can abort it.
      const usesNetwork = !this.isStale && this.progressive?.needsNetwork(this.picture) === true;
      const refines = usesNetwork || (!this.isStale && this.progressive?.isCoarse);
      const isSettling = refines && performance.now() - this.changedAt < SETTLE_MS;
      if (!this.hasWork() || isSettling) continue;
      const { signal } = (this.frame = {
        controller: new AbortController(),
        mustFinish: this.isStale || this.imageWaiters.length > 0,
        usesNetwork,
      }).controller;
      await this.drawFrame(signal).catch((error: unknown) => signal.aborted || this.fail(error));
    }
    this.isRunning = false;
  }

  private async drawFrame(signal: AbortSignal): Promise<void> {
    const task = this.host.taskOf('render', { signal, onProgress: this.options.onProgress });
    const prepare = async (compiled: Compiled, backend: Backend, held: HeldScene) => {
      const progressive = await this.progressiveFor(compiled, backend, task);
      let mask, appearance;
      // The view may get another mask while the appearance is being packed.
      do {
        appearance = await task.wait(
          appearanceOf(compiled, (mask = this.options.mask) ?? compiled.scene.render.mask),
        );
        if (!this.isStale && progressive.isCoarse)
          await progressive.findPortals(compiled, appearance, this.picture, task);
      } while (mask !== this.options.mask);
      // An update can move render space, on which a picture's key depends.
      if (this.isStale) this.picture = this.pictureOf(this.options);
      const { picture, changes, isStale } = this;
      const images = this.imageWaiters.length;
      const isForImage = images > 0;
      const mayTrace = !this.options.paused || (isForImage && (isStale || progressive.isCoarse));
      // The view may have been paused and changed while this frame waited for an update.
      if (isStale && !mayTrace) return undefined;
      this.isStale = this.needsRepaint = false;
      if (mayTrace && (isStale || progressive.isCoarse))
        progressive.restart(
          compiled,
          appearance,
          picture,
          isForImage ? 'full' : isStale ? 'preview' : 'finer',
        );
      return { progressive, picture, changes, mayTrace, images, scene: { compiled, held } };
    };
    await this.host.withHeldScene(task, prepare, async (prepared) => {
      if (!prepared) return;
      const { progressive, picture, changes, mayTrace, images, scene } = prepared;
      if (mayTrace) await progressive.addSamples(picture, task);
      // The number of samples may have been lowered while these were being added.
      if (!this.isStale && !progressive.suits(this.picture)) this.restart();
      const usesNetwork = this.frame.usesNetwork && !this.isStale && progressive.needsNetwork(picture);
      const frame = await progressive.show(this.picture, usesNetwork, task);
      if (!this.isStale && !frame.coarse) this.samples = frame.samples;
      this.options.onFrame?.(frame);
      await this.deliverImage(progressive, scene, images, task);
      const isLast = progressive.isComplete && (usesNetwork || !progressive.needsNetwork(picture));
      if (isLast && changes === this.changes) this.awaitGpu(progressive);
    });
  }

  /** Reads the picture back for `onImage`, and for the first `count` calls of `image`. */
  private async deliverImage(
    progressive: ProgressivePicture,
    scene: Contender,
    count: number,
    task: Task,
  ): Promise<void> {
    const onImage = progressive.isComplete ? undefined : this.options.onImage;
    if (progressive.isCoarse || (count === 0 && !onImage)) return;
    const image = await progressive.image(this.picture, scene, task);
    for (const waiter of this.imageWaiters.splice(0, count)) waiter.resolve(image);
    await onImage?.(image);
  }

  /** Waits for the last frame outside the loop, so that a change need not wait for it. */
  private awaitGpu({ film }: ProgressivePicture): void {
    const { changes } = this;
    this.state = 'drawn';
    film.finish(this.host.taskOf('render', {})).then(
      () => {
        if (changes !== this.changes) return;
        this.state = 'finished';
        for (const waiter of this.finishWaiters.splice(0)) waiter.resolve(undefined);
      },
      (error: unknown) => this.fail(error),
    );
  }

  /** Returns the film and the display, and makes them if the back end is new. */
  private async progressiveFor(
    compiled: Compiled,
    backend: Backend,
    task: Task,
  ): Promise<ProgressivePicture> {
    if (this.progressive?.backend === backend) return this.progressive;
    this.progressive?.close();
    [this.progressive, this.isStale] = [undefined, true];
    const made = await ProgressivePicture.open(
      this.canvas,
      compiled,
      backend,
      this.picture,
      () => this.restart(),
      task,
    );
    if (this.lifetime.signal.aborted) made.close();
    this.checkNotDisposed();
    return (this.progressive = made);
  }

  private fail(error: unknown): void {
    if (this.lifetime.signal.aborted) return;
    const isAwaited = this.finishWaiters.length + this.imageWaiters.length > 0;
    this.state = { error };
    this.rejectWaiters(error);
    if (this.options.onError) this.options.onError(error);
    else if (!isAwaited) console.error(error);
  }

  private rejectWaiters(error: unknown): void {
    for (const waiter of [...this.finishWaiters.splice(0), ...this.imageWaiters.splice(0)])
      waiter.reject(error);
  }

  private checkNotDisposed(): void {
    if (this.lifetime.signal.aborted) throw disposed();
  }
}

const disposed = () => new CellwalkError('disposed', 'The view has been disposed of.');
