// Renders in passes, until the sample count, the time limit or the noise level is reached.
import { addNormals } from '../compile/add-normals.js';
import type { Appearance } from '../compile/appearance/layout.js';
import { packAppearance } from '../compile/appearance/pack.js';
import { TexelStore } from '../compile/appearance/texel-store.js';
import { CompileCache } from '../compile/cache.js';
import { levelsOf, worldOf } from '../compile/pack-scene.js';
import { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import { requestedRows, type BackendFilm, type CountedFilm, type FilmRequest } from '../film/backend-film.js';
import type { RenderedImage } from '../film/settings.js';
import type { Contender, TrialHost } from './auto/host.js';
import { LongRenderWatch } from './auto/long-render.js';
import type { Compiled } from './compiled.js';
import { filmSettings, renderSettings, type FilmSettings, type RenderOptions } from './render-settings.js';
import { StoppingRule } from './stopping-rule.js';

/** The target duration of one pass. It is raised when `afterPass` is slow. */
const PASS_MS = 400;

const stores = new WeakMap<CompileCache, TexelStore>();
/** The key is the TLAS's geometry, which every update replaces and adding normals does not. */
const appearances = new WeakMap<Words, Promise<Appearance>>();

/**
 * Packs the materials and lights at the first render, so that a tracer that only answers queries pays nothing for them.
 */
export function appearanceOf({ scene, packed }: Omit<Compiled, 'world'>): Promise<Appearance> {
  const { cache } = packed;
  const store = stores.get(cache) ?? new TexelStore();
  stores.set(cache, store);
  // All renders share this task, so none of them may abort it.
  const appearance =
    appearances.get(packed.tlas.geometry) ??
    new Task('render').run(
      packAppearance(scene, worldOf(packed, levelsOf(packed)), cache.materials.all, store),
    );
  appearances.set(packed.tlas.geometry, appearance);
  return appearance;
}

/** Returns the scene with the shading normals that its model files have not needed until now. */
export async function withNormals(compiled: Compiled, task: Task): Promise<Compiled> {
  const packed = await task.run(addNormals(compiled.packed));
  const built = [compiled.world.tlas, ...compiled.world.blases];
  const levels = levelsOf(packed).map(({ surfaces }, index) =>
    surfaces === built[index].surfaces ? built[index] : { ...built[index], surfaces },
  );
  return { ...compiled, packed, world: worldOf(packed, levels) };
}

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
    const options = filmSettings(compiled.scene, given);
    const appearance = await task.wait(appearanceOf(compiled));
    const { rows, earlier } = control;
    const request = { ...filmRequestOf(compiled, appearance, options), rows, earlier };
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

  private constructor(
    private readonly scene: Contender,
    private readonly request: FilmRequest<Appearance>,
    private film: BackendFilm<Appearance>,
    private readonly rule: StoppingRule,
    private readonly watch: LongRenderWatch,
    private readonly options: Omit<FilmSettings, 'onImage'> & Pick<RenderOptions, 'onImage'>,
    private readonly control: RenderControl,
    private readonly task: Task,
  ) {}

  /** Takes all the samples, and returns the image. */
  async image(): Promise<RenderedImage> {
    await this.accumulate();
    return this.film.image(this.options, true, this.task.part(0, 0));
  }

  /** Takes all the samples, and returns their sums. */
  async sums(): Promise<CountedFilm> {
    await this.accumulate();
    return this.film.read(this.task.part(0, 0));
  }

  close(): void {
    this.film.close();
    this.faster?.held.release();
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
      await onImage?.(await film.image(options, false, quiet));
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
