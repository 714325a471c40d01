// The work that a lane can do, the same in a worker and on the calling thread.
import type { Structure } from '../accel/accelerator.js';
import { Primitives } from '../accel/primitives.js';
import { ACCELERATORS, type AcceleratorName } from '../accel/registry.js';
import type { Share } from '../accel/share.js';
import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import { CellwalkError } from '../core/errors.js';
import { within, type Steps } from '../core/task.js';
import { containedPoints, type Points } from '../cpu/contains.js';
import { allocateHits, type Hits } from '../cpu/hits.js';
import { intersectRays, occludedRays } from '../cpu/queries.js';
import { RAY_WORDS, type Rays } from '../cpu/rays.js';
import { SceneWalker } from '../cpu/scene-walker.js';
import { renderPass, type Pass } from '../shading/film.js';
import { filterTile, type NoisyTile } from '../shading/wavelets.js';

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
    return yield* within(0.1, 1, ACCELERATORS[name].build(primitives, options, share));
  }

  *setWorld(world: World): Steps<void> {
    this.walker = new SceneWalker(world);
    yield 1;
  }

  /** The calling thread writes `into` the caller's own arrays. */
  intersect({ rays, positions, into }: { rays: Rays; positions: boolean; into?: Hits }) {
    return intersectRays(
      this.loadedWalker(),
      rays,
      into ?? allocateHits(rays, rays.length / RAY_WORDS, positions),
    );
  }

  occluded(rays: Rays) {
    return occludedRays(this.loadedWalker(), rays);
  }

  *contains(points: Points) {
    return { inside: yield* containedPoints(this.loadedWalker().world, points) };
  }

  *setAppearance(appearance: Appearance): Steps<void> {
    this.appearance = appearance;
    yield 1;
  }

  render(pass: Pass) {
    if (!this.appearance)
      throw new CellwalkError('worker-failed', 'A worker was asked to render before it had materials.');
    return renderPass(this.loadedWalker(), this.appearance, pass);
  }

  filter(tile: NoisyTile) {
    return filterTile(tile);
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
