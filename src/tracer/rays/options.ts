// The options that the functions which make rays share. Their schemas are made on first use, so that a bundler can drop
// them from a program that makes no rays.
import * as z from 'zod/mini';
import { allocate, CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { describeValue, isTypedArray, parseOptions, strictObject } from '../../core/validation.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { NumberList } from '../../scene/types/values.js';

/** The options of `packRays` and `cameraRays`. */
export interface RayOptions<Out extends Rays = Rays> {
  /** Where the rays start: one value for all, or one per ray. The default is `0`. */
  tMin?: number | NumberList | readonly number[] | undefined;
  /** Where the rays end: one value for all, or one per ray. The default is `Infinity`. */
  tMax?: number | NumberList | readonly number[] | undefined;
  /** The array to fill and return, with eight numbers per ray. By default a new one is made. */
  out?: Out | undefined;
}

export const hasType = (list: unknown, type: 'Float32Array' | 'Float64Array'): boolean =>
  isTypedArray(list) && (list[Symbol.toStringTag] as string) === type;

/** Whether a value is a flat list of numbers. They may be infinite or NaN, as those of a ray may. */
export const isNumberList = (list: unknown): list is ArrayLike<number> =>
  isTypedArray(list)
    ? !list[Symbol.toStringTag].startsWith('Big')
    : Array.isArray(list) && list.findIndex((value) => typeof value !== 'number') < 0;

function makeSchema() {
  const field = <Value>(expected: string, isValid: (value: unknown) => boolean) =>
    z.optional(
      z.custom<Value>(isValid, {
        error: ({ input }) => `expected ${expected}, found ${describeValue(input)}`,
      }),
    );
  const limit = field<number | ArrayLike<number>>(
    'a number, or a list with one per ray',
    (value) => (typeof value === 'number' && !Number.isNaN(value)) || isNumberList(value),
  );
  const out = field<Rays>(
    'a Float32Array or a Float64Array',
    (value) => hasType(value, 'Float32Array') || hasType(value, 'Float64Array'),
  );
  return strictObject({ tMin: limit, tMax: limit, out });
}

let schema: ReturnType<typeof makeSchema> | undefined;

/** Checks the options, and returns `count` rays that have their tMin and tMax, but no origins or directions yet. */
export function startRays(
  count: number,
  Type: new (length: number) => Rays,
  options: unknown,
  caller: string,
): Rays {
  const { tMin = 0, tMax = Infinity, out } = parseOptions((schema ??= makeSchema()), options, caller);
  const expectLength = (key: string, list: number | ArrayLike<number> | undefined, perRay: number) => {
    if (typeof list === 'object' && list.length !== perRay * count)
      throw new CellwalkError(
        'invalid-option',
        `${caller}: ${key}: expected ${formatCount(perRay * count)} numbers, ${perRay} per ray, found ${formatCount(list.length)}`,
      );
  };
  expectLength('tMin', tMin, 1);
  expectLength('tMax', tMax, 1);
  expectLength('out', out, RAY_WORDS);
  const rays = out ?? allocate(`${formatCount(count)} rays`, () => new Type(RAY_WORDS * count));
  for (let ray = 0; ray < count; ray++) {
    rays[RAY_WORDS * ray + 3] = typeof tMin === 'number' ? tMin : tMin[ray];
    rays[RAY_WORDS * ray + 7] = typeof tMax === 'number' ? tMax : tMax[ray];
  }
  return rays;
}
