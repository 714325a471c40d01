import * as z from 'zod/mini';
import { strictObject } from '../core/validation.js';
import { textureSchema } from './texture-schema.js';
import type { MaterialDescription, PbrMaterialDescription } from './types/materials.js';
import type { Material, Texture } from './types/validated.js';
import { amount, color, coordinate, distance, fraction } from './values.js';

const ior = z.number().check(z.gte(0.1), z.lte(10));
const texture = z.optional(textureSchema);
const normalScale = z.number().check(z.gte(-1e3), z.lte(1e3));

const materialFields = {
  color: z.optional(color),
  texture: texture,
  normalTexture: texture,
  normalScale: z._default(normalScale, 1),
  alpha: z._default(fraction, 1),
  alphaMode: z.optional(z.enum(['opaque', 'mask', 'blend'])),
  alphaCutoff: z._default(amount, 0.5),
  side: z.optional(z.enum(['both', 'front', 'back'])),
};

/** The fields of every material that reflects light, which is all except `emissive`. */
const reflectorFields = {
  ...materialFields,
  emissive: z.optional(color),
  emissiveStrength: z._default(amount, 1),
  emissiveTexture: texture,
};

const absorptionFields = {
  attenuationColor: z._default(color, [1, 1, 1]),
  attenuationDistance: z._default(distance, 1),
};

export const materialUnion = z.discriminatedUnion('type', [
  strictObject({ type: z.literal('diffuse'), ...reflectorFields }),
  strictObject({
    type: z.literal('phong'),
    diffuse: z._default(amount, 1),
    specular: z._default(amount, 0),
    shininess: z._default(amount, 32),
    transmission: z._default(amount, 0),
    ior: z._default(ior, 1),
    ...reflectorFields,
  }),
  strictObject({ type: z.literal('metal'), roughness: z._default(fraction, 0), ...reflectorFields }),
  strictObject({
    type: z.literal('glass'),
    roughness: z._default(fraction, 0),
    ior: z._default(ior, 1.5),
    ...absorptionFields,
    ...reflectorFields,
  }),
  strictObject({ type: z.literal('emissive'), intensity: z._default(amount, 1), ...materialFields }),
  strictObject({ type: z.literal('unlit'), ...materialFields }),
  strictObject({
    type: z.literal('pbr'),
    metallic: z._default(fraction, 1),
    roughness: z._default(fraction, 1),
    metallicRoughnessTexture: texture,
    ior: z._default(ior, 1.5),
    specular: z._default(fraction, 1),
    transmission: z._default(fraction, 0),
    transmissionTexture: texture,
    thickness: z._default(amount, 0),
    ...absorptionFields,
    clearcoat: z._default(fraction, 0),
    clearcoatTexture: texture,
    clearcoatRoughness: z._default(fraction, 0),
    clearcoatRoughnessTexture: texture,
    clearcoatNormalTexture: texture,
    clearcoatNormalScale: z.optional(normalScale),
    glossinessTexture: texture,
    specularTexture: texture,
    specularColor: z.optional(color),
    specularColorTexture: texture,
    sheenColor: z.optional(color),
    sheenColorTexture: texture,
    sheenRoughness: z.optional(fraction),
    sheenRoughnessTexture: texture,
    iridescence: z.optional(fraction),
    iridescenceTexture: texture,
    iridescenceIor: z.optional(ior),
    iridescenceThickness: z.optional(amount),
    iridescenceThicknessMin: z.optional(amount),
    iridescenceThicknessTexture: texture,
    anisotropy: z.optional(fraction),
    anisotropyRotation: z.optional(coordinate),
    anisotropyTexture: texture,
    dispersion: z.optional(amount),
    ...reflectorFields,
  }),
]);

/** The declared type keeps the union from being spelt out in the declaration file of every object's schema. */
export const materialSchema: z.ZodMiniType<Material, MaterialDescription> = materialUnion.check(
  z.meta({ id: 'material' }),
);

export type { MaterialDescription } from './types/materials.js';
export type { Material } from './types/validated.js';

type TextureKey = Extract<keyof PbrMaterialDescription, 'texture' | `${string}Texture`>;

/** The fields of a material that hold a texture. The last type, `pbr`, has them all. */
export const TEXTURE_KEYS = Object.keys(materialUnion.def.options[6].shape).filter((key) =>
  key.endsWith('exture'),
) as TextureKey[];

/** Any material, seen only as its textures. */
export type TextureSlots = Partial<Record<TextureKey, Texture>>;
