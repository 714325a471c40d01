import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { textureSchema, type Texture } from './texture-schema.js';
import { amount, color, distance, fraction } from './values.js';

const ior = z.number().check(z.gte(0.1), z.lte(10), z.describe('Index of refraction'));
const texture = z.optional(textureSchema);

const surfaceFields = {
  color: z.optional(color),
  texture: texture.check(z.describe('Multiplies the colour and the alpha')),
  normalTexture: texture.check(z.describe('In tangent space, with green up')),
  normalScale: z._default(z.number().check(z.gte(-1e3), z.lte(1e3)), 1),
  alpha: z._default(fraction, 1),
  alphaMode: z
    .optional(z.enum(['opaque', 'mask', 'blend']))
    .check(z.describe('By default "blend" if alpha is below 1, and else "opaque"')),
  alphaCutoff: z._default(fraction, 0.5).check(z.describe('For "mask"')),
};

const litFields = {
  ...surfaceFields,
  emissive: z.optional(color),
  emissiveStrength: z._default(amount, 1),
  emissiveTexture: texture,
};

const absorption = {
  attenuationColor: z
    ._default(color, [1, 1, 1])
    .check(z.describe('What white light becomes inside, after attenuationDistance')),
  attenuationDistance: z._default(distance, 1),
};

const materialKinds = z.discriminatedUnion('type', [
  strictObject({ type: z.literal('diffuse'), ...litFields }),
  strictObject({
    type: z.literal('phong'),
    diffuse: z._default(amount, 1),
    specular: z._default(amount, 0).check(z.describe('Weight of highlights and of the mirror image')),
    shininess: z._default(amount, 32),
    transmission: z._default(amount, 0),
    ior: z._default(ior, 1),
    ...litFields,
  }),
  strictObject({ type: z.literal('metal'), roughness: z._default(fraction, 0), ...litFields }),
  strictObject({
    type: z.literal('glass'),
    roughness: z._default(fraction, 0),
    ior: z._default(ior, 1.5),
    ...absorption,
    ...litFields,
  }),
  strictObject({ type: z.literal('emissive'), intensity: z._default(amount, 1), ...surfaceFields }),
  strictObject({
    type: z.literal('pbr'),
    metallic: z._default(fraction, 1),
    roughness: z._default(fraction, 1),
    metallicRoughnessTexture: texture.check(
      z.describe('Green multiplies the roughness, and blue the metallic share'),
    ),
    ior: z._default(ior, 1.5),
    specular: z
      ._default(fraction, 1)
      .check(z.describe('Scales the reflection of the opaque part that is no metal')),
    transmission: z._default(fraction, 0),
    transmissionTexture: texture.check(z.describe('Red multiplies the transmission')),
    thickness: z
      ._default(amount, 0)
      .check(z.describe('0 is a thin wall; anything more, a solid that refracts')),
    ...absorption,
    clearcoat: z._default(fraction, 0),
    clearcoatTexture: texture.check(z.describe('Red multiplies the clearcoat')),
    clearcoatRoughness: z._default(fraction, 0),
    clearcoatRoughnessTexture: texture.check(z.describe('Green multiplies its roughness')),
    ...litFields,
  }),
]);

export type Material = z.output<typeof materialKinds>;
export type MaterialDescription = z.input<typeof materialKinds>;

/** A name for the type keeps it from being spelt out in the declaration of every object. */
export interface MaterialSchema extends z.ZodMiniType<Material, MaterialDescription> {
  readonly type: 'union';
}
export const materialSchema: MaterialSchema = materialKinds.check(z.meta({ id: 'material' }));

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
