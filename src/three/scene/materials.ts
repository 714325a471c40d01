// Converts three.js's materials. Each feature that has no counterpart is named in a warning.
import {
  BackSide,
  Color,
  DoubleSide,
  type Material,
  NoBlending,
  NormalBlending,
  ObjectSpaceNormalMap,
  type MeshPhongMaterial,
  type MeshPhysicalMaterial,
  type Texture,
} from 'three';
import { LIMITS } from '../../core/limits.js';
import { clamp } from '../../core/math/scalar.js';
import { magnitude, scale } from '../../core/math/vec3.js';
import type { MaterialDescription, MaterialFields } from '../../scene/types/materials.js';
import { hasFlag } from '../kinds.js';
import { describeMaps, type MapReader, type MapSlots, type UvLayout } from './textures.js';
import { amountOf, colorOf, degrees, fractionOf } from './values.js';
import type { Warn } from './warnings.js';

/** Any material, with the properties that some kinds have. */
type AnyMaterial = Material &
  Partial<Omit<MeshPhysicalMaterial, keyof Material> & Pick<MeshPhongMaterial, 'specular' | 'shininess'>>;

export interface ConvertedMaterial {
  description: MaterialDescription;
  uvs: UvLayout;
}

export interface MaterialContext {
  maps: MapReader;
  /** The scene's environment, which is the only one that a material can reflect. */
  environment: Texture | null;
  /** Whether the mesh's tangents turn the green of a normal map towards decreasing v. */
  isGreenDown: boolean;
  warn: Warn;
}

/** These are left out wherever they are set, or are not 0. */
const UNSUPPORTED = [
  ...['aoMap', 'lightMap', 'bumpMap', 'displacementMap', 'specularMap', 'thicknessMap'],
  ...['diffuseRoughness', 'retroreflectivity', 'wireframe'],
];

/** A node material has the flag of its own class only. */
const isKind = (material: Material, kind: string) =>
  hasFlag(material, `Mesh${kind}Material`) || hasFlag(material, `Mesh${kind}NodeMaterial`);

/** Whether the material puts no colour of its own on the screen. */
export const isUnseen = (material: Material): boolean =>
  !material.visible || !material.colorWrite || hasFlag(material, 'ShadowMaterial');

export function convertMaterial(material: AnyMaterial, context: MaterialContext): ConvertedMaterial {
  const { maps, warn } = context;
  const read = (name: keyof AnyMaterial & `${string}${'M' | 'm'}ap`, isColor = false) =>
    maps.read(name, material[name], isColor, warn);
  warnOfLosses(material, context);

  const fields: MaterialFields = {
    color: colorOf(material.color ?? new Color(0.6, 0.6, 0.6)),
    ...alphaOf(material),
    ...(material.side !== DoubleSide && { side: material.side === BackSide ? 'back' : 'front' }),
  };
  let texture = read('map', true);
  if (fields.alphaMode !== 'opaque') texture = maps.withAlpha(texture, read('alphaMap'), warn);
  if (texture && fields.alphaMode === 'blend' && material.alphaTest > 0)
    texture = maps.withCutoff(texture, material.alphaTest / material.opacity);
  const finish = (description: MaterialDescription, slots: MapSlots) => {
    const { textures, uvs } = describeMaps({ texture, ...slots }, warn);
    return { description: { ...description, ...textures }, uvs };
  };
  if (isKind(material, 'Basic')) return finish({ type: 'emissive', ...fields }, {});

  const { normalTexture, normalScale } = normalMapOf(material, context);
  const emissive = colorOf(material.emissive ?? new Color(0, 0, 0));
  const glows = magnitude(emissive) > 0;
  const lit = {
    ...fields,
    ...(normalTexture && { normalScale }),
    ...(glows && { emissive, emissiveStrength: amountOf(material.emissiveIntensity ?? 1) }),
  };
  const slots = { normalTexture, emissiveTexture: glows ? read('emissiveMap', true) : undefined };
  if (isKind(material, 'Phong')) return finish({ ...lit, ...highlightOf(material, warn) }, slots);
  if (!isKind(material, 'Standard') && !isKind(material, 'Physical')) {
    if (!isKind(material, 'Lambert') && !isUnseen(material)) warn('it is traced as a matt material');
    return finish({ type: 'diffuse', ...lit }, slots);
  }

  const { metalness = 0, roughness = 1, transmission = 0, clearcoat = 0 } = material;
  const { attenuationColor, attenuationDistance = Infinity } = material;
  const { sheen = 0, iridescence = 0, anisotropy = 0 } = material;
  const anisotropyMap = anisotropy > 0 ? read('anisotropyMap') : undefined;
  const green = context.isGreenDown ? -1 : 1;
  const coatMap =
    clearcoat > 0 ? tiltedMap(read('clearcoatNormalMap'), material.clearcoatNormalScale, context) : {};
  return finish(
    {
      type: 'pbr',
      ...lit,
      ...furtherLobesOf(material, green),
      ...(coatMap.normalTexture && { clearcoatNormalScale: coatMap.normalScale }),
      metallic: fractionOf(metalness),
      roughness: fractionOf(roughness),
      ior: clamp(material.ior ?? 1.5, 0.1, 10),
      specular: fractionOf(material.specularIntensity ?? 1),
      ...(transmission > 0 && {
        transmission: fractionOf(transmission),
        thickness: amountOf(material.thickness ?? 0),
      }),
      ...(attenuationColor &&
        attenuationDistance > 0 &&
        attenuationDistance < LIMITS.coordinate && {
          attenuationColor: colorOf(attenuationColor),
          attenuationDistance,
        }),
      ...(clearcoat > 0 && {
        clearcoat: fractionOf(clearcoat),
        clearcoatRoughness: fractionOf(material.clearcoatRoughness ?? 0),
      }),
    },
    {
      ...slots,
      metallicRoughnessTexture: maps.metallicRoughness(read('roughnessMap'), read('metalnessMap'), warn),
      ...(transmission > 0 && { transmissionTexture: read('transmissionMap') }),
      ...(clearcoat > 0 && {
        clearcoatTexture: read('clearcoatMap'),
        clearcoatRoughnessTexture: read('clearcoatRoughnessMap'),
        clearcoatNormalTexture: coatMap.normalTexture,
      }),
      specularTexture: read('specularIntensityMap'),
      specularColorTexture: read('specularColorMap', true),
      ...(sheen > 0 && {
        sheenColorTexture: read('sheenColorMap', true),
        sheenRoughnessTexture: read('sheenRoughnessMap'),
      }),
      ...(iridescence > 0 && {
        iridescenceTexture: read('iridescenceMap'),
        iridescenceThicknessTexture: read('iridescenceThicknessMap'),
      }),
      ...(anisotropy > 0 && { anisotropyTexture: anisotropyMap && maps.withTilt(anisotropyMap, 1, green) }),
    },
  );
}

/** Older versions of three.js hold the two thicknesses in one list, and newer ones warn when that is read. */
function filmThicknessesOf(material: object): [number, number] {
  const film = material as {
    iridescenceThicknessMinimum?: number;
    iridescenceThicknessMaximum?: number;
    iridescenceThicknessRange?: [number, number];
  };
  if (film.iridescenceThicknessMaximum === undefined) return film.iridescenceThicknessRange ?? [100, 400];
  return [film.iridescenceThicknessMinimum ?? 100, film.iridescenceThicknessMaximum];
}

/** Returns the specular colour, sheen, iridescence, anisotropy and dispersion. `green` is the sign of the bitangent. */
function furtherLobesOf(material: AnyMaterial, green: number) {
  const { specularColor, sheen = 0, sheenColor, iridescence = 0, anisotropy = 0, dispersion = 0 } = material;
  const [thinnest, thickest] = filmThicknessesOf(material);
  return {
    ...(specularColor &&
      !specularColor.equals(new Color(1, 1, 1)) && { specularColor: colorOf(specularColor) }),
    ...(sheen > 0 &&
      sheenColor && {
        sheenColor: scale(colorOf(sheenColor), fractionOf(sheen)),
        sheenRoughness: fractionOf(material.sheenRoughness ?? 1),
      }),
    ...(iridescence > 0 && {
      iridescence: fractionOf(iridescence),
      iridescenceIor: clamp(material.iridescenceIOR ?? 1.3, 0.1, 10),
      iridescenceThicknessMin: amountOf(thinnest),
      iridescenceThickness: amountOf(thickest),
    }),
    ...(anisotropy > 0 && {
      anisotropy: fractionOf(anisotropy),
      anisotropyRotation: green * degrees(material.anisotropyRotation ?? 0),
    }),
    ...(dispersion > 0 && { dispersion: amountOf(dispersion) }),
  };
}

/** three.js ignores the opacity of a material that neither blends nor tests it. */
function alphaOf({ transparent, blending, alphaHash, alphaTest, opacity }: Material): MaterialFields {
  const alpha = fractionOf(opacity);
  if ((transparent && blending !== NoBlending) || alphaHash)
    return { alphaMode: 'blend', alpha: alpha < alphaTest ? 0 : alpha };
  return alphaTest > 0
    ? { alphaMode: 'mask', alpha, alphaCutoff: fractionOf(alphaTest) }
    : { alphaMode: 'opaque' };
}

interface NormalMap {
  normalTexture?: MapSlots['normalTexture'];
  normalScale?: number;
}

function normalMapOf(material: AnyMaterial, context: MaterialContext): NormalMap {
  const { maps, warn } = context;
  if (material.normalMap && material.normalMapType === ObjectSpaceNormalMap) {
    warn('normalMap is left out, because it is in object space');
    return {};
  }
  return tiltedMap(maps.read('normalMap', material.normalMap, false, warn), material.normalScale, context);
}

/** cellwalk has one scale for both axes of a normal map, so any difference between them goes into the pixels. */
function tiltedMap(
  map: MapSlots['normalTexture'],
  scales: AnyMaterial['normalScale'],
  { maps, isGreenDown }: MaterialContext,
): NormalMap {
  const { x = 1, y = 1 } = scales ?? {};
  const largest = Math.max(Math.abs(x), Math.abs(y));
  if (!(largest > 0)) return {};
  return {
    normalTexture: map && maps.withTilt(map, x / largest, (isGreenDown ? -y : y) / largest),
    normalScale: Math.min(largest, 1e3),
  };
}

/**
 * three.js's Phong material is a Blinn-Phong microfacet model with Fresnel reflection, so it is nearer to `pbr` than to
 * `phong`. The width of its lobe is from Walter and others, "Microfacet Models for Refraction" (2007).
 */
function highlightOf({ specular = new Color(0, 0, 0), shininess = 30 }: AnyMaterial, warn: Warn) {
  const color = colorOf(specular);
  const reflectance = magnitude(color);
  if (reflectance === 0) return { type: 'diffuse' as const };
  if (Math.min(...color) < 0.9 * reflectance) warn('the tint of specular is left out');
  const root = Math.sqrt(Math.min(reflectance, 1));
  return {
    type: 'pbr' as const,
    metallic: 0,
    roughness: (2 / (amountOf(shininess) + 2)) ** 0.25,
    ior: Math.min((1 + root) / (1 - root), 10),
  };
}

function warnOfLosses(material: AnyMaterial, { environment, warn }: MaterialContext): void {
  const properties = material as unknown as Record<string, unknown>;
  const { envMap, clippingPlanes, blending } = material;
  const lost = [
    ...UNSUPPORTED.filter((name) => properties[name]),
    ...Object.keys(material).filter((name) => name.endsWith('Node') && properties[name]),
    envMap && envMap !== environment && 'envMap',
    clippingPlanes?.length && 'clippingPlanes',
    blending !== NormalBlending && blending !== NoBlending && 'blending',
    Object.hasOwn(material, 'onBeforeCompile') && 'onBeforeCompile',
  ];
  for (const name of lost) if (name) warn(`${name} is left out`);
  if (hasFlag(material, 'ShadowMaterial')) warn('it is hidden, and shows no shadows');
}
