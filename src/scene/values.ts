// The schemas of the small values that several parts of a scene use.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { magnitude } from '../core/math/vec3.js';
import { describeValue, isTypedArray, strictObject, withHooks } from '../core/validation.js';
import type { NumberList } from './types/values.js';

export const coordinate = z.number().check(z.gte(-LIMITS.coordinate), z.lte(LIMITS.coordinate));
export const distance = z.number().check(z.positive(), z.lte(LIMITS.coordinate));
export const fraction = z.number().check(z.gte(0), z.lte(1));
/** A colour component or a weight. The limit keeps a colour times an intensity finite in f32. */
export const amount = z.number().check(z.gte(0), z.lte(1e18));

/**
 * Lets the schema of a short list of numbers take a typed array, which it turns into a plain one. One number more than
 * `maxLength` is enough for the schema to refuse an array that is too long.
 */
export const numbers = <Schema extends z.ZodMiniType>(schema: Schema, maxLength = Infinity): Schema =>
  withHooks(schema, (list) => (isTypedArray(list) ? [...list.subarray(0, maxLength + 1)] : list));

export const point = numbers(
  z.tuple([coordinate, coordinate, coordinate], { error: 'three numbers [x, y, z]' }),
  3,
);
export const direction = point.check(
  z.refine((vector) => magnitude(vector) > 0, 'expected a direction, found [0, 0, 0]'),
);

const COLOR_FORMS = 'a colour: linear [r, g, b] or sRGB "#rrggbb"';
export const color = z.union(
  [
    numbers(z.tuple([amount, amount, amount], { error: COLOR_FORMS }), 3),
    z.string().check(z.regex(/^#[0-9a-fA-F]{6}$/, { error: COLOR_FORMS })),
  ],
  { error: COLOR_FORMS },
);

export const seed = z.int().check(z.gte(0), z.lte(2 ** 32 - 1));

export const bounds = strictObject({ min: point, max: point });

/** Reports an error from a refinement. `path` is relative to the value being refined. */
export const refuse = (context: z.core.$RefinementCtx, path: (string | number)[], message: string): void =>
  context.addIssue({ code: 'custom', path, message });

interface Range {
  min: number;
  max: number;
  isInteger: boolean;
}

function firstAbove(values: Uint32Array, max: number): number {
  let index = 0;
  const { length } = values;
  while (
    index + 3 < length &&
    values[index] <= max &&
    values[index + 1] <= max &&
    values[index + 2] <= max &&
    values[index + 3] <= max
  )
    index += 4;
  while (index < length && values[index] <= max) index++;
  return index < length ? index : -1;
}

/** Returns the index of the first value that is not a number in the range, or -1 if there is none. */
export function firstOutside(values: ArrayLike<unknown>, { min, max, isInteger }: Range): number {
  if (values instanceof Uint8Array && min <= 0 && max >= 255) return -1;
  // Indices get a loop of their own, because a loop that meets several kinds of array is slower.
  if (values instanceof Uint32Array && min <= 0) return firstAbove(values, max);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!(typeof value === 'number' && value >= min && value <= max)) return index;
    if (isInteger && value !== (value | 0)) return index;
  }
  return -1;
}

/**
 * The schema of a flat list whose length is a multiple of `width`. Meshes hold millions of numbers, so it checks them in
 * one plain loop and does not copy them. `items` is the JSON Schema of one element.
 */
function numberList(width: number, expected: string, range: Range, items: object) {
  return z.custom<NumberList>().check(
    (context) => {
      const list: unknown = context.value;
      const report = (message: string, path: number[] = []) => {
        context.issues.push({ code: 'custom', message, path, input: list });
      };
      if (!Array.isArray(list) && !isTypedArray(list)) {
        report(`expected a flat list of numbers, found ${describeValue(list)}`);
        return;
      }
      const values = list as ArrayLike<unknown>;
      const badIndex = firstOutside(values, range);
      if (badIndex >= 0) report(`expected ${expected}, found ${describeValue(values[badIndex])}`, [badIndex]);
      else if (values.length % width !== 0)
        report(`expected a multiple of ${width} numbers, found ${values.length}`);
    },
    z.meta({ type: 'array', items }),
  );
}

export const coordinateList = (width: number) =>
  numberList(
    width,
    `a finite number within ±${LIMITS.coordinate}`,
    { min: -LIMITS.coordinate, max: LIMITS.coordinate, isInteger: false },
    { type: 'number' },
  );

export const indexList = (width: number) =>
  numberList(
    width,
    'a whole number from 0',
    { min: 0, max: 2 ** 31 - 1, isInteger: true },
    { type: 'integer', minimum: 0 },
  );

export const byteList = (width: number) =>
  numberList(
    width,
    'a whole number from 0 to 255',
    { min: 0, max: 255, isInteger: true },
    { type: 'integer', minimum: 0, maximum: 255 },
  );
