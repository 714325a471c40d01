import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { describeValue } from '../../core/validation.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { NumberList } from '../../scene/types/values.js';
import { hasType, isNumberList, startRays, type RayOptions } from './options.js';

/** Points or directions: a flat list with three numbers for each, or a list of `[x, y, z]`. */
export type Vectors = NumberList | readonly number[] | readonly (NumberList | readonly number[])[];

function refuse(message: string): never {
  throw new CellwalkError('invalid-option', `packRays: ${message}`);
}

function flatten(vectors: unknown, name: string): ArrayLike<number> {
  if (isNumberList(vectors))
    return vectors.length % 3 === 0
      ? vectors
      : refuse(`${name}: expected a multiple of 3 numbers, found ${formatCount(vectors.length)}`);
  if (!Array.isArray(vectors))
    refuse(`${name}: expected a list of numbers or of [x, y, z], found ${describeValue(vectors)}`);
  const isFlat = typeof vectors[0] === 'number';
  const flat = new Float64Array(isFlat ? 0 : 3 * vectors.length);
  for (const [index, item] of (vectors as unknown[]).entries()) {
    if (!isFlat && isNumberList(item) && item.length === 3) flat.set(item, 3 * index);
    else if (!isFlat || typeof item !== 'number')
      refuse(
        `${name}[${index}]: expected ${isFlat ? 'a number' : 'three numbers [x, y, z]'}, found ${describeValue(item)}`,
      );
  }
  return flat;
}

/**
 * Packs origins and directions into rays, for `intersect` and the other queries. A single origin or a single direction
 * is shared by all the rays. The directions keep their lengths.
 *
 * @example
 * ```ts
 * const hits = await tracer.intersect(packRays([0, 2, 0], directions, { tMax: 100 }));
 * ```
 */
export function packRays<Out extends Rays>(
  origins: Vectors,
  directions: Vectors,
  options: RayOptions<Out> & {
    /** The array to fill and return, with eight numbers per ray. */
    out: Out;
  },
): Out;
/** Two Float32Arrays give a Float32Array. */
export function packRays(
  origins: Float32Array,
  directions: Float32Array,
  options?: RayOptions<Float32Array>,
): Float32Array;
/** Plain lists and Float64Arrays give a Float64Array, which loses no precision. */
export function packRays(
  origins: Vectors,
  directions: Vectors,
  options?: RayOptions<Float64Array>,
): Float64Array;
export function packRays(origins: Vectors, directions: Vectors, options: RayOptions = {}): Rays {
  const [from, along] = [flatten(origins, 'origins'), flatten(directions, 'directions')];
  const [fromStep, alongStep] = [from.length === 3 ? 0 : 3, along.length === 3 ? 0 : 3];
  if (fromStep && alongStep && from.length !== along.length)
    refuse(
      `expected as many origins as directions, or just one of either; found ${formatCount(from.length / 3)} and ${formatCount(along.length / 3)}`,
    );
  const count = (fromStep ? from : along).length / 3;
  const isSingle = hasType(from, 'Float32Array') && hasType(along, 'Float32Array');
  const rays = startRays(count, isSingle ? Float32Array : Float64Array, options, 'packRays');
  for (let ray = 0; ray < count; ray++) {
    for (let axis = 0; axis < 3; axis++) {
      rays[RAY_WORDS * ray + axis] = from[fromStep * ray + axis];
      rays[RAY_WORDS * ray + 4 + axis] = along[alongStep * ray + axis];
    }
  }
  return rays;
}
