import * as z from 'zod';
import { LIMITS } from '../core/limits.js';
import { strictObject } from '../core/validation.js';
import { byteList, color, coordinate, point, refuse, seed, type NumberList } from './values.js';

export const WRAP_MODES = ['repeat', 'clamp', 'mirror'] as const;

const wrap = z.enum(WRAP_MODES);
const pair = z.tuple([coordinate, coordinate], { error: 'two numbers [u, v]' });
const side = z.int().min(1).max(LIMITS.textureSide).optional();

/** The fields of an image that a file holds, or the scene itself. */
export const imageFields = {
  url: z.string().optional().describe('Relative to the scene file'),
  width: side,
  height: side,
};

export function checkImage(
  { url, width, height, data }: { url?: string; width?: number; height?: number; data?: NumberList },
  context: z.RefinementCtx,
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
    .union([coordinate, pair], { error: 'a number or two numbers' })
    .default(1)
    .describe('Multiplies the uvs'),
  rotate: coordinate.default(0).describe('Then turns them, in degrees'),
  offset: pair.default([0, 0]).describe('And then is added to them'),
};

const colors = z.tuple([color, color], { error: 'two colours' }).default([
  [1, 1, 1],
  [0, 0, 0],
]);

const textureKinds = z.discriminatedUnion('type', [
  strictObject({
    type: z.literal('image').default('image'),
    ...imageFields,
    data: byteList(4).optional().describe('RGBA from 0 to 255, top row first'),
    colorSpace: z
      .enum(['srgb', 'linear'])
      .optional()
      .describe('By default sRGB for colours, and linear for all else'),
    wrap: z
      .union([wrap, z.tuple([wrap, wrap])], { error: 'a mode, or one for u and one for v' })
      .default('repeat'),
    filter: z.enum(['linear', 'nearest']).default('linear').describe('Where it is magnified'),
    ...uvTransform,
  }).superRefine(checkImage),
  strictObject({ type: z.literal('checker'), colors, ...uvTransform }),
  strictObject({
    type: z.literal('noise'),
    colors,
    scale: z
      .union([coordinate, point], { error: 'a number or three numbers' })
      .default(1)
      .describe("Features a unit of the scene's space"),
    octaves: z.int().min(1).max(10).default(4),
    seed: seed.default(0),
  }),
]);

export const textureSchema = z
  .union([z.string().transform((url) => textureKinds.parse({ url })), textureKinds], {
    error: "an image's URL, or a texture",
  })
  .meta({ id: 'texture' });

export type Texture = z.output<typeof textureKinds>;
export type ImageTexture = Extract<Texture, { type: 'image' }>;
