// Finds the nearest hit of each ray.
import * as z from 'zod/mini';
import source from '../../../shaders/cpu/queries/intersect.wgsl?raw';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { readVec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import { strictObject } from '../../core/validation.js';
import type { Hits } from '../../geometry/hits.js';
import { plainObjectOf } from '../../geometry/plain-triangle.js';
import { measuredOptionFields } from '../../geometry/query.js';
import { loadRay } from '../../geometry/rays.js';
import type { Ray } from '../../geometry/shapes/ray.js';
import { recordOf } from '../../geometry/shapes/reference.js';
import { TRIANGLE, writeTriangleNormal } from '../../geometry/shapes/triangle.js';
import type { AccelLevel, RenderSpace, World } from '../../geometry/world.js';
import type { Query } from '../query.js';
import { clearanceOf, Surface, surfaceOf } from '../surface.js';

const intersect: Query<Hits, Hits> = {
  name: 'intersect',
  input: 'ray',
  options: strictObject({ positions: z._default(z.boolean(), false), ...measuredOptionFields }),

  // The order of the first five fields is public: `encodeIntersect` writes it into the caller's buffer.
  output: ({ positions }) => ({
    normal: 'vec3',
    t: 'rayParameter',
    uv: 'vec2',
    object: 'index',
    primitive: 'index',
    ...(positions === true && { position: 'position', clearance: 'float' }),
  }),

  cpu: (traverser, rays, hits) => (index) => {
    const { ray, world } = traverser;
    if (!loadRay(rays, index, world.tlas.renderSpace, ray) || !traverser.trace(false)) return;
    hits.t[index] = ray.t * ray.tPerUnit;
    storeHit(world, ray, hits, index);
  },

  simd: {
    anyHit: false,
    store(simd, { ray, world }, hits, first, count) {
      if (simd.storeHits(hits, first, count) === 0 && !hits.position) return;
      for (let index = first; index < first + count; index++) {
        if ((hits.position || hits.object[index] < 0) && simd.loadHit(index - first, ray))
          storeHit(world, ray, hits, index);
      }
    },
  },

  kernel: {
    source,
    // The kernel writes positions in render space, because f32 could not hold them in world space.
    afterKernel(hits, { tlas }) {
      const { object, position, clearance } = hits;
      if (!position || !clearance) return;
      for (let index = 0; index < object.length; index++)
        if (object[index] >= 0)
          storePosition(
            hits,
            index,
            tlas.renderSpace,
            surface.point.position.fromVec3(readVec3(position, 3 * index)),
            clearance[index],
          );
    },
  },

  result: (hits) => hits,
};

export default intersect;

/** Stores every field of a hit but `t`. */
function storeHit(world: World, ray: Ray, hits: Hits, index: number): void {
  if (hits.position || !storePlainTriangle(world.tlas, ray, hits, index))
    storeSurface(world, ray, hits, index);
}

/** A fast path that allocates nothing, for a hit on a plain triangle. Returns false for any other hit. */
function storePlainTriangle(tlas: AccelLevel, { reference, local }: Ray, hits: Hits, index: number): boolean {
  const object = plainObjectOf(tlas, reference);
  if (object < 0) return false;
  const { geometry } = tlas;
  const at = recordOf(reference);
  hits.object[index] = object;
  hits.primitive[index] = geometry.u32[at + TRIANGLE.face];
  writeTriangleNormal(geometry.f32, at, hits.normal, 3 * index);
  hits.uv[2 * index] = local[1];
  hits.uv[2 * index + 1] = local[2];
  return true;
}

const surface = new Surface(true);

function storeSurface(world: World, ray: Ray, hits: Hits, index: number): void {
  const { point, object, primitive } = surfaceOf(world, ray, surface, true);
  hits.object[index] = object;
  hits.primitive[index] = primitive;
  point.normal.write(hits.normal, 3 * index);
  hits.uv[2 * index] = point.u;
  hits.uv[2 * index + 1] = point.v;
  if (hits.position) storePosition(hits, index, world.tlas.renderSpace, point.position, clearanceOf(point));
}

const scratch = new Vector();

/**
 * Converts a hit's position and clearance from render space to world space, and overwrites `position`. The hit's normal
 * must be stored already.
 */
function storePosition(
  hits: Hits,
  index: number,
  space: RenderSpace,
  position: Vector,
  clearance: number,
): void {
  if (!hits.position || !hits.clearance) return;
  position.scale(1 / space.scale).add(scratch.fromVec3(space.origin));
  position.write(hits.position, 3 * index);
  // The caller will round the next ray's origin to the type of these rays, so the clearance must cover that too.
  const rounding = hits.t.BYTES_PER_ELEMENT === 4 ? F32_EPSILON : Number.EPSILON;
  hits.clearance[index] =
    clearance / space.scale +
    rounding * position.absolute().absoluteDot(scratch.read(hits.normal, 3 * index));
}
