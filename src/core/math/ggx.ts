// The GGX (Trowbridge-Reitz) microfacet distribution, with Smith's height-correlated masking and shadowing. `wo` points
// towards the viewer. `cosineO` and `cosineI` are the cosines of wo and wi with the normal.
import { sphericalDirection, type Vec2 } from './directions.js';
import { Vector } from './vector.js';

/** A lobe with a smaller alpha is treated as perfectly smooth. */
export const MIN_ALPHA = 1e-3;

/** Returns cos θ (1 + 2Λ), with Smith's Λ. It stays finite at grazing angles, where Λ does not. */
const maskingRoot = (cosine: number, alpha: number) =>
  Math.sqrt(alpha * alpha + (1 - alpha * alpha) * cosine * cosine);

const sine = new Vector();

/** Returns the pdf of `sampleVisibleNormal` divided by dot(wo, halfVector), which is D G1(wo) / cosineO. */
export function visibleNormalPdf(normal: Vector, halfVector: Vector, cosineO: number, alpha: number): number {
  // The sine comes from a cross product, because 1 - cos² would lose a narrow lobe in rounding.
  sine.copy(normal).cross(halfVector);
  const width = sine.dot(sine) / alpha + alpha * normal.dot(halfVector) ** 2;
  return 2 / (Math.PI * width * width * (cosineO + maskingRoot(cosineO, alpha)));
}

/** Returns G2 / G1(wo): the fraction of the microfacets visible from wo that are also visible from wi. */
export function smithShadowing(cosineO: number, cosineI: number, alpha: number): number {
  const root = maskingRoot(cosineO, alpha);
  return (
    (cosineI * (cosineO + root)) / Math.max(cosineI * root + cosineO * maskingRoot(cosineI, alpha), 1e-30)
  );
}

/** Scales the tangential part of `vector` by alpha, in place, and normalises the result. */
function stretch(vector: Vector, normal: Vector, alpha: number): Vector {
  const height = vector.dot(normal);
  return vector
    .scale(alpha)
    .addScaled(normal, (1 - alpha) * height)
    .normalize(normal);
}

const stretched = new Vector();

/** Samples a microfacet normal that is visible from `wo`, by the spherical caps of Dupuy and Benyoub (2023). */
export function sampleVisibleNormal(
  normal: Vector,
  wo: Vector,
  alpha: number,
  random: Vec2,
  out: Vector,
): Vector {
  stretch(stretched.copy(wo), normal, alpha);
  const oneMinusCosine = random[0] * (1 + stretched.dot(normal));
  const capSine = Math.sqrt(Math.max(oneMinusCosine * (2 - oneMinusCosine), 0));
  sphericalDirection(normal, 1 - oneMinusCosine, capSine, random[1], out);
  return stretch(out.add(stretched), normal, alpha);
}
