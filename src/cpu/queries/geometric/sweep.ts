// Finds where a ball that follows each ray first touches a surface. The call's one parameter is its radius.
import source from '../../../../shaders/cpu/queries/geometric/sweep.wgsl?raw';
import { Vector } from '../../../core/math/vector.js';
import { HEADER_PLANES } from '../../../geometry/proximity/layout.js';
import { MAX_DISTANCE } from '../../../geometry/proximity/searcher.js';
import { loadSimdSearch } from '../../../geometry/proximity/simd-search.js';
import type { InputArray } from '../../../geometry/query.js';
import { RAY_WORDS } from '../../../geometry/rays.js';
import { toRenderSpace } from '../../../geometry/render-space.js';
import type { World } from '../../../geometry/world.js';
import {
  CONTACT_FIELDS,
  inputWithHeader,
  positionsToWorld,
  PROXIMITY_SHADERS,
  searcherOf,
  storeContact,
  type ContactArrays,
} from '../../geometric/proximity-query.js';
import type { BackendQuery } from '../../query.js';

/** A ray whose tMin is -Infinity starts this far back, in render space. */
const MAX_BACKWARD = 2 ** 20;

/** The way of one ball in render space. It starts near the scene, so that f32 is precise where the ball can touch anything. */
export class Path {
  readonly origin = new Vector();
  readonly direction = new Vector();
  readonly radius: number;
  length = 0.5;
  /** The caller's t is `start` + `tPerUnit` × the distance from `origin`. */
  start = 0.5;
  tPerUnit = 0.5;
  /** A sphere that the ball's centre must be within to touch anything. */
  private readonly center = new Vector();
  private readonly reach: number = Infinity;
  private readonly scratch = new Vector();

  constructor(
    private readonly world: World,
    radius: number,
  ) {
    const { renderSpace, bounds } = world.tlas;
    this.radius = Math.min(radius * renderSpace.scale, MAX_DISTANCE / 4);
    if (!bounds || world.proximity?.top.u32[HEADER_PLANES]) return;
    const high = this.scratch.fromVec3(toRenderSpace(renderSpace, bounds.max));
    this.center.fromVec3(toRenderSpace(renderSpace, bounds.min)).blend(high, 0.5);
    this.reach = 1.01 * (high.subtract(this.center).length() + this.radius);
  }

  /** Returns false for a ray that cannot touch anything, such as one with a NaN. */
  load(rays: InputArray, index: number): boolean {
    const { origin, direction, scratch, reach } = this;
    const { renderSpace } = this.world.tlas;
    const at = RAY_WORDS * index;
    const size = direction.read(rays, at + 4).magnitude();
    direction.scale(1 / size);
    this.tPerUnit = 1 / (size * direction.length() * renderSpace.scale);
    direction.scale(1 / direction.length());
    origin.read(rays, at).subtract(scratch.fromVec3(renderSpace.origin)).scale(renderSpace.scale);
    const toScene = scratch.copy(this.center).subtract(origin).dot(direction) - reach;
    const earliest = reach < Infinity ? toScene : rays[at + 3] === -Infinity ? -MAX_BACKWARD : -Infinity;
    this.start = Math.max(rays[at + 3], earliest * this.tPerUnit);
    this.length = Math.min((rays[at + 7] - this.start) / this.tPerUnit, MAX_DISTANCE);
    origin.addScaled(direction, this.start / this.tPerUnit);
    return this.length >= 0 && this.tPerUnit > 0 && origin.length() < MAX_DISTANCE;
  }
}

const sweep: BackendQuery<ContactArrays & { t: InputArray }> = {
  name: 'geometric/sweep',
  input: 'ray',
  output: () => ({ position: 'position', t: 'rayParameter', ...CONTACT_FIELDS }),

  prepare: loadSimdSearch,
  cpu({ world }, rays, output, { mask }, call) {
    const [searcher, path] = [searcherOf(world), new Path(world, call?.parameters?.[0] ?? 0)];
    return (index) => {
      if (
        !path.load(rays, index) ||
        !searcher.sweep(path.origin, path.direction, path.length, path.radius, mask)
      )
        return;
      output.t[index] = path.start + searcher.distance * path.tPerUnit;
      storeContact(searcher, world.tlas.renderSpace, output, index);
    };
  },

  kernel: {
    source,
    imports: PROXIMITY_SHADERS,
    // Each ball takes two rows: its origin and the length of its way, and then its direction and a 1 if it is valid.
    encode({ input, count, parameters }, world) {
      const path = new Path(world, parameters?.[0] ?? 0);
      const { u32, f32 } = inputWithHeader(count, [path.radius], 2 * count);
      const [starts, scales] = [new Float64Array(count), new Float64Array(count).fill(1)];
      for (let index = 0, at = 4; index < count; index++, at += 8) {
        if (!path.load(input, index)) continue;
        path.origin.write(f32, at);
        path.direction.write(f32, at + 4);
        f32[at + 3] = path.length;
        u32[at + 7] = 1;
        starts[index] = path.start;
        scales[index] = path.tPerUnit;
      }
      return { words: u32, inRenderSpace: true, rayParameters: { starts, scales } };
    },
    afterKernel: (output, { tlas }) => positionsToWorld(output, tlas.renderSpace),
  },
};

export default sweep;
