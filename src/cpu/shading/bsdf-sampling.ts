// Evaluates and samples a `Bsdf`. The direction `wi` points away from the surface, towards the light.
import { MATERIAL_FLAG } from '../../compile/appearance/layout.js';
import {
  fresnelDielectric,
  reflectIntoHemisphere,
  reflect,
  refractDirection,
  refractedCosine,
  sampleCosineHemisphere,
  schlickWeight,
  type Vec2,
} from '../../core/math/directions.js';
import { sampleVisibleNormal, smithShadowing, visibleNormalPdf } from '../../core/math/ggx.js';
import { mix } from '../../core/math/scalar.js';
import { sheenReflection } from '../../core/math/sheen.js';
import { Vector } from '../../core/math/vector.js';
import { SHADING } from '../../film/settings.js';
import { cosineOf, LOBE, type Bsdf } from './bsdf.js';
import { f0FromIor } from './material.js';

class BsdfEval {
  /** The BSDF times |cos θ| of `wi`. */
  readonly value = new Vector();
  /** The solid-angle pdf of `sampleBsdf` choosing `wi`. */
  pdf = 0.5;
}

const reflected = new Vector();

/**
 * Sets `reflected` to the colour that the glass lobe reflects, and returns its strongest channel. The rest is transmitted.
 * Phong's glass has no Fresnel term, so it reflects only by total internal reflection.
 */
function glassReflectance({ flags, eta, glassF0, glassF90 }: Bsdf, cosine: number): number {
  const plain =
    flags & MATERIAL_FLAG.PHONG ? +(refractedCosine(cosine, eta) === 0) : fresnelDielectric(cosine, eta);
  reflected.splat(plain);
  if (!(flags & MATERIAL_FLAG.TINTED) || plain === 1) return plain;
  const f0 = f0FromIor(eta);
  return reflected
    .copy(glassF0)
    .blend(glassF90, Math.max(plain - f0, 0) / (1 - f0))
    .magnitude();
}

/**
 * Whether light from `wi` is reflected rather than transmitted. An opaque surface leaves that to its shading normals. The
 * integrator then decides whether a ray can pass below the geometric surface, as terminator.ts explains.
 */
export const isReflection = ({ glass, geometricNormal }: Bsdf, wi: Vector): boolean =>
  glass === 0 || wi.dot(geometricNormal) > 0;

/** Returns the factor by which refraction divides radiance: light that enters a denser medium fills a narrower cone. */
export const etaScaleOf = ({ flags, eta }: Bsdf): number => (flags & MATERIAL_FLAG.THIN ? 1 : eta * eta);

/** Whether the glass lobe transmits light without bending it, as a window pane does. */
export const isClearThinGlass = ({ flags, alpha }: Bsdf): boolean =>
  (flags & MATERIAL_FLAG.THIN_GLASS) !== 0 && alpha === 0;

/** Sets `out` to the fraction of the light that goes straight through the surface towards `wo`. */
export const straightTransmittance = (bsdf: Bsdf, out: Vector): Vector =>
  isClearThinGlass(bsdf)
    ? out.copyScaled(bsdf.tint, bsdf.glass * (1 - glassReflectance(bsdf, cosineOf(bsdf.wo, bsdf.normal))))
    : out.splat(0);

const coatReflectance = (cosine: number) => mix(SHADING.COAT_F0, 1, schlickWeight(cosine));

const evaluated = new BsdfEval();

/**
 * Sums the diffuse and rough lobes. Smooth lobes are delta distributions, and add nothing for a given direction. The
 * next call, or one of `sampleBsdf`, overwrites the result.
 */
export function evaluateBsdf(bsdf: Bsdf, wi: Vector): BsdfEval {
  const cosine = wi.dot(bsdf.normal);
  const isAbove = isReflection(bsdf, wi);
  const diffuseCosine = isAbove && cosine > 0 ? cosine : 0;
  evaluated.value.copyScaled(bsdf.diffuse, diffuseCosine / Math.PI);
  evaluated.pdf = (bsdf.lobePmf[LOBE.DIFFUSE] * diffuseCosine) / Math.PI;
  if (diffuseCosine > 0) {
    if (bsdf.flags & MATERIAL_FLAG.SHEEN) addSheen(bsdf, wi, evaluated);
    if (bsdf.flags & MATERIAL_FLAG.ANISOTROPIC) addAnisotropicReflection(bsdf, wi, evaluated);
  }
  if (bsdf.alpha > 0 && isAbove === cosine > 0) {
    if (isAbove) addRoughReflection(bsdf, wi, evaluated);
    else if (bsdf.glass > 0) addRoughTransmission(bsdf, wi, evaluated);
  }
  if (bsdf.coatAlpha > 0 && isAbove) addRoughCoat(bsdf, wi, evaluated);
  return evaluated;
}

const [halfVector, color] = [new Vector(), new Vector()];

/** Normalises `halfVector`, and flips it to the side of `normal`. */
function orientHalfVector(normal: Vector): void {
  const side = halfVector.dot(normal) < 0 ? -1 : 1;
  halfVector.normalize().scale(side);
}

function addSheen({ wo, normal, sheen, sheenRoughness }: Bsdf, wi: Vector, sum: BsdfEval): void {
  const cosineH = halfVector.copy(wo).add(wi).normalize().dot(normal);
  sum.value.addScaled(sheen, sheenReflection(cosineOf(wo, normal), wi.dot(normal), cosineH, sheenRoughness));
}

function addAnisotropicReflection(
  { wo, anisotropic, f0, f90, lobePmf }: Bsdf,
  wi: Vector,
  sum: BsdfEval,
): void {
  const microfacetPdf = anisotropic.visibleNormalPdf(wo, halfVector.copy(wo).add(wi).normalize()) / 4;
  color.copy(f0).blend(f90, schlickWeight(wo.dot(halfVector)));
  sum.value.addScaled(color, microfacetPdf * anisotropic.shadowing(wo, wi));
  sum.pdf += microfacetPdf * lobePmf[LOBE.OPAQUE];
}

/** Adds the reflections of the glass lobe and of the opaque lobe, which share their microfacets unless it is anisotropic. */
function addRoughReflection(bsdf: Bsdf, wi: Vector, sum: BsdfEval): void {
  const { wo, normal, alpha, lobePmf } = bsdf;
  halfVector.copy(wo).add(wi);
  orientHalfVector(normal);
  const woDotH = wo.dot(halfVector);
  const cosineO = cosineOf(wo, normal);
  const microfacetPdf = visibleNormalPdf(normal, halfVector, cosineO, alpha) / 4;
  const reflectance = bsdf.glass > 0 ? glassReflectance(bsdf, Math.max(woDotH, 0)) : 0;
  const opaque = bsdf.flags & MATERIAL_FLAG.ANISOTROPIC ? 0 : 1;
  color.copy(bsdf.f0).blend(bsdf.f90, schlickWeight(woDotH)).scale(opaque).addScaled(reflected, bsdf.glass);
  sum.value.addScaled(color, microfacetPdf * smithShadowing(cosineO, wi.dot(normal), alpha));
  sum.pdf += microfacetPdf * (opaque * lobePmf[LOBE.OPAQUE] + lobePmf[LOBE.GLASS] * reflectance);
}

/** Adds the transmission of the glass lobe. A thin wall transmits the mirror image of its reflection. */
function addRoughTransmission(bsdf: Bsdf, wi: Vector, sum: BsdfEval): void {
  const { wo, normal, alpha, eta } = bsdf;
  const isThin = (bsdf.flags & MATERIAL_FLAG.THIN) !== 0;
  halfVector.copy(wi);
  (isThin ? reflect(halfVector, normal) : halfVector.scale(eta)).add(wo);
  const squaredLength = halfVector.dot(halfVector);
  orientHalfVector(normal);
  const woDotH = Math.max(wo.dot(halfVector), 0);
  const cosineO = cosineOf(wo, normal);
  const jacobian = isThin
    ? 0.25
    : (woDotH * eta * eta * Math.max(-wi.dot(halfVector), 0)) / Math.max(squaredLength, 1e-12);
  const microfacetPdf = jacobian * visibleNormalPdf(normal, halfVector, cosineO, alpha);
  const transmittance = 1 - glassReflectance(bsdf, woDotH);
  color.copyScaled(bsdf.tint, (bsdf.glass * transmittance) / etaScaleOf(bsdf));
  sum.value.addScaled(color, microfacetPdf * smithShadowing(cosineO, -wi.dot(normal), alpha));
  sum.pdf += microfacetPdf * (bsdf.lobePmf[LOBE.GLASS] * transmittance);
}

function addRoughCoat({ wo, coat, coatNormal, coatAlpha, lobePmf }: Bsdf, wi: Vector, sum: BsdfEval): void {
  const cosine = wi.dot(coatNormal);
  if (!(cosine > 0)) return;
  halfVector.copy(wo).add(wi).normalize();
  const cosineO = cosineOf(wo, coatNormal);
  const microfacetPdf = visibleNormalPdf(coatNormal, halfVector, cosineO, coatAlpha) / 4;
  sum.value.addScalar(
    microfacetPdf * coat * coatReflectance(wo.dot(halfVector)) * smithShadowing(cosineO, cosine, coatAlpha),
  );
  sum.pdf += microfacetPdf * lobePmf[LOBE.COAT];
}

class BsdfSample {
  readonly direction = new Vector();
  /** The BSDF times the cosine, divided by the pdf. */
  readonly weight = new Vector();
  /** The solid-angle pdf, or 0 for a smooth lobe. */
  pdf = 0.5;
}

const sample = new BsdfSample();

/** Whether the result of `sampleBsdf` depends on its `lobeRandom`. */
export const needsLobeRandom = ({ lobePmf }: Bsdf): boolean =>
  lobePmf[LOBE.DIFFUSE] < 1 && lobePmf[LOBE.OPAQUE] < 1;

/**
 * `random` chooses the direction. The first number of `lobeRandom` chooses the lobe, and the second whether glass
 * reflects or transmits. The next call overwrites the result.
 */
export function sampleBsdf(bsdf: Bsdf, random: Vec2, lobeRandom: Vec2): BsdfSample | undefined {
  const { lobePmf } = bsdf;
  let lobe = 0;
  for (let sum = lobePmf[0]; lobe < LOBE.COAT && lobeRandom[0] >= sum;) sum += lobePmf[++lobe];
  if (!(lobePmf[lobe] > 0)) return undefined;
  if (lobe === LOBE.DIFFUSE) sampleCosineHemisphere(bsdf.normal, random, sample.direction);
  else if (lobe === LOBE.OPAQUE && bsdf.flags & MATERIAL_FLAG.ANISOTROPIC)
    reflect(
      sample.direction.copyScaled(bsdf.wo, -1),
      bsdf.anisotropic.sampleVisibleNormal(bsdf.wo, random, halfVector),
    );
  else return sampleMicrofacets(bsdf, lobe, random, lobeRandom);
  return weighRoughSample(bsdf, bsdf.normal, 1);
}

function sampleMicrofacets(bsdf: Bsdf, lobe: number, random: Vec2, lobeRandom: Vec2): BsdfSample | undefined {
  const { wo } = bsdf;
  const normal = lobe === LOBE.COAT ? bsdf.coatNormal : bsdf.normal;
  const alpha = lobe === LOBE.COAT ? bsdf.coatAlpha : bsdf.alpha;
  if (alpha > 0) sampleVisibleNormal(normal, wo, alpha, random, halfVector);
  else halfVector.copy(normal);
  const isTransmitted =
    lobe === LOBE.GLASS && lobeRandom[1] >= glassReflectance(bsdf, cosineOf(wo, halfVector));
  const direction = sample.direction.copyScaled(wo, -1);
  if (!isTransmitted) reflect(direction, halfVector);
  else if (bsdf.flags & MATERIAL_FLAG.THIN) reflect(reflect(direction, halfVector), normal);
  else refractDirection(direction, halfVector, bsdf.eta);
  const side = isTransmitted ? -1 : 1;
  return alpha > 0 ? weighRoughSample(bsdf, normal, side) : weighSmoothSample(bsdf, lobe, normal, side);
}

const hemisphere = new Vector();

/** A smooth lobe is weighted on its own. `side` is 1 for reflection and -1 for transmission. For glass, `reflected` is still set. */
function weighSmoothSample(bsdf: Bsdf, lobe: number, normal: Vector, side: number): BsdfSample {
  const { weight } = sample;
  const cosine = cosineOf(bsdf.wo, normal);
  if (lobe === LOBE.OPAQUE) weight.copy(bsdf.f0).blend(bsdf.f90, schlickWeight(cosine));
  else if (lobe === LOBE.COAT) weight.splat(bsdf.coat * coatReflectance(cosine));
  else if (side > 0) weight.copyScaled(reflected, bsdf.glass / reflected.magnitude());
  else weight.copyScaled(bsdf.tint, bsdf.glass / etaScaleOf(bsdf));
  weight.scale(1 / bsdf.lobePmf[lobe]);
  reflectIntoHemisphere(sample.direction, hemisphere.copyScaled(bsdf.geometricNormal, side));
  sample.pdf = 0;
  return sample;
}

/** Any other direction is weighted by the value and the pdf of all the lobes that are not smooth. */
function weighRoughSample(bsdf: Bsdf, normal: Vector, side: number): BsdfSample | undefined {
  const { direction } = sample;
  if (side * direction.dot(normal) <= 0 || isReflection(bsdf, direction) !== side > 0) return undefined;
  const { value, pdf } = evaluateBsdf(bsdf, direction);
  if (!(pdf > 1e-20)) return undefined;
  sample.weight.copyScaled(value, 1 / pdf);
  sample.pdf = pdf;
  return sample;
}
