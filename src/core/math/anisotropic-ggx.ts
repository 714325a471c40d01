// The GGX distribution with two widths, as KHR_materials_anisotropy defines them. The methods mirror ggx.ts.
import { sampleUniformCone, type Vec2 } from './directions.js';
import { MIN_ALPHA } from './ggx.js';
import { clamp, mix } from './scalar.js';
import { Vector } from './vector.js';

const center = new Vector();

export class AnisotropicGgx {
  readonly normal = new Vector();
  readonly tangent = new Vector();
  readonly bitangent = new Vector();
  /** The alphas along the tangent and along the bitangent. The first is never the smaller. */
  alphaT = 0.5;
  alphaB = 0.5;

  /** `direction` need not be perpendicular to `normal`. */
  set(normal: Vector, direction: Vector, roughness: number, strength: number): this {
    this.normal.copy(normal);
    this.bitangent.copy(normal).cross(direction).normalize();
    this.tangent.copy(this.bitangent).cross(normal);
    this.alphaB = Math.max(roughness * roughness, MIN_ALPHA);
    this.alphaT = mix(this.alphaB, 1, strength * strength);
    return this;
  }

  /** Returns where the alpha in the azimuth of `wo` lies between `alphaB`, at 0, and `alphaT`, at 1. */
  azimuthFraction(wo: Vector): number {
    const { alphaT, alphaB } = this;
    const squared = wo.dot(this.tangent) ** 2;
    const along = squared / Math.max(squared + wo.dot(this.bitangent) ** 2, 1e-30);
    const alpha = Math.sqrt(mix(alphaB * alphaB, alphaT * alphaT, along));
    return clamp((along * (alphaT + alphaB)) / (alpha + alphaB), 0, 1);
  }

  /** Returns the pdf of `sampleVisibleNormal` divided by dot(wo, halfVector). */
  visibleNormalPdf(wo: Vector, halfVector: Vector): number {
    const { alphaT, alphaB, normal } = this;
    const width =
      (halfVector.dot(this.tangent) / alphaT) ** 2 +
      (halfVector.dot(this.bitangent) / alphaB) ** 2 +
      halfVector.dot(normal) ** 2;
    return 2 / (Math.PI * alphaT * alphaB * width * width * (wo.dot(normal) + this.maskingRoot(wo)));
  }

  /** Returns G2 / G1(wo). */
  shadowing(wo: Vector, wi: Vector): number {
    const cosineO = wo.dot(this.normal);
    const cosineI = wi.dot(this.normal);
    const root = this.maskingRoot(wo);
    return (cosineI * (cosineO + root)) / Math.max(cosineI * root + cosineO * this.maskingRoot(wi), 1e-30);
  }

  sampleVisibleNormal(wo: Vector, random: Vec2, out: Vector): Vector {
    this.stretch(center.copy(wo));
    return this.stretch(sampleUniformCone(this.normal, 1 + center.dot(this.normal), random, out).add(center));
  }

  private maskingRoot(direction: Vector): number {
    return Math.sqrt(
      (this.alphaT * direction.dot(this.tangent)) ** 2 +
        (this.alphaB * direction.dot(this.bitangent)) ** 2 +
        direction.dot(this.normal) ** 2,
    );
  }

  private stretch(vector: Vector): Vector {
    const { tangent, bitangent } = this;
    return vector
      .addScaled(tangent, (this.alphaT - 1) * vector.dot(tangent))
      .addScaled(bitangent, (this.alphaB - 1) * vector.dot(bitangent))
      .normalize(this.normal);
  }
}
