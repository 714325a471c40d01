// The work that a lane can do, the same in a worker and on the calling thread.
import type { Structure } from '../accel/accelerator.js';
import { Primitives } from '../accel/primitives.js';
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Share } from '../accel/share.js';
import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import { CellwalkError } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { awaited, within, type Steps } from '../core/task.js';
import { allocateHits, type Hits } from '../cpu/hits.js';
import { RAY_WORDS, type Points, type Rays } from '../cpu/rays.js';
import type { SceneWalker } from '../cpu/scene-walker.js';
import type { Pass } from '../shading/pass.js';
import type { NoisyTile } from '../shading/wavelets.js';

const loadWalker = onDemand(() => import('../cpu/scene-walker.js'));
const loadQueries = onDemand(() => import('../cpu/queries.js'));
const loadContains = onDemand(() => import('../cpu/contains.js'));
const loadFilm = onDemand(() => import('../shading/film.js'));
const loadWavelets = onDemand(() => import('../shading/wavelets.js'));

export interface BuildRequest {
  name: AcceleratorName;
  /** As the accelerator's schema returns them. */
  options: unknown;
  geometry: Float32Array;
  references: Uint32Array;
  share: Share;
}

export class Jobs {
  private walker?: SceneWalker;
  private appearance?: Appearance;

  *build({ name, options, geometry, references, share }: BuildRequest): Steps<Structure> {
    const primitives = yield* within(0, 0.1, Primitives.measure(geometry, references));
    const build = yield* awaited(ACCELERATORS[name].builder());
    return yield* within(0.1, 1, build(primitives, options, share));
  }

  *setWorld(world: World): Steps<void> {
    this.walker = new (yield* awaited(loadWalker())).SceneWalker(world);
  }

  /** The calling thread writes `into` the caller's own arrays. */
  *intersect({ rays, positions, into }: { rays: Rays; positions: boolean; into?: Hits }) {
    const { intersectRays } = yield* awaited(loadQueries());
    return yield* intersectRays(
      this.loadedWalker(),
      rays,
      into ?? allocateHits(rays, rays.length / RAY_WORDS, positions),
    );
  }

  *occluded(rays: Rays) {
    const { occludedRays } = yield* awaited(loadQueries());
    return yield* occludedRays(this.loadedWalker(), rays);
  }

  *contains(points: Points) {
    const { containedPoints } = yield* awaited(loadContains());
    return { inside: yield* containedPoints(this.loadedWalker().world, points) };
  }

  *setAppearance(appearance: Appearance): Steps<void> {
    this.appearance = appearance;
    yield 1;
  }

  *render(pass: Pass) {
    const { renderPass } = yield* awaited(loadFilm());
    if (!this.appearance)
      throw new CellwalkError('worker-failed', 'A worker was asked to render before it had materials.');
    return yield* renderPass(this.loadedWalker(), this.appearance, pass);
  }

  *filter(tile: NoisyTile) {
    const { filterTile } = yield* awaited(loadWavelets());
    return yield* filterTile(tile);
  }

  private loadedWalker(): SceneWalker {
    if (!this.walker)
      throw new CellwalkError('worker-failed', 'A worker was asked to trace before it had a scene.');
    return this.walker;
  }
}

export type JobName = keyof Jobs;
export type JobInput<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type JobOutput<Name extends JobName> =
  ReturnType<Jobs[Name]> extends Steps<infer Result> ? Result : never;

export function startJob<Name extends JobName>(
  jobs: Jobs,
  name: Name,
  input: JobInput<Name>,
): Steps<JobOutput<Name>> {
  return (jobs[name] as (input: unknown) => Steps<JobOutput<Name>>).call(jobs, input);
}
