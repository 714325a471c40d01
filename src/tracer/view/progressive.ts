// Draws a picture frame by frame: a coarse frame after each change, then higher resolutions, then more samples.
import type { Appearance } from '../../compile/appearance/layout.js';
import { clamp } from '../../core/math/scalar.js';
import type { Task } from '../../core/task.js';
import type { BackendFilm } from '../../film/backend-film.js';
import { withoutNetwork } from '../../film/resolve.js';
import type { Portals } from '../../film/portals.js';
import type { CameraImage } from '../../film/settings.js';
import type { Contender } from '../auto/host.js';
import type { Backend } from '../backend.js';
import type { Compiled } from '../compiled.js';
import { idLayersOf, withIdLayers } from '../id-layers.js';
import { knownPortals, portalsOf } from '../portals.js';
import { appearanceOf, filmRequestOf, resolveTask } from '../render.js';
import { StoppingRule } from '../stopping-rule.js';
import type { ViewFrame } from '../types/view.js';
import { resize, type Canvas, type Size } from './canvas.js';
import { openDisplay, type Display } from './display.js';
import { FRAME_MS, previewLevel, refinedLevel, sizeAtLevel } from './levels.js';
import type { Picture } from './options.js';

/** As a picture converges, each frame changes it less. So a pass may last this fraction of the time so far, up to a limit. */
const PASS_FRACTION = 1 / 4;
const MAX_PASS_MS = 200;

/** A film and the canvas that shows it. */
export class ProgressivePicture {
  /** The level of the film, as levels.ts defines it. */
  private level = 0;
  private preview?: { costKey: string; pixels: number };
  private rule?: StoppingRule;
  /** A moving camera cannot wait for a search, so it keeps the portals of an earlier view. Its frames then count as coarse. */
  private portals?: Portals | undefined;
  private hasEarlierPortals = false;
  private startedAt = 0;
  /** Whether the film has all its samples, at the full size. */
  isComplete = false;

  static async open(
    canvas: Canvas,
    compiled: Compiled,
    backend: Backend,
    picture: Picture,
    onLoss: () => void,
    task: Task,
  ): Promise<ProgressivePicture> {
    const appearance = await task.wait(appearanceOf(compiled, picture.options.mask));
    const film = await backend.openFilm(filmRequestOf(compiled, appearance, picture.options), task);
    try {
      return new ProgressivePicture(
        canvas,
        backend,
        film,
        await openDisplay(canvas, backend, film, onLoss),
        picture,
      );
    } catch (error) {
      film.close();
      throw error;
    }
  }

  private constructor(
    private readonly canvas: Canvas,
    readonly backend: Backend,
    readonly film: BackendFilm<Appearance>,
    readonly display: Display,
    /** The picture that the film was started for. */
    private started: Picture,
  ) {}

  get isCoarse(): boolean {
    return this.level > 0 || this.hasEarlierPortals;
  }

  /** Looks for the portals of a picture, so that `restart` can use them. */
  async findPortals(
    compiled: Compiled,
    appearance: Appearance,
    { options }: Picture,
    task: Task,
  ): Promise<void> {
    await portalsOf(compiled.world, appearance, filmRequestOf(compiled, appearance, options).settings, task);
  }

  /** Whether the samples in the film are also the first samples of `picture`. */
  suits({ key, aovs, options }: Picture): boolean {
    return key === this.started.key && (this.started.aovs || !aovs) && this.film.samples <= options.samples;
  }

  /** Whether the film is complete, and its last frame is to come from the neural denoiser. */
  needsNetwork({ options }: Picture): boolean {
    return this.isComplete && options.denoise === 'neural' && this.film.hasNetwork;
  }

  /** Goes on with the same film after a change of the samples, the time limit or the noise level. */
  changeStoppingRule(): void {
    [this.rule, this.isComplete] = [undefined, false];
  }

  /** Starts the film again. A `preview` has as many pixels as one frame allows, and `finer` is the next level after the present one. */
  restart(
    compiled: Compiled,
    appearance: Appearance,
    picture: Picture,
    size: 'preview' | 'finer' | 'full',
  ): void {
    const { options, costKey } = picture;
    const costOf = (frame: Size) => {
      const tracingMs = this.film.estimateMs(frame.width, frame.height);
      return tracingMs === undefined ? undefined : tracingMs + this.display.estimateMs(frame);
    };
    const earlierPixels = this.preview?.costKey === costKey ? this.preview.pixels : undefined;
    if (size === 'preview') this.level = previewLevel(options, costOf, earlierPixels);
    else this.level = size === 'finer' ? refinedLevel(options, costOf, this.level) : 0;
    const { width, height } = sizeAtLevel(options, this.level);
    if (size === 'preview') this.preview = { costKey, pixels: width * height };

    const whole = filmRequestOf(compiled, appearance, options);
    const known = knownPortals(compiled.world, appearance, whole.settings);
    [this.portals, this.hasEarlierPortals] = [known ? known.portals : this.portals, !known];
    const request = this.isCoarse
      ? filmRequestOf(compiled, appearance, { ...options, width, height, samples: 1 })
      : whole;
    request.settings.portals = this.portals;
    this.film.restart({ ...request, reservedPixels: options.width * options.height });
    [this.started, this.startedAt] = [picture, performance.now()];
    this.changeStoppingRule();
  }

  /** Adds the samples of one frame, unless the film has all that it is to get. */
  async addSamples({ options }: Picture, task: Task): Promise<void> {
    const { film } = this;
    if (this.isCoarse) {
      if (film.samples === 0) await film.addSamples(1, task.part(0, 0));
    } else if (!this.isComplete) {
      const rule = (this.rule ??= new StoppingRule(film, options, [options.width, options.height]));
      const passMs = clamp(PASS_FRACTION * (performance.now() - this.startedAt), FRAME_MS, MAX_PASS_MS);
      const isDone = await rule.addPass(Math.max(passMs, 2 * this.display.estimateMs(options)), task);
      this.isComplete = isDone && rule === this.rule;
    }
  }

  /** Shows the film. `latest` gives the options that need no new samples, if the film still suits it. */
  async show(latest: Picture, mayUseNetwork: boolean, task: Task): Promise<ViewFrame> {
    const picture = this.suits(latest) ? latest : this.started;
    const options = mayUseNetwork ? picture.options : withoutNetwork(picture.options);
    const fitCanvas = () => resize(this.canvas, options, picture.followsCanvas);
    await this.display.show(options, fitCanvas, resolveTask(task, options, this.film));
    const camera = structuredClone(options.camera);
    return { ...sizeAtLevel(options, this.level), coarse: this.isCoarse, samples: this.film.samples, camera };
  }

  async image(latest: Picture, scene: Contender, task: Task): Promise<CameraImage> {
    const picture = this.suits(latest) ? latest : this.started;
    const options = this.isComplete ? picture.options : withoutNetwork(picture.options);
    const image = await this.film.image(options, false, resolveTask(task, options, this.film));
    const ids = await idLayersOf(scene, options, task.part(0, 0));
    return { ...withIdLayers(image, ids), camera: structuredClone(options.camera) };
  }

  close(): void {
    this.film.close();
    this.display.close?.();
  }
}
