import { MATERIAL_FLAG } from '../appearance/layout.js';
import {
  cosineSample,
  fresnel,
  grazing,
  onSide,
  reflect,
  refract,
  refractedCosine,
  type Pair,
} from '../math/directions.js';
import { facetDensity, facetSample, unshadowed } from '../math/ggx.js';
import { mix } from '../math/scalar.js';
import { add, addScaled, blend, dot, normalize, scale, splat, type Vec3 } from '../math/vec3.js';
import { cosineOf, type Bsdf } from './bsdf.js';
import { SHADING } from './settings.js';

// Evaluates and samples a Bsdf. Twin of shaders/shading/scatter.wgsl.

export interface Scattering {
  /** The BSDF times the cosine. */
  value: Vec3;
  /** With which `sampleScattering` gives this direction. */
  density: number;
}

const glassReflectance = ({ flags, eta }: Bsdf, cosine: number) =>
  flags & MATERIAL_FLAG.PHONG ? +(refractedCosine(cosine, eta) === 0) : fresnel(cosine, eta);

/** Light that enters a denser medium is gathered into a narrower cone. */
export const squeezeOf = ({ flags, eta }: Bsdf): number => (flags & MATERIAL_FLAG.THIN ? 1 : eta * eta);

const coatReflectance = (cosine: number) => mix(SHADING.COAT_REFLECTANCE, 1, grazing(cosine));

/** Of all but the smooth lobes, which no given direction meets. */
export function scatteringOf(bsdf: Bsdf, light: Vec3): Scattering {
  const { view, normal, alpha, eta, chances } = bsdf;
  const [cosine, isAbove] = [dot(light, normal), dot(light, bsdf.side) > 0];
  let value = splat(0);
  let density = 0;
  if (isAbove && cosine > 0)
    [value, density] = [scale(bsdf.diffuse, cosine / Math.PI), (chances[0] * cosine) / Math.PI];

  if (alpha > 0 && isAbove === cosine > 0) {
    const bends = !isAbove && !(bsdf.flags & MATERIAL_FLAG.THIN);
    const sum = add(view, isAbove ? light : bends ? scale(light, eta) : reflect(light, normal));
    const facet = scale(normalize(sum), dot(sum, normal) < 0 ? -1 : 1);
    const [toView, toLight, viewCosine] = [dot(view, facet), dot(light, facet), cosineOf(view, normal)];
    const spread = bends
      ? (Math.max(toView, 0) * eta * eta * Math.max(-toLight, 0)) / Math.max(dot(sum, sum), 1e-12)
      : 0.25;
    const facets = spread * facetDensity(normal, facet, viewCosine, alpha);
    const reflectance = glassReflectance(bsdf, Math.max(toView, 0));
    const color = isAbove
      ? add(blend(bsdf.headOn, bsdf.edgeOn, grazing(toView)), splat(bsdf.glass * reflectance))
      : scale(bsdf.tint, (bsdf.glass * (1 - reflectance)) / squeezeOf(bsdf));
    value = addScaled(value, color, facets * unshadowed(viewCosine, Math.abs(cosine), alpha));
    density += facets * (isAbove ? chances[1] + chances[2] * reflectance : chances[2] * (1 - reflectance));
  }

  const coatCosine = dot(light, bsdf.coatNormal);
  if (bsdf.coatAlpha > 0 && isAbove && coatCosine > 0) {
    const [facet, viewCosine] = [normalize(add(view, light)), cosineOf(view, bsdf.coatNormal)];
    const facets = facetDensity(bsdf.coatNormal, facet, viewCosine, bsdf.coatAlpha) / 4;
    value = add(
      value,
      splat(
        facets *
          bsdf.coat *
          coatReflectance(dot(view, facet)) *
          unshadowed(viewCosine, coatCosine, bsdf.coatAlpha),
      ),
    );
    density += facets * chances[3];
  }
  return { value, density };
}

export interface Bounce {
  direction: Vec3;
  /** The scattering's value over its density. */
  weight: Vec3;
  /** 0 for a smooth lobe. */
  density: number;
}

/** The first of `choices` picks the lobe, and the second whether glass reflects. */
export function sampleScattering(bsdf: Bsdf, random: Pair, choices: Pair): Bounce | undefined {
  const { view, side, chances } = bsdf;
  let lobe = 0;
  for (let sum = chances[0]; lobe < 3 && choices[0] >= sum;) sum += chances[++lobe];
  if (!(chances[lobe] > 0)) return undefined;
  const [normal, alpha] = lobe === 3 ? [bsdf.coatNormal, bsdf.coatAlpha] : [bsdf.normal, bsdf.alpha];
  const facet = lobe > 0 && alpha > 0 ? facetSample(normal, view, alpha, random) : normal;
  const cosine = cosineOf(view, facet);
  const passes = lobe === 2 && choices[1] >= glassReflectance(bsdf, cosine);
  let direction = lobe === 0 ? cosineSample(normal, random) : reflect(scale(view, -1), facet);
  if (passes)
    direction =
      bsdf.flags & MATERIAL_FLAG.THIN
        ? reflect(direction, normal)
        : refract(scale(view, -1), facet, bsdf.eta);
  const sign = passes ? -1 : 1;

  if (lobe > 0 && alpha === 0) {
    const glass = passes ? scale(bsdf.tint, bsdf.glass / squeezeOf(bsdf)) : splat(bsdf.glass);
    const color =
      lobe === 1
        ? blend(bsdf.headOn, bsdf.edgeOn, grazing(cosine))
        : lobe === 2
          ? glass
          : splat(bsdf.coat * coatReflectance(cosine));
    return {
      direction: onSide(direction, scale(side, sign)),
      weight: scale(color, 1 / chances[lobe]),
      density: 0,
    };
  }
  if (sign * dot(direction, normal) <= 0 || sign * dot(direction, side) <= 0) return undefined;
  const { value, density } = scatteringOf(bsdf, direction);
  return density > 1e-20 ? { direction, weight: scale(value, 1 / density), density } : undefined;
}
