import {
  TextureInfo,
  type Material as GltfMaterial,
  type Texture as GltfTexture,
} from '@gltf-transform/core';
import type {
  Anisotropy,
  Clearcoat,
  Dispersion,
  EmissiveStrength,
  IOR,
  Iridescence,
  PBRSpecularGlossiness,
  Sheen,
  Specular,
  Transform,
  Transmission,
  Volume,
} from '@gltf-transform/extensions';
import { LIMITS } from '../../core/limits.js';
import { clamp } from '../../core/math/scalar.js';
import { readVec3, scale as scaleVector } from '../../core/math/vec3.js';
import type { MaterialDescription } from '../../scene/material-schema.js';
import type { PbrMaterialDescription } from '../../scene/types/materials.js';

const WRAPS = new Map<number, 'clamp' | 'mirror'>([
  [TextureInfo.WrapMode.CLAMP_TO_EDGE, 'clamp'],
  [TextureInfo.WrapMode.MIRRORED_REPEAT, 'mirror'],
]);

/** glTF's default material. */
export const DEFAULT_MATERIAL: MaterialDescription = { type: 'pbr', side: 'front' };

const saturate = (value = 0) => clamp(value, 0, 1);
const amountOf = (value: number) => clamp(value, 0, 1e9);
const colorOf = (values: number[]) => readVec3(values.map(saturate), 0);

/**
 * Converts a glTF material. `uvSets` lists the TEXCOORD attributes that its textures use, in the order in which a mesh
 * gets them. A texture's `uvSet` is an index into that list.
 */
export function describeMaterial(
  material: GltfMaterial,
  warn: (message: string) => void,
): { description: MaterialDescription; uvSets: number[] } {
  const uvSets: number[] = [];
  const textureOf = (texture: GltfTexture | null | undefined, info: TextureInfo | null | undefined) => {
    if (!texture || !info) return undefined;
    const transform = info.getExtension<Transform>('KHR_texture_transform');
    const texCoord = transform?.getTexCoord() ?? info.getTexCoord();
    if (!uvSets.includes(texCoord)) uvSets.push(texCoord);
    const [scale, [offsetU, offsetV], angle] = [
      transform?.getScale() ?? ([1, 1] as [number, number]),
      transform?.getOffset() ?? [0, 0],
      transform?.getRotation() ?? 0,
    ];
    return {
      url: texture.getURI(),
      ...(texCoord !== uvSets[0] && { uvSet: uvSets.indexOf(texCoord) }),
      wrap: [WRAPS.get(info.getWrapS()) ?? 'repeat', WRAPS.get(info.getWrapT()) ?? 'repeat'] as [
        'repeat',
        'repeat',
      ],
      filter:
        info.getMagFilter() === TextureInfo.MagFilter.NEAREST ? ('nearest' as const) : ('linear' as const),
      scale,
      rotate: (180 * angle) / Math.PI,
      // In glTF, v runs downwards. The mesh's uvs are flipped, so the offset must be flipped to match.
      offset: [offsetU + Math.sin(angle) * scale[1], 1 - offsetV - Math.cos(angle) * scale[1]] as [
        number,
        number,
      ],
    };
  };

  if (material.getOcclusionTexture())
    warn('occlusion maps are ignored, because shadows come from the geometry');
  const specularGlossiness = material.getExtension<PBRSpecularGlossiness>(
    'KHR_materials_pbrSpecularGlossiness',
  );
  const factor = specularGlossiness?.getDiffuseFactor() ?? material.getBaseColorFactor();
  const surface = {
    color: colorOf(factor),
    texture: specularGlossiness
      ? textureOf(specularGlossiness.getDiffuseTexture(), specularGlossiness.getDiffuseTextureInfo())
      : textureOf(material.getBaseColorTexture(), material.getBaseColorTextureInfo()),
    alpha: saturate(factor[3]),
    alphaMode:
      material.getAlphaMode() === 'MASK'
        ? ('mask' as const)
        : material.getAlphaMode() === 'BLEND'
          ? ('blend' as const)
          : ('opaque' as const),
    alphaCutoff: amountOf(material.getAlphaCutoff()),
    side: material.getDoubleSided() ? ('both' as const) : ('front' as const),
  };
  if (material.getExtension('KHR_materials_unlit'))
    return { description: { type: 'unlit', ...surface }, uvSets };

  const coat = material.getExtension<Clearcoat>('KHR_materials_clearcoat');
  const glass = material.getExtension<Transmission>('KHR_materials_transmission');
  const volume = material.getExtension<Volume>('KHR_materials_volume');
  const description: MaterialDescription = {
    type: 'pbr',
    ...surface,
    metallic: specularGlossiness ? 0 : saturate(material.getMetallicFactor()),
    roughness: saturate(
      specularGlossiness ? 1 - specularGlossiness.getGlossinessFactor() : material.getRoughnessFactor(),
    ),
    metallicRoughnessTexture: textureOf(
      specularGlossiness ? null : material.getMetallicRoughnessTexture(),
      material.getMetallicRoughnessTextureInfo(),
    ),
    normalTexture: textureOf(material.getNormalTexture(), material.getNormalTextureInfo()),
    normalScale: material.getNormalScale(),
    emissive: colorOf(material.getEmissiveFactor()),
    emissiveStrength: material
      .getExtension<EmissiveStrength>('KHR_materials_emissive_strength')
      ?.getEmissiveStrength(),
    emissiveTexture: textureOf(material.getEmissiveTexture(), material.getEmissiveTextureInfo()),
    ...specularOf(material, textureOf),
    transmission: saturate(glass?.getTransmissionFactor()),
    transmissionTexture: textureOf(glass?.getTransmissionTexture(), glass?.getTransmissionTextureInfo()),
    thickness: volume?.getThicknessFactor(),
    ...(volume &&
      volume.getAttenuationDistance() < LIMITS.coordinate && {
        attenuationColor: colorOf(volume.getAttenuationColor()),
        attenuationDistance: volume.getAttenuationDistance(),
      }),
    clearcoat: saturate(coat?.getClearcoatFactor()),
    clearcoatTexture: textureOf(coat?.getClearcoatTexture(), coat?.getClearcoatTextureInfo()),
    clearcoatRoughness: saturate(coat?.getClearcoatRoughnessFactor()),
    clearcoatRoughnessTexture: textureOf(
      coat?.getClearcoatRoughnessTexture(),
      coat?.getClearcoatRoughnessTextureInfo(),
    ),
    clearcoatNormalTexture: textureOf(
      coat?.getClearcoatNormalTexture(),
      coat?.getClearcoatNormalTextureInfo(),
    ),
    clearcoatNormalScale: coat?.getClearcoatNormalScale(),
    ...furtherLobesOf(material, textureOf),
  };
  return { description, uvSets };
}

type PbrFields = Partial<Omit<PbrMaterialDescription, 'type'>>;
type TextureOf = (
  texture: GltfTexture | null | undefined,
  info: TextureInfo | null | undefined,
) => PbrFields['texture'];

/** The largest index of refraction that a scene may have. */
const MAX_IOR = 10;

const f0Of = (ior: number) => (1 - 2 / (ior + 1)) ** 2;

/** Returns the fields that decide how the dielectric part reflects. */
function specularOf(material: GltfMaterial, textureOf: TextureOf): PbrFields {
  const glossy = material.getExtension<PBRSpecularGlossiness>('KHR_materials_pbrSpecularGlossiness');
  if (glossy) {
    const texture = textureOf(
      glossy.getSpecularGlossinessTexture(),
      glossy.getSpecularGlossinessTextureInfo(),
    );
    return {
      ior: 1.5,
      specularColor: scaleVector(colorOf(glossy.getSpecularFactor()), 1 / f0Of(1.5)),
      specularColorTexture: texture,
      glossinessTexture: texture,
    };
  }
  const specular = material.getExtension<Specular>('KHR_materials_specular');
  // In glTF, 0 stands for an infinite index. Converters from specular-glossiness write that or a huge one, so that the
  // specular colour alone is the reflectance. The colour takes over whatever the scene's index cannot express.
  const given = Math.max((material.getExtension<IOR>('KHR_materials_ior')?.getIOR() ?? 1.5) || Infinity, 0.1);
  const refracts = material.getExtension('KHR_materials_transmission') !== null;
  const ior = given <= MAX_IOR ? given : refracts ? MAX_IOR : 1.5;
  const color = readVec3(specular?.getSpecularColorFactor().map(amountOf) ?? [1, 1, 1], 0);
  return {
    ior,
    specular: saturate(specular?.getSpecularFactor() ?? 1),
    specularTexture: textureOf(specular?.getSpecularTexture(), specular?.getSpecularTextureInfo()),
    specularColor: ior === given ? color : scaleVector(color, f0Of(given) / f0Of(ior)),
    specularColorTexture: textureOf(
      specular?.getSpecularColorTexture(),
      specular?.getSpecularColorTextureInfo(),
    ),
  };
}

/** Returns the fields of sheen, iridescence, anisotropy and dispersion. */
function furtherLobesOf(material: GltfMaterial, textureOf: TextureOf): PbrFields {
  const sheen = material.getExtension<Sheen>('KHR_materials_sheen');
  const film = material.getExtension<Iridescence>('KHR_materials_iridescence');
  const grooves = material.getExtension<Anisotropy>('KHR_materials_anisotropy');
  const dispersion = material.getExtension<Dispersion>('KHR_materials_dispersion');
  return {
    ...(sheen && {
      sheenColor: colorOf(sheen.getSheenColorFactor()),
      sheenColorTexture: textureOf(sheen.getSheenColorTexture(), sheen.getSheenColorTextureInfo()),
      sheenRoughness: saturate(sheen.getSheenRoughnessFactor()),
      sheenRoughnessTexture: textureOf(
        sheen.getSheenRoughnessTexture(),
        sheen.getSheenRoughnessTextureInfo(),
      ),
    }),
    ...(film && {
      iridescence: saturate(film.getIridescenceFactor()),
      iridescenceTexture: textureOf(film.getIridescenceTexture(), film.getIridescenceTextureInfo()),
      iridescenceIor: clamp(film.getIridescenceIOR(), 0.1, MAX_IOR),
      iridescenceThickness: amountOf(film.getIridescenceThicknessMaximum()),
      iridescenceThicknessMin: amountOf(film.getIridescenceThicknessMinimum()),
      iridescenceThicknessTexture: textureOf(
        film.getIridescenceThicknessTexture(),
        film.getIridescenceThicknessTextureInfo(),
      ),
    }),
    ...(grooves && {
      anisotropy: saturate(grooves.getAnisotropyStrength()),
      anisotropyRotation: (180 * grooves.getAnisotropyRotation()) / Math.PI,
      anisotropyTexture: textureOf(grooves.getAnisotropyTexture(), grooves.getAnisotropyTextureInfo()),
    }),
    ...(dispersion && { dispersion: amountOf(dispersion.getDispersion()) }),
  };
}
