import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { byteList, color, coordinate, point, refuse, seed, type NumberList } from './values.js';

export const WRAP_MODES = ['repeat', 'clamp', 'mirror'] as const;

const wrap = z.enum(WRAP_MODES);
const pair = z.tuple([coordinate, coordinate], { error: 'two numbers [u, v]' });
const side = z.optional(z.int().check(z.gte(1), z.lte(LIMITS.textureSide)));

/** The fields of an image that a file holds, or the scene itself. */
export const imageFields = {
  url: z.optional(z.string()).check(z.describe('Relative to the scene file')),
  width: side,
  height: side,
};

export function checkImage(
  { url, width, height, data }: { url?: string; width?: number; height?: number; data?: NumberList },
  context: z.core.$RefinementCtx,
): void {
  if (url !== undefined) {
    if (width ?? height ?? data) refuse(context, ['url'], 'expected either a url or inline data, found both');
  } else if (!width || !height || !data)
    refuse(context, [], 'expected a "url", or "width", "height" and "data"');
  else if (data.length !== 4 * width * height)
    refuse(context, ['data'], `expected ${4 * width * height} numbers, four a pixel, found ${data.length}`);
}

const uvTransform = {
  scale: z
    ._default(z.union([coordinate, pair], { error: 'a number or two numbers' }), 1)
    .check(z.describe('Multiplies the uvs')),
  rotate: z._default(coordinate, 0).check(z.describe('Then turns them, in degrees')),
  offset: z._default(pair, [0, 0]).check(z.describe('And then is added to them')),
};

const colors = z._default(z.tuple([color, color], { error: 'two colours' }), [
  [1, 1, 1],
  [0, 0, 0],
]);

const textureKinds = z.discriminatedUnion('type', [
  strictObject({
    type: z._default(z.literal('image'), 'image'),
    ...imageFields,
    data: z.optional(byteList(4)).check(z.describe('RGBA from 0 to 255, top row first')),
    colorSpace: z
      .optional(z.enum(['srgb', 'linear']))
      .check(z.describe('By default sRGB for colours, and linear for all else')),
    wrap: z._default(
      z.union([wrap, z.tuple([wrap, wrap])], { error: 'a mode, or one for u and one for v' }),
      'repeat',
    ),
    filter: z._default(z.enum(['linear', 'nearest']), 'linear').check(z.describe('Where it is magnified')),
    ...uvTransform,
  }).check(z.superRefine(checkImage)),
  strictObject({ type: z.literal('checker'), colors, ...uvTransform }),
  strictObject({
    type: z.literal('noise'),
    colors,
    scale: z
      ._default(z.union([coordinate, point], { error: 'a number or three numbers' }), 1)
      .check(z.describe("Features a unit of the scene's space")),
    octaves: z._default(z.int().check(z.gte(1), z.lte(10)), 4),
    seed: z._default(seed, 0),
  }),
]);

/** A name for the type keeps it from being spelt out in the declaration of every slot. */
export interface TextureSchema extends z.ZodMiniType<Texture, string | z.input<typeof textureKinds>> {
  readonly type: 'union';
}

export const textureSchema: TextureSchema = z
  .union(
    [
      z.pipe(
        z.string(),
        z.transform((url) => textureKinds.parse({ url })),
      ),
      textureKinds,
    ],
    {
      error: "an image's URL, or a texture",
    },
  )
  .check(z.meta({ id: 'texture' }));

export type Texture = z.output<typeof textureKinds>;
export type ImageTexture = Extract<Texture, { type: 'image' }>;
