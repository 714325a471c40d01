import { PART } from './part.js';
import { kindOf, recordOf } from './shapes/reference.js';
import { TRIANGLE_KIND } from './shapes/registry.js';
import { RECORD_PART } from './shapes/shape.js';
import type { PackedLevel } from './world.js';

/**
 * Returns the object of a plain triangle, or -1 for any other primitive. A triangle is plain if the normal and the uv of
 * a hit follow from its vertices alone, so that `intersect` can skip the general code for surfaces.
 */
export function plainObjectOf({ geometry, surfaces: { u32 } }: PackedLevel, reference: number): number {
  if (kindOf(reference) !== TRIANGLE_KIND) return -1;
  const part = geometry.u32[recordOf(reference) + RECORD_PART];
  return u32[part + PART.UVS] | u32[part + PART.SMOOTH] | u32[part + PART.FLIPPED]
    ? -1
    : u32[part + PART.OBJECT];
}
