// Builds the BSDF at a hit. One model serves every type of material. It has four lobes: a diffuse base, opaque GGX
// reflection, GGX glass and a clear coat.
import { albedoAt } from '../../compile/appearance/albedos.js';
import { ALBEDO, MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { reflect, schlickWeight } from '../../core/math/directions.js';
import { MIN_ALPHA } from '../../core/math/ggx.js';
import { clamp, mix } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import { SHADING } from '../../film/settings.js';
import type { Surface } from '../surface.js';
import { f0FromIor, type MaterialEval } from './material.js';

/** The index of each lobe in `lobePmf`. */
export const LOBE = { DIFFUSE: 0, OPAQUE: 1, GLASS: 2, COAT: 3 } as const;

/**
 * A surface as seen from `wo`. The lobes' weights include the compensation for multiple scattering between microfacets.
 * One record serves every hit, so a field that only an absent lobe reads, such as `f0` or `coatNormal`, may be stale.
 */
export class Bsdf {
  /** The unit vector towards the viewer. */
  readonly wo = new Vector();
  /** The geometric normal and the two shading normals are all flipped to the side of `wo`. */
  readonly geometricNormal = new Vector();
  readonly normal = new Vector();
  readonly coatNormal = new Vector();
  /** The albedo of the diffuse lobe. */
  readonly diffuse = new Vector();
  /** The reflectance of the opaque lobe at normal incidence and at grazing incidence. */
  readonly f0 = new Vector();
  readonly f90 = new Vector();
  /** GGX's alpha for the opaque and glass lobes, or 0 for a smooth surface. */
  alpha = 0.5;
  /** The weight of the glass lobe. */
  glass = 0.5;
  /** The colour that multiplies transmitted light. */
  readonly tint = new Vector();
  /** The index of refraction beyond the surface, divided by the index on the side of `wo`. */
  eta = 0.5;
  /** The weight of the coat lobe. */
  coat = 0.5;
  coatAlpha = 0.5;
  /** The bits of MATERIAL_FLAG. */
  flags = 0;
  /** The probability of sampling each lobe. */
  readonly lobePmf = new Float64Array(4);
}

const alphaOf = (roughness: number) => (roughness * roughness < MIN_ALPHA ? 0 : roughness * roughness);

const mirrored = new Vector();

/** Tilts a shading normal, in place, just enough that the mirror direction stays above the geometric surface. */
function clampShadingNormal(normal: Vector, geometricNormal: Vector, wo: Vector): void {
  const cosine = wo.dot(normal);
  const height = wo.dot(geometricNormal);
  const mirroredHeight = 2 * cosine * normal.dot(geometricNormal) - height;
  const shortfall = Math.min(0.9 * height, 0.01) - mirroredHeight;
  if (shortfall <= 0 && cosine > 0) return;
  reflect(mirrored.copyScaled(wo, -1), normal).addScaled(geometricNormal, Math.max(shortfall, 0)).normalize();
  normal.copy(wo).add(mirrored).normalize(geometricNormal);
}

/** The single-scattering albedos of a white GGX mirror, and of one that reflects by Schlick's weight. */
interface MirrorAlbedos {
  white: number;
  schlick: number;
}

const albedos: MirrorAlbedos = { white: 0.5, schlick: 0.5 };

/** The next call overwrites the result. */
function mirrorAlbedos(
  { table, mirrorAlbedosAt }: Appearance,
  cosine: number,
  roughness: number,
): MirrorAlbedos {
  const isSmooth = alphaOf(roughness) === 0;
  albedos.white = isSmooth ? 1 : albedoAt(table.f32, mirrorAlbedosAt, cosine, roughness);
  albedos.schlick = isSmooth
    ? schlickWeight(cosine)
    : albedoAt(table.f32, mirrorAlbedosAt + ALBEDO.WORDS, cosine, roughness);
  return albedos;
}

/** Returns the energy compensation factor of a dielectric's reflection, and the albedo of that reflection. */
function dielectricLayer(reflectance: number, { white, schlick }: MirrorAlbedos) {
  const gain = 1 + reflectance * (1 / white - 1);
  return { gain, albedo: gain * mix(schlick, white, reflectance) };
}

export const cosineOf = (wo: Vector, normal: Vector): number => clamp(wo.dot(normal), 1e-6, 1);

const bsdf = new Bsdf();

/** The next call overwrites the result. */
export function bsdfOf(appearance: Appearance, material: MaterialEval, surface: Surface, wo: Vector): Bsdf {
  const facing = surface.point.normal.dot(wo) < 0 ? -1 : 1;
  bsdf.wo.copy(wo);
  bsdf.geometricNormal.copyScaled(surface.point.normal, facing);
  clampShadingNormal(bsdf.normal.copyScaled(material.normal, facing), bsdf.geometricNormal, wo);
  startDiffuse(material);
  if (!(material.flags & MATERIAL_FLAG.DIFFUSE_ONLY)) addOtherLobes(appearance, material, surface, facing);
  return bsdf;
}

/** Gives the BSDF a diffuse lobe and no other. */
function startDiffuse(material: MaterialEval): void {
  const { lobePmf } = bsdf;
  bsdf.flags = material.flags;
  bsdf.diffuse.copy(material.color).clampMax(1).scale(material.diffuse);
  bsdf.alpha = bsdf.glass = bsdf.coat = bsdf.coatAlpha = 0;
  lobePmf[LOBE.DIFFUSE] = +(bsdf.diffuse.magnitude() > 0);
  lobePmf[LOBE.OPAQUE] = lobePmf[LOBE.GLASS] = lobePmf[LOBE.COAT] = 0;
}

function addOtherLobes(
  appearance: Appearance,
  material: MaterialEval,
  surface: Surface,
  facing: number,
): void {
  const { lobePmf } = bsdf;
  const { flags, ior } = material;
  bsdf.alpha = alphaOf(material.roughness);
  bsdf.eta = facing > 0 || flags & MATERIAL_FLAG.THIN ? ior : 1 / ior;
  bsdf.tint.copy(material.color).clampMax(1);
  if (flags & MATERIAL_FLAG.PHONG) addPhongLobes(material);
  else {
    if (material.clearcoat > 0) addCoat(appearance, material, surface);
    addMicrofacetLobes(appearance, material, facing);
  }

  // Each lobe is sampled in proportion to its albedo, which the functions above have left in `lobePmf`.
  lobePmf[LOBE.DIFFUSE] = bsdf.diffuse.magnitude();
  const total = Math.max(lobePmf[0] + lobePmf[1] + lobePmf[2] + lobePmf[3], 1e-30);
  for (let lobe = 0; lobe < 4; lobe++) lobePmf[lobe] /= total;
}

function addPhongLobes({ specular, transmission }: MaterialEval): void {
  // Phong's weights may add up to more than 1, so they are scaled down to conserve energy.
  const normalization = 1 / Math.max(bsdf.diffuse.magnitude() + specular + transmission, 1);
  bsdf.diffuse.scale(normalization);
  bsdf.f0.splat(specular * normalization);
  bsdf.f90.copy(bsdf.f0);
  bsdf.glass = transmission * normalization;
  bsdf.tint.splat(1);
  bsdf.lobePmf[LOBE.OPAQUE] = specular * normalization;
  bsdf.lobePmf[LOBE.GLASS] = bsdf.glass;
}

function addCoat(appearance: Appearance, material: MaterialEval, { shadingNormal }: Surface): void {
  const { wo, geometricNormal, coatNormal } = bsdf;
  const { clearcoat, clearcoatRoughness } = material;
  // As in glTF, a normal map affects only what lies under the coat.
  coatNormal.copyScaled(shadingNormal, shadingNormal.dot(geometricNormal) < 0 ? -1 : 1);
  clampShadingNormal(coatNormal, geometricNormal, wo);
  const { gain, albedo } = dielectricLayer(
    SHADING.COAT_F0,
    mirrorAlbedos(appearance, cosineOf(wo, coatNormal), clearcoatRoughness),
  );
  bsdf.coat = clearcoat * gain;
  bsdf.coatAlpha = alphaOf(clearcoatRoughness);
  bsdf.lobePmf[LOBE.COAT] = clearcoat * albedo;
}

const [metalGain, opaqueAlbedo] = [new Vector(), new Vector()];

/** Splits the light that passes the coat among metal, opaque dielectric and transmissive dielectric. */
function addMicrofacetLobes(appearance: Appearance, material: MaterialEval, facing: number): void {
  const { metallic, roughness, transmission, specular } = material;
  const { tint: color, lobePmf } = bsdf;
  const passed = 1 - lobePmf[LOBE.COAT];
  const metal = metallic * passed;
  const opaque = (1 - metallic) * (1 - transmission) * passed;
  const transmissive = (1 - metallic) * transmission * passed;

  const cosine = cosineOf(bsdf.wo, bsdf.normal);
  const mirror = mirrorAlbedos(appearance, cosine, roughness);
  const reflectance = f0FromIor(material.ior);
  const { gain, albedo } = dielectricLayer(reflectance, mirror);
  metalGain.splat(metal).addScaled(color, metal * (1 / mirror.white - 1));
  bsdf.diffuse.scale(opaque * Math.max(1 - specular * albedo, 0));
  bsdf.f0
    .copy(metalGain)
    .multiply(color)
    .addScalar(opaque * specular * gain * reflectance);
  bsdf.f90.copy(metalGain).addScalar(opaque * specular * gain);
  opaqueAlbedo.copyScaled(bsdf.f0, mirror.white - mirror.schlick).addScaled(bsdf.f90, mirror.schlick);
  lobePmf[LOBE.OPAQUE] = opaqueAlbedo.magnitude();

  bsdf.glass = lobePmf[LOBE.GLASS] = transmissive;
  if (transmissive === 0 || bsdf.alpha === 0) return;
  const { table } = appearance;
  const glassAlbedos = MATERIAL.glassAlbedosAt(table, material.at) + (facing < 0 ? ALBEDO.WORDS : 0);
  bsdf.glass /=
    material.flags & MATERIAL_FLAG.THIN ? mirror.white : albedoAt(table.f32, glassAlbedos, cosine, roughness);
}
