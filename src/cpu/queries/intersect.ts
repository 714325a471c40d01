// Finds the nearest hit of each ray.
import * as z from 'zod/mini';
import source from '../../../shaders/cpu/queries/intersect.wgsl?raw';
import { F32_EPSILON } from '../../core/math/scalar.js';
import { readVec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import { strictObject } from '../../core/validation.js';
import type { Hits } from '../../geometry/hits.js';
import { plainObjectOf } from '../../geometry/plain-triangle.js';
import { measuredOptionFields, rayFilterFields } from '../../geometry/query.js';
import { loadRay } from '../../geometry/rays.js';
import type { Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { TRIANGLE, writeTriangleNormal } from '../../geometry/shapes/triangle.js';
import type { AccelLevel, RenderSpace, World } from '../../geometry/world.js';
import type { Query } from '../query.js';
import { clearanceOf, Surface, surfaceOf } from '../surface.js';

/** The arrays that a traversal fills. Any but `t` may be absent. The references are those that a ray holds after a hit. */
export type HitArrays = Pick<Hits, 't'> &
  Partial<Omit<Hits, 'part' | 'vertices'>> & { reference?: Int32Array; innerReference?: Int32Array };

const intersect: Query<HitArrays, Hits> = {
  name: 'intersect',
  input: 'ray',
  // A call that gives `fields` goes to hit-fields.ts. The key stands here so that a misspelling of it gets a suggestion.
  options: strictObject({
    fields: z.optional(z.undefined()),
    positions: z._default(z.boolean(), false),
    ...rayFilterFields,
    ...measuredOptionFields,
  }),

  // The order of the first five fields is public: `encodeIntersect` writes it into the caller's buffer.
  output: ({ positions }) => ({
    normal: 'vec3',
    t: 'rayParameter',
    uv: 'vec2',
    object: 'index',
    primitive: 'index',
    ...(positions === true && { position: 'position', clearance: 'float' }),
  }),

  cpu: (traverser, rays, hits, filter) => (index) => {
    const { ray, world } = traverser;
    if (!loadRay(rays, index, world.tlas.renderSpace, ray) || !traverser.trace(false, filter)) return;
    hits.t[index] = ray.t * ray.tPerUnit;
    storeSurface(world, ray, hits, index);
    storeIdentity(ray, hits, index);
  },

  simd: {
    anyHit: false,
    store(simd, { ray, world }, hits, first, count) {
      const unfinished = simd.storeHits(hits, first, count);
      const isExtended = hits.position ?? hits.barycentric ?? hits.reference;
      if (unfinished === 0 && !isExtended) return;
      for (let index = 0; index < count; index++) {
        const needsSurface = hits.position ?? (unfinished > 0 && !simd.isStored(index));
        if (!(needsSurface || isExtended) || !simd.loadHit(index, ray)) continue;
        if (needsSurface) storeSurface(world, ray, hits, first + index);
        storeIdentity(ray, hits, first + index);
      }
    },
  },

  kernel: {
    source,
    // The kernel writes positions in render space, because f32 could not hold them in world space.
    afterKernel(hits, { tlas }) {
      const { object, position, clearance } = hits;
      if (!object || !position || !clearance) return;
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

  result: (hits) => hits as Hits,
};

export default intersect;

/** Stores the fields that need no more than the ray holds. */
export function storeIdentity(
  ray: Ray,
  { barycentric, reference, innerReference }: HitArrays,
  index: number,
): void {
  const innermost = kindOf(ray.reference) === INSTANCE_KIND ? ray.innerReference : ray.reference;
  if (reference) reference[index] = ray.reference;
  if (innerReference) innerReference[index] = innermost;
  if (barycentric && kindOf(innermost) === TRIANGLE_KIND)
    for (let corner = 0; corner < 3; corner++) barycentric[3 * index + corner] = ray.local[corner];
}

/** A fast path that allocates nothing, for a hit on a plain triangle. Returns false for any other hit. */
function storePlainTriangle(
  tlas: AccelLevel,
  { reference, local }: Ray,
  hits: HitArrays,
  index: number,
): boolean {
  const object = plainObjectOf(tlas, reference);
  if (object < 0) return false;
  const { geometry } = tlas;
  const at = recordOf(reference);
  if (hits.object) hits.object[index] = object;
  if (hits.primitive) hits.primitive[index] = geometry.u32[at + TRIANGLE.face];
  if (hits.normal) writeTriangleNormal(geometry.f32, at, hits.normal, 3 * index);
  if (hits.uv) {
    hits.uv[2 * index] = local[1];
    hits.uv[2 * index + 1] = local[2];
  }
  return true;
}

const surface = new Surface(true);

export function storeSurface(world: World, ray: Ray, hits: HitArrays, index: number): void {
  if (!(hits.object ?? hits.primitive ?? hits.normal ?? hits.uv)) return;
  if (!hits.position && storePlainTriangle(world.tlas, ray, hits, index)) return;
  const { point, object, primitive } = surfaceOf(world, ray, surface, true);
  if (hits.object) hits.object[index] = object;
  if (hits.primitive) hits.primitive[index] = primitive;
  if (hits.normal) point.normal.write(hits.normal, 3 * index);
  if (hits.uv) {
    hits.uv[2 * index] = point.u;
    hits.uv[2 * index + 1] = point.v;
  }
  if (hits.position) storePosition(hits, index, world.tlas.renderSpace, point.position, clearanceOf(point));
}

const scratch = new Vector();

/**
 * Converts a hit's position and clearance from render space to world space, and overwrites `position`. The hit's normal
 * must be stored already.
 */
function storePosition(
  hits: HitArrays,
  index: number,
  space: RenderSpace,
  position: Vector,
  clearance: number,
): void {
  if (!hits.position || !hits.clearance || !hits.normal) return;
  position.scale(1 / space.scale).add(scratch.fromVec3(space.origin));
  position.write(hits.position, 3 * index);
  // The caller will round the next ray's origin to the type of these rays, so the clearance must cover that too.
  const rounding = hits.t.BYTES_PER_ELEMENT === 4 ? F32_EPSILON : Number.EPSILON;
  hits.clearance[index] =
    clearance / space.scale +
    rounding * position.absolute().absoluteDot(scratch.read(hits.normal, 3 * index));
}
