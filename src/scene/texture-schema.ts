import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import type { TextureDescription } from './types/textures.js';
import type { Texture } from './types/validated.js';
import type { Color, NumberList } from './types/values.js';
import { byteList, color, coordinate, numbers, point, refuse, seed } from './values.js';

export const WRAP_MODES = ['repeat', 'clamp', 'mirror'] as const;

const wrap = z.enum(WRAP_MODES);
const pair = numbers(z.tuple([coordinate, coordinate], { error: 'two numbers [u, v]' }), 2);
const side = z.optional(z.int().check(z.gte(1), z.lte(LIMITS.textureSide)));

/** The fields that image textures and environment maps share. Each adds its own kind of `data`. */
export const imageFields = {
  url: z.optional(z.string()),
  width: side,
  height: side,
};

/** Checks that an image has either a URL or inline pixels of the stated size. */
export function checkImage(
  { url, width, height, data }: { url?: string; width?: number; height?: number; data?: NumberList },
  context: z.core.$RefinementCtx,
): void {
  if (url !== undefined) {
    if (width ?? height ?? data) refuse(context, ['url'], 'expected either a url or inline data, found both');
  } else if (!width || !height || !data)
    refuse(context, [], 'expected a "url", or "width", "height" and "data"');
  else if (data.length !== 4 * width * height)
    refuse(context, ['data'], `expected ${4 * width * height} numbers, four per pixel, found ${data.length}`);
}

const uvTransformFields = {
  scale: z._default(z.union([coordinate, pair], { error: 'a number or two numbers' }), 1),
  rotate: z._default(coordinate, 0),
  offset: z._default(pair, [0, 0]),
  uvSet: z.optional(z.int().check(z.gte(0))),
};

/** zod copies only the outer list of a default, so a function gives each texture colours of its own. */
const colors = z._default(z.tuple([color, color], { error: 'two colours' }), (): [Color, Color] => [
  [1, 1, 1],
  [0, 0, 0],
]);

export const textureUnion = z.discriminatedUnion('type', [
  strictObject({
    type: z._default(z.literal('image'), 'image'),
    ...imageFields,
    data: z.optional(byteList(4)),
    colorSpace: z.optional(z.enum(['srgb', 'linear'])),
    wrap: z._default(
      z.union([wrap, z.tuple([wrap, wrap])], { error: 'a mode, or one for u and one for v' }),
      'repeat',
    ),
    filter: z._default(z.enum(['linear', 'nearest']), 'linear'),
    ...uvTransformFields,
  }).check(z.superRefine(checkImage)),
  strictObject({ type: z.literal('checker'), colors, ...uvTransformFields }),
  strictObject({
    type: z.literal('noise'),
    colors,
    scale: z._default(z.union([coordinate, point], { error: 'a number or three numbers' }), 1),
    octaves: z._default(z.int().check(z.gte(1), z.lte(10)), 4),
    seed: z._default(seed, 0),
  }),
]);

/** A texture or an image's URL. The declared type keeps the union from being spelt out in the declaration of every slot. */
export const textureSchema: z.ZodMiniType<Texture, string | TextureDescription> = z
  .union(
    [
      z.pipe(
        z.string(),
        z.transform((url) => textureUnion.parse({ url })),
      ),
      textureUnion,
    ],
    {
      error: "an image's URL, or a texture",
    },
  )
  .check(z.meta({ id: 'texture' }));

export type { ImageTexture, Texture } from './types/validated.js';
