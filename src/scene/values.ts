import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { describeValue, strictObject } from '../core/validation.js';
import { magnitude } from '../math/vec3.js';

export const coordinate = z.number().check(z.gte(-LIMITS.coordinate), z.lte(LIMITS.coordinate));
export const distance = z.number().check(z.positive(), z.lte(LIMITS.coordinate));
export const fraction = z.number().check(z.gte(0), z.lte(1));
/** Bounded so that the product of a colour and an intensity stays finite in f32. */
export const amount = z.number().check(z.gte(0), z.lte(1e18));

export const point = z.tuple([coordinate, coordinate, coordinate], { error: 'three numbers [x, y, z]' });
export const direction = point.check(
  z.refine((vector) => magnitude(vector) > 0, 'expected a direction, found [0, 0, 0]'),
);

const COLOR_FORMS = 'a colour: linear [r, g, b] or sRGB "#rrggbb"';
export const color = z.union(
  [
    z.tuple([amount, amount, amount], { error: COLOR_FORMS }),
    z.string().check(z.regex(/^#[0-9a-fA-F]{6}$/, { error: COLOR_FORMS })),
  ],
  { error: COLOR_FORMS },
);

export const seed = z.int().check(z.gte(0), z.lte(2 ** 32 - 1));
export type Color = z.output<typeof color>;

export const bounds = strictObject({ min: point, max: point });

export const refuse = (context: z.core.$RefinementCtx, path: (string | number)[], message: string): void =>
  context.addIssue({ code: 'custom', path, message });

export type NumberList =
  | number[]
  | Float32Array
  | Float64Array
  | Uint32Array
  | Int32Array
  | Uint16Array
  | Int16Array
  | Uint8Array
  | Uint8ClampedArray;

/** A flat list, checked in one plain loop because meshes hold millions of numbers. */
function numberList(width: number, expected: string, accepts: (value: number) => boolean, items: object) {
  return z.custom<NumberList>().check(
    (context) => {
      const list: unknown = context.value;
      const refuse = (message: string, path: number[] = []) => {
        context.issues.push({ code: 'custom', message, path, input: list });
      };
      if (!Array.isArray(list) && !(ArrayBuffer.isView(list) && 'length' in list)) {
        refuse(`expected a flat list of numbers, found ${describeValue(list)}`);
        return;
      }
      const values = list as ArrayLike<unknown>;
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        if (typeof value === 'number' && accepts(value)) continue;
        refuse(`expected ${expected}, found ${describeValue(value)}`, [index]);
        return;
      }
      if (values.length % width !== 0)
        refuse(`expected a multiple of ${width} numbers, found ${values.length}`);
    },
    z.meta({ type: 'array', items }),
  );
}

export const coordinateList = (width: number) =>
  numberList(
    width,
    `a finite number within ±${LIMITS.coordinate}`,
    (value) => Math.abs(value) <= LIMITS.coordinate,
    { type: 'number' },
  );

export const indexList = (width: number) =>
  numberList(
    width,
    'a whole number from 0',
    (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 31,
    { type: 'integer', minimum: 0 },
  );

export const byteList = (width: number) =>
  numberList(width, 'a whole number from 0 to 255', (value) => value === (value & 255), {
    type: 'integer',
    minimum: 0,
    maximum: 255,
  });
