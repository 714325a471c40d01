// Tests primitives for a ray that sees only some objects, or only one side of their surfaces. Other rays never come here.
import { Vector } from '../../core/math/vector.js';
import { isSeen, partOf } from '../object-record.js';
import { PART } from '../part.js';
import { MAX_SKIPPED_SIDES } from '../ray-filter.js';
import { NO_HIT, type Ray } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { INSTANCE_KIND, PRIMITIVE_TYPES, SHAPES, TRIANGLE_KIND } from '../shapes/registry.js';
import { SurfacePoint } from '../shapes/shape.js';
import type { PackedLevel, PackedWorld } from '../world.js';
import type { LeafTester } from './accelerator.js';

/** Does what a `PrimitiveTester` does, with the ray's `mask` and `side`. */
export class FilteringTester implements LeafTester {
  /** `masked` is the world, if this level is its TLAS or an addition and has masks to check. */
  constructor(
    private readonly level: PackedLevel,
    private readonly references: Uint32Array,
    private readonly masked?: PackedWorld,
  ) {}

  test(ray: Ray, first: number, count: number): boolean {
    const { level, references, masked } = this;
    for (let entry = first; entry < first + count; entry++) {
      const reference = references[entry];
      ray.tests++;
      if (masked && !isSeen(masked, reference, ray.mask)) continue;
      intersectSide(level, reference, ray);
      if (ray.anyHit && ray.reference !== NO_HIT && (ray.isHitOpaque?.(ray) ?? true)) return true;
    }
    return false;
  }
}

/**
 * Intersects the ray with the side of a primitive that it sees. A hit on the other side is undone, and the primitive is
 * tested again beyond it. Restarting the whole ray instead would skip a face that touches the rejected one.
 */
export function intersectSide(level: PackedLevel, reference: number, ray: Ray): void {
  const kind = kindOf(reference);
  if (ray.collect && kind !== INSTANCE_KIND) {
    ray.collect(reference, ray.instance);
    return;
  }
  const { tMin, t, reference: earlier, local } = ray;
  const [x, y, z] = [local[0], local[1], local[2]];
  for (let skipped = 0; skipped <= MAX_SKIPPED_SIDES; skipped++) {
    PRIMITIVE_TYPES[kind].intersect(level.geometry.f32, recordOf(reference), ray, reference);
    // An instance has checked the side within its BLAS. No affine map changes the side from which a ray comes.
    if (ray.side === 0 || kind === INSTANCE_KIND || (ray.t === t && ray.reference === earlier)) break;
    if (isHitOnSide(level, ray)) break;
    ray.tMin = ray.t + 1e-15 * Math.abs(ray.t);
    ray.t = t;
    ray.reference = earlier;
    local[0] = x;
    local[1] = y;
    local[2] = z;
    if (kind === TRIANGLE_KIND) break;
    ray.latestCompound = NO_HIT;
  }
  ray.tMin = tMin;
}

const point = new SurfacePoint(false);
const vector = new Vector();

function isHitOnSide(level: PackedLevel, { reference, local, direction, side }: Ray): boolean {
  vector.set(local[0], local[1], local[2]);
  SHAPES[kindOf(reference)].surface(level.geometry.f32, recordOf(reference), vector, point);
  const isFront = point.normal.dot(vector.set(direction[0], direction[1], direction[2])) < 0;
  const isFlipped = level.surfaces.u32[partOf(level, reference) + PART.FLIPPED] !== 0;
  return (isFront !== isFlipped) === side > 0;
}
