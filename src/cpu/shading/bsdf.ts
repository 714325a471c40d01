// Builds the BSDF at a hit. One model serves every type of material. It has four lobes: a diffuse base, opaque GGX
// reflection, GGX glass and a clear coat. Sheen is sampled as a part of the diffuse lobe.
import { albedoAt } from '../../compile/appearance/albedos.js';
import { ALBEDO, MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { anisotropicAlbedoAt } from '../../compile/appearance/lobe-albedos.js';
import { AnisotropicGgx } from '../../core/math/anisotropic-ggx.js';
import { reflect, schlickWeight } from '../../core/math/directions.js';
import { MIN_ALPHA } from '../../core/math/ggx.js';
import { clamp, mix } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import { SHADING } from '../../film/settings.js';
import {
  anisotropyOf,
  coatNormalOf,
  f0FromIor,
  sheenColorOf,
  specularColorOf,
  type MaterialEval,
  type SurfaceInteraction,
} from './material.js';
import { applyThinFilm } from './thin-film.js';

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
  /** With the flag ANISOTROPIC, the opaque lobe has these microfacets instead. */
  readonly anisotropic = new AnisotropicGgx();
  /** With the flag TINTED, these replace the glass lobe's reflectances at normal and at grazing incidence. */
  readonly glassF0 = new Vector();
  readonly glassF90 = new Vector();
  /** With the flag SHEEN, the weight of the sheen and its roughness. */
  readonly sheen = new Vector();
  sheenRoughness = 0.5;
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

/**
 * `wavelength` matters to dispersive glass. It is -1 for red, 0 for green and 1 for blue. The next call overwrites the
 * result.
 */
export function bsdfOf(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  wo: Vector,
  wavelength = 0,
): Bsdf {
  const { material, surface } = interaction;
  const facing = surface.point.normal.dot(wo) < 0 ? -1 : 1;
  bsdf.wo.copy(wo);
  bsdf.geometricNormal.copyScaled(surface.point.normal, facing);
  clampShadingNormal(bsdf.normal.copyScaled(material.normal, facing), bsdf.geometricNormal, wo);
  startDiffuse(material);
  if (!(material.flags & MATERIAL_FLAG.DIFFUSE_ONLY))
    addOtherLobes(appearance, interaction, facing, wavelength);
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
  interaction: SurfaceInteraction,
  facing: number,
  wavelength: number,
): void {
  const { lobePmf } = bsdf;
  const { material } = interaction;
  const { flags } = material;
  const ior = wavelength === 0 ? material.ior : dispersedIor(material, wavelength);
  bsdf.alpha = alphaOf(material.roughness);
  bsdf.eta = facing > 0 || flags & MATERIAL_FLAG.THIN ? ior : 1 / ior;
  bsdf.tint.copy(material.color).clampMax(1);
  let sheenAlbedo = 0;
  if (flags & MATERIAL_FLAG.PHONG) addPhongLobes(material);
  else {
    if (material.clearcoat > 0) addCoat(appearance, interaction, facing);
    if (flags & MATERIAL_FLAG.SHEEN) sheenAlbedo = addSheen(appearance, material);
    addMicrofacetLobes(appearance, interaction, facing, Math.max(1 - lobePmf[LOBE.COAT] - sheenAlbedo, 0));
  }

  // Each lobe is sampled in proportion to its albedo, which the functions above have left in `lobePmf`.
  lobePmf[LOBE.DIFFUSE] = bsdf.diffuse.magnitude() + sheenAlbedo;
  const total = Math.max(lobePmf[0] + lobePmf[1] + lobePmf[2] + lobePmf[3], 1e-30);
  for (let lobe = 0; lobe < 4; lobe++) lobePmf[lobe] /= total;
}

/** The spread is that of KHR_materials_dispersion. It is limited, so that no colour's index crosses 1. */
const dispersedIor = ({ ior, dispersion }: MaterialEval, wavelength: number) =>
  Math.max(1 + (ior - 1) * (1 + Math.min(0.025 * dispersion, 0.6) * wavelength), 0.1);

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

function addCoat(appearance: Appearance, interaction: SurfaceInteraction, facing: number): void {
  const { wo, geometricNormal, coatNormal } = bsdf;
  const { clearcoat, clearcoatRoughness } = interaction.material;
  coatNormalOf(appearance, interaction, coatNormal).scale(facing);
  clampShadingNormal(coatNormal, geometricNormal, wo);
  const { gain, albedo } = dielectricLayer(
    SHADING.COAT_F0,
    mirrorAlbedos(appearance, cosineOf(wo, coatNormal), clearcoatRoughness),
  );
  bsdf.coat = clearcoat * gain;
  bsdf.coatAlpha = alphaOf(clearcoatRoughness);
  bsdf.lobePmf[LOBE.COAT] = clearcoat * albedo;
}

/** Returns the fraction of the light that the sheen takes from the lobes below it. */
function addSheen(appearance: Appearance, material: MaterialEval): number {
  const { table } = appearance;
  const cosine = cosineOf(bsdf.wo, bsdf.normal);
  bsdf.sheenRoughness = material.sheenRoughness;
  const albedo = albedoAt(
    table.f32,
    MATERIAL.sheenAlbedosAt(table, material.at),
    cosine,
    bsdf.sheenRoughness,
  );
  // At grazing angles the model reflects more light than it receives, so it is scaled down there.
  sheenColorOf(appearance, material, bsdf.sheen).scale((1 - bsdf.lobePmf[LOBE.COAT]) / Math.max(albedo, 1));
  return bsdf.sheen.magnitude() * albedo;
}

const direction = new Vector();

/** Gives the opaque lobe anisotropic microfacets, and returns their albedos as `mirrorAlbedos` does. */
function stretchMicrofacets(
  { table }: Appearance,
  interaction: SurfaceInteraction,
  cosine: number,
): MirrorAlbedos {
  const { at, roughness } = interaction.material;
  const strength = anisotropyOf(interaction, direction);
  const azimuth = bsdf.anisotropic.set(bsdf.normal, direction, roughness, strength).azimuthFraction(bsdf.wo);
  const point = [Math.min(roughness, 1), strength, azimuth, Math.sqrt(cosine)];
  albedos.white = anisotropicAlbedoAt(table.f32, MATERIAL.anisotropicAlbedosAt(table, at), point);
  albedos.schlick = anisotropicAlbedoAt(table.f32, MATERIAL.anisotropicAlbedosAt(table, at) + 1, point);
  return albedos;
}

const film = new Vector();
/** The reflectances of the metal, and the energy compensation factor of a reflection. */
const [metalF0, metalF90, gain] = [new Vector(), new Vector(), new Vector()];

/**
 * Blends both reflectances towards that of a thin film over `base`. The film is evaluated once, for the angle between
 * `wo` and the normal, so that the lobe's albedo is still known.
 */
function coverWithFilm(material: MaterialEval, cosine: number, base: Vector, f0: Vector, f90: Vector): void {
  const thickness = material.iridescenceThicknessMin + material.iridescenceThickness;
  if (!(material.iridescence > 0 && thickness > 0)) return;
  applyThinFilm(film.copy(base), cosine, material.iridescenceIor, thickness);
  f0.blend(film, material.iridescence);
  f90.blend(film, material.iridescence);
}

const [opaqueAlbedo, dielectricF0] = [new Vector(), new Vector()];

/** Sets the opaque lobe as `addPlainReflection` does, for a material with the flag TINTED. */
function addTintedReflection(
  appearance: Appearance,
  material: MaterialEval,
  { white, schlick }: MirrorAlbedos,
  metal: number,
  opaque: number,
): void {
  const { tint: color, glassF0, glassF90 } = bsdf;
  const cosine = cosineOf(bsdf.wo, bsdf.normal);
  specularColorOf(appearance, material, dielectricF0).scale(f0FromIor(material.ior)).clampMax(1);
  glassF0.copyScaled(dielectricF0, material.specular);
  coverWithFilm(material, cosine, glassF0, glassF0, glassF90.splat(material.specular));
  gain.splat(1).addScaled(dielectricF0, 1 / white - 1);
  bsdf.f0.copy(gain).multiply(glassF0);
  bsdf.f90.copy(gain).multiply(glassF90);
  // As in glTF, the base loses what the strongest channel reflects, so it does not take on the opposite colour.
  opaqueAlbedo.copyScaled(bsdf.f0, white - schlick).addScaled(bsdf.f90, schlick);
  const excess = Math.max(opaqueAlbedo.magnitude(), 1);
  bsdf.diffuse.scale(opaque * Math.max(1 - opaqueAlbedo.magnitude(), 0));

  coverWithFilm(material, cosine, color, metalF0.copy(color), metalF90.splat(1));
  gain.splat(metal).addScaled(metalF0, metal * (1 / white - 1));
  bsdf.f0.scale(opaque / excess).add(metalF0.multiply(gain));
  bsdf.f90.scale(opaque / excess).add(metalF90.multiply(gain));
}

/** Sets the opaque lobe for these weights of metal and of opaque dielectric, and dims the diffuse lobe under it. */
function addPlainReflection(
  { ior, specular }: MaterialEval,
  mirror: MirrorAlbedos,
  metal: number,
  opaque: number,
): void {
  const { tint: color } = bsdf;
  const reflectance = f0FromIor(ior);
  const layer = dielectricLayer(reflectance, mirror);
  gain.splat(metal).addScaled(color, metal * (1 / mirror.white - 1));
  bsdf.diffuse.scale(opaque * Math.max(1 - specular * layer.albedo, 0));
  bsdf.f0
    .copy(gain)
    .multiply(color)
    .addScalar(opaque * specular * layer.gain * reflectance);
  bsdf.f90.copy(gain).addScalar(opaque * specular * layer.gain);
}

/** Splits the light that has `passed` the coat and the sheen among metal, opaque dielectric and transmissive dielectric. */
function addMicrofacetLobes(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  facing: number,
  passed: number,
): void {
  const { material } = interaction;
  const { metallic, roughness, transmission, flags } = material;
  const { lobePmf } = bsdf;
  const metal = metallic * passed;
  const opaque = (1 - metallic) * (1 - transmission) * passed;
  const transmissive = (1 - metallic) * transmission * passed;

  const cosine = cosineOf(bsdf.wo, bsdf.normal);
  const mirror =
    flags & MATERIAL_FLAG.ANISOTROPIC
      ? stretchMicrofacets(appearance, interaction, cosine)
      : mirrorAlbedos(appearance, cosine, roughness);
  if (flags & MATERIAL_FLAG.TINTED) addTintedReflection(appearance, material, mirror, metal, opaque);
  else addPlainReflection(material, mirror, metal, opaque);
  opaqueAlbedo.copyScaled(bsdf.f0, mirror.white - mirror.schlick).addScaled(bsdf.f90, mirror.schlick);
  lobePmf[LOBE.OPAQUE] = opaqueAlbedo.magnitude();

  bsdf.glass = lobePmf[LOBE.GLASS] = transmissive;
  if (transmissive === 0 || bsdf.alpha === 0) return;
  const { table } = appearance;
  const glassAlbedos = MATERIAL.glassAlbedosAt(table, material.at) + (facing < 0 ? ALBEDO.WORDS : 0);
  bsdf.glass /=
    flags & MATERIAL_FLAG.THIN
      ? mirrorAlbedos(appearance, cosine, roughness).white
      : albedoAt(table.f32, glassAlbedos, cosine, roughness);
}
