// The scalar parameters of a material. Everything else about a parameter follows from its entry here: its field in
// the material record, its packing, its texture slot, and its value in `MaterialEval`. In WGSL, only a parameter with
// a texture is in `MaterialEval`; the others are read from the record where they are needed.
import type { Material, TextureSlots } from '../../scene/material-schema.js';

/** The textures that do more than multiply a parameter. `evaluateMaterial` has code of its own for each. */
const VECTOR_TEXTURES = [
  'texture',
  'emissiveTexture',
  'normalTexture',
  'clearcoatNormalTexture',
  'glossinessTexture',
  'specularColorTexture',
  'sheenColorTexture',
  'anisotropyTexture',
] as const;

interface Parameter {
  /** The value for a material whose type has no such key in the schema. */
  default: number;
  /** The types of material that have another value than `default`. */
  byType?: Partial<Record<Material['type'], number>>;
  /** The texture that multiplies the parameter. Parameters may share one. */
  texture?: {
    key: Exclude<keyof TextureSlots, (typeof VECTOR_TEXTURES)[number]>;
    channel: 'r' | 'g' | 'b' | 'a';
  };
}

/** Every key that has a number as its value in some type of material. */
type ScalarKey<Type = Material> = Type extends unknown
  ? { [Key in keyof Type]-?: NonNullable<Type[Key]> extends number ? Key : never }[keyof Type]
  : never;

/** Each parameter is named after its key in the scene's material, and takes that key's value where there is one. */
const PARAMETERS = {
  /** The weight of the diffuse lobe. */
  diffuse: { default: 1, byType: { emissive: 0, unlit: 0 } },
  metallic: { default: 0, byType: { metal: 1 }, texture: { key: 'metallicRoughnessTexture', channel: 'b' } },
  /** The square root of GGX's alpha. */
  roughness: { default: 0, texture: { key: 'metallicRoughnessTexture', channel: 'g' } },
  /** The factor on a dielectric's reflection. For `phong` it weights the highlight and the mirror image. */
  specular: { default: 0, texture: { key: 'specularTexture', channel: 'a' } },
  /** Phong's exponent. */
  shininess: { default: 0 },
  ior: { default: 1.5 },
  transmission: { default: 0, byType: { glass: 1 }, texture: { key: 'transmissionTexture', channel: 'r' } },
  clearcoat: { default: 0, texture: { key: 'clearcoatTexture', channel: 'r' } },
  clearcoatRoughness: { default: 0, texture: { key: 'clearcoatRoughnessTexture', channel: 'g' } },
  clearcoatNormalScale: { default: 1 },
  sheenRoughness: { default: 0, texture: { key: 'sheenRoughnessTexture', channel: 'a' } },
  iridescence: { default: 0, texture: { key: 'iridescenceTexture', channel: 'r' } },
  iridescenceIor: { default: 1.3 },
  iridescenceThicknessMin: { default: 100 },
  /** The record holds only the excess over `iridescenceThicknessMin`, because that is what the texture multiplies. */
  iridescenceThickness: { default: 400, texture: { key: 'iridescenceThicknessTexture', channel: 'g' } },
  anisotropy: { default: 0 },
  /** The record holds it in radians. */
  anisotropyRotation: { default: 0 },
  dispersion: { default: 0 },
  /** The opacity. `isCutOut` multiplies it by the alpha of the colour texture and of the vertex colour. */
  alpha: { default: 1 },
  alphaCutoff: { default: 0.5 },
  /** The factor on the tangential part of a normal map. */
  normalScale: { default: 1 },
} satisfies Partial<Record<ScalarKey, Parameter>>;

export type ParameterName = keyof typeof PARAMETERS;

export const MATERIAL_PARAMETERS = (Object.entries(PARAMETERS) as [ParameterName, Parameter][]).map(
  ([name, parameter]) => ({ name, ...parameter }),
);

/** Returns an object with one property per parameter. */
export function mapParameters<const Value>(
  valueOf: (parameter: (typeof MATERIAL_PARAMETERS)[number]) => Value,
): Record<ParameterName, Value> {
  const values = {} as Record<ParameterName, Value>;
  for (const parameter of MATERIAL_PARAMETERS) values[parameter.name] = valueOf(parameter);
  return values;
}

/** Returns a material's parameters before any texture. */
export function parametersOf(material: Material): Record<ParameterName, number> {
  const given: Partial<Record<ParameterName, number>> = material;
  return mapParameters(
    ({ name, byType, default: fallback }) => given[name] ?? byType?.[material.type] ?? fallback,
  );
}

/** The key of the scene's material that fills each texture slot of a material record. */
export const SLOT_KEYS = [
  ...VECTOR_TEXTURES,
  ...new Set(MATERIAL_PARAMETERS.flatMap(({ texture }) => texture?.key ?? [])),
];

/** The index of each texture slot. In WGSL, `SLOT.normalTexture` is SLOT_NORMAL_TEXTURE. */
export const SLOT = Object.fromEntries(SLOT_KEYS.map((key, slot) => [key, slot])) as Readonly<
  Record<keyof TextureSlots, number>
>;
