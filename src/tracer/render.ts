// Renders in passes, until the sample count, the time limit or the noise level is reached.
import type { Appearance } from '../compile/appearance/layout.js';
import { Task } from '../core/task.js';
import { requestedRows, type BackendFilm, type CountedFilm, type FilmRequest } from '../film/backend-film.js';
import { withoutNetwork } from '../film/resolve.js';
import type { CameraImage } from '../film/settings.js';
import type { Camera } from '../scene/camera-schema.js';
import { appearanceOf } from './appearance.js';
import type { Contender, TrialHost } from './auto/host.js';
import { LongRenderWatch } from './auto/long-render.js';
import type { Compiled } from './compiled.js';
import { idLayersOf, withIdLayers, type IdLayers } from './id-layers.js';
import { portalsOf } from './portals.js';
import { renderCamera } from './render-camera.js';
import { filmSettings, renderSettings, type FilmSettings, type RenderOptions } from './render-settings.js';
import { StoppingRule } from './stopping-rule.js';

export { appearanceOf, withNormals } from './appearance.js';

/** The target duration of one pass. It is raised when `afterPass` is slow. */
const PASS_MS = 400;

/** Returns the request for a film with these options. */
export const filmRequestOf = (
  { scene, world: { tlas } }: Compiled,
  appearance: Appearance,
  options: FilmSettings,
) => ({
  settings: renderSettings(scene, tlas, options),
  appearance,
  renderScale: tlas.renderSpace.scale,
});

/** Returns the task for turning a film into an image. The neural denoiser can take long, so it is a stage of its own. */
export function resolveTask(
  render: Task,
  options: Pick<FilmSettings, 'denoise' | 'onProgress'>,
  film: BackendFilm<Appearance>,
): Task {
  if (options.denoise !== 'neural' || !film.hasNetwork) return render.part(0, 0);
  return new Task('denoise', { signal: render.signal, onProgress: options.onProgress }, () => render.check());
}

/** The controls that the command uses for parts and checkpoints. */
export interface RenderControl extends Pick<FilmRequest<Appearance>, 'rows' | 'earlier'> {
  /** Is called after each pass except the last. All pixels then have `samples` samples, and `read` fetches the sums. */
  afterPass?: (samples: number, read: () => Promise<CountedFilm>) => unknown;
}

/** One render, of the scene that the back end held when it was opened. */
export class Render {
  static async open(
    host: TrialHost,
    scene: Contender,
    given: RenderOptions,
    control: RenderControl,
    task: Task,
  ): Promise<Render> {
    const { compiled, held } = scene;
    const started = performance.now();
    const settings = filmSettings(compiled.scene, given);
    const options = { ...settings, camera: renderCamera(compiled, settings) };
    const appearance = await task.wait(appearanceOf(compiled, options.mask));
    const { rows, earlier } = control;
    const request = { ...filmRequestOf(compiled, appearance, options), rows, earlier };
    request.settings.portals = await portalsOf(compiled.world, appearance, request.settings, task);
    const film = await held.openFilm(request, task);
    const [top, bottom] = requestedRows(request);
    const rule = new StoppingRule(film, options, [options.width, bottom - top], started);
    const watch = new LongRenderWatch(host, request);
    return new Render(
      scene,
      request,
      film,
      rule,
      watch,
      { ...options, onImage: given.onImage },
      control,
      task,
    );
  }

  /** The scene in a faster structure, if `auto` has found one during this render. */
  private faster?: Contender;
  private ids?: Promise<IdLayers>;

  private constructor(
    private readonly scene: Contender,
    private readonly request: FilmRequest<Appearance>,
    private film: BackendFilm<Appearance>,
    private readonly rule: StoppingRule,
    private readonly watch: LongRenderWatch,
    private readonly options: Omit<FilmSettings, 'onImage'> &
      Pick<RenderOptions, 'onImage'> & { camera: Camera },
    private readonly control: RenderControl,
    private readonly task: Task,
  ) {}

  /** Takes all the samples, and returns the image. */
  async image(): Promise<CameraImage> {
    await this.accumulate();
    return this.imageSoFar(true);
  }

  /** Takes all the samples, and returns their sums. */
  async sums(): Promise<CountedFilm> {
    await this.accumulate();
    return this.film.read(this.task.part(0, 0));
  }

  /** Returns the layers `object` and `part` of the rows that are rendered, if the options ask for them. */
  idLayers(): Promise<IdLayers> {
    const { scene, options, request, task } = this;
    return (this.ids ??= idLayersOf(scene, options, task.part(0, 0), requestedRows(request)));
  }

  close(): void {
    this.film.close();
    this.faster?.held.release();
  }

  /** Returns the image of the samples so far. If `isLast` is true, no more can be added. */
  async imageSoFar(isLast: boolean): Promise<CameraImage> {
    const options = isLast ? this.options : withoutNetwork(this.options);
    const image = await this.film.image(options, isLast, resolveTask(this.task, options, this.film));
    const ids = await this.idLayers();
    return {
      ...withIdLayers(image, isLast ? ids : structuredClone(ids)),
      camera: structuredClone(this.options.camera),
    };
  }

  private async accumulate(): Promise<void> {
    const { options, rule, watch, task } = this;
    const [{ afterPass }, { onImage }] = [this.control, options];
    const quiet = task.part(0, 0);
    const isPaced = (afterPass ?? onImage ?? options.timeLimit) !== undefined;
    let passMs = PASS_MS;
    while (!(await rule.addPass(isPaced || watch.isWatching ? passMs : Infinity, task))) {
      const { film } = this;
      const passEnd = performance.now();
      await afterPass?.(film.samples, () => film.read(quiet));
      await onImage?.(await this.imageSoFar(false));
      passMs = Math.max(PASS_MS, 2 * (performance.now() - passEnd));
      const faster = await watch.afterPass(this.scene, film, rule, quiet);
      if (faster) await this.continueWith(faster, quiet);
    }
  }

  /** Moves the sums to a film of another structure, as resuming from a checkpoint would. */
  private async continueWith(faster: Contender, task: Task): Promise<void> {
    this.faster = faster;
    const { film: earlier } = await this.film.read(task);
    this.film.close();
    this.rule.film = this.film = await faster.held.openFilm({ ...this.request, earlier }, task);
  }
}
