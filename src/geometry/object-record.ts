// Each entry of a scene's `objects` has a record with what can change without touching its geometry. The parts of the
// TLAS point to these records, so hiding an object or changing its material writes a single word.
import { inherited, PART } from './part.js';
import { recordOf } from './shapes/reference.js';
import { RECORD_PART } from './shapes/shape.js';
import type { PackedLevel, PackedWorld } from './world.js';

/** The word offsets within an object's record. Shaders get them as constants, such as OBJECT_MASK. */
export const OBJECT = {
  /** It is 0 if the object is hidden, or if an update has removed it or given it new records. */
  MASK: 0,
  /** The material of the parts that have none of their own. */
  MATERIAL: 1,
  /** The size of the record. */
  WORDS: 2,
} as const;

/** Returns the offset of a primitive's part. */
export const partOf = ({ geometry }: PackedLevel, reference: number): number =>
  geometry.u32[recordOf(reference) + RECORD_PART];

/** Whether a ray with this mask sees a primitive of the TLAS. */
export function isSeen({ tlas, objects }: PackedWorld, reference: number, mask: number): boolean {
  const part = partOf(tlas, reference);
  const { u32 } = tlas.surfaces;
  const objectMask = objects[u32[part + PART.SLOT] + OBJECT.MASK];
  return objectMask !== 0 && (inherited(u32[part + PART.MASK], objectMask) & mask) !== 0;
}

/** Returns the material of a part of the TLAS. */
export function tlasMaterial({ tlas, objects }: PackedWorld, part: number): number {
  const { u32 } = tlas.surfaces;
  return inherited(u32[part + PART.MATERIAL], objects[u32[part + PART.SLOT] + OBJECT.MATERIAL]);
}
