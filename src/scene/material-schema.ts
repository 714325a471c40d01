import * as z from 'zod';
import { strictObject } from '../core/validation.js';
import { textureSchema, type Texture } from './texture-schema.js';
import { amount, color, distance, fraction } from './values.js';

const ior = z.number().min(0.1).max(10).describe('Index of refraction');
const texture = textureSchema.optional();

const surfaceFields = {
  color: color.optional(),
  texture: texture.describe('Multiplies the colour and the alpha'),
  normalTexture: texture.describe('In tangent space, with green up'),
  normalScale: z.number().min(-1e3).max(1e3).default(1),
  alpha: fraction.default(1),
  alphaMode: z
    .enum(['opaque', 'mask', 'blend'])
    .optional()
    .describe('By default "blend" if alpha is below 1, and else "opaque"'),
  alphaCutoff: fraction.default(0.5).describe('For "mask"'),
};

const litFields = {
  ...surfaceFields,
  emissive: color.optional(),
  emissiveStrength: amount.default(1),
  emissiveTexture: texture,
};

const absorption = {
  attenuationColor: color
    .default([1, 1, 1])
    .describe('What white light becomes inside, after attenuationDistance'),
  attenuationDistance: distance.default(1),
};

const materialKinds = z.discriminatedUnion('type', [
  strictObject({ type: z.literal('diffuse'), ...litFields }),
  strictObject({
    type: z.literal('phong'),
    diffuse: amount.default(1),
    specular: amount.default(0).describe('Weight of highlights and of the mirror image'),
    shininess: amount.default(32),
    transmission: amount.default(0),
    ior: ior.default(1),
    ...litFields,
  }),
  strictObject({ type: z.literal('metal'), roughness: fraction.default(0), ...litFields }),
  strictObject({
    type: z.literal('glass'),
    roughness: fraction.default(0),
    ior: ior.default(1.5),
    ...absorption,
    ...litFields,
  }),
  strictObject({ type: z.literal('emissive'), intensity: amount.default(1), ...surfaceFields }),
  strictObject({
    type: z.literal('pbr'),
    metallic: fraction.default(1),
    roughness: fraction.default(1),
    metallicRoughnessTexture: texture.describe('Green multiplies the roughness, and blue the metallic share'),
    ior: ior.default(1.5),
    specular: fraction.default(1).describe('Scales the reflection of the opaque part that is no metal'),
    transmission: fraction.default(0),
    transmissionTexture: texture.describe('Red multiplies the transmission'),
    thickness: amount.default(0).describe('0 is a thin wall; anything more, a solid that refracts'),
    ...absorption,
    clearcoat: fraction.default(0),
    clearcoatTexture: texture.describe('Red multiplies the clearcoat'),
    clearcoatRoughness: fraction.default(0),
    clearcoatRoughnessTexture: texture.describe('Green multiplies its roughness'),
    ...litFields,
  }),
]);

export type Material = z.output<typeof materialKinds>;
export type MaterialDescription = z.input<typeof materialKinds>;

/** A name for the type keeps it from being spelt out in the declaration of every object. */
export interface MaterialSchema extends z.ZodType<Material, MaterialDescription> {
  readonly type: 'union';
}
export const materialSchema: MaterialSchema = materialKinds.meta({ id: 'material' });

/** In the order of a packed material's slots. */
export const TEXTURE_KEYS = [
  'texture',
  'emissiveTexture',
  'normalTexture',
  'metallicRoughnessTexture',
  'transmissionTexture',
  'clearcoatTexture',
  'clearcoatRoughnessTexture',
] as const;

export type TextureSlots = Partial<Record<(typeof TEXTURE_KEYS)[number], Texture>>;
