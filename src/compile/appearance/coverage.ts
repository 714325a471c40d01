// A texel's coverage is the share of rays that it stops. Filters weight colours by it, because the colour under a clear
// texel, which is often black, is never seen. The images stay unpremultiplied, so faint texels keep all their 8 bits.
import type { Material, TextureSlots } from '../../scene/material-schema.js';
import type { ImageTexture } from '../../scene/texture-schema.js';

/**
 * An image's coverage rule is one of these, or a number from 1 to 255 for a mask: the least alpha byte that is not cut
 * out. Beyond level 0, the alpha of an image with a rule other than OPAQUE holds its mean coverage.
 */
export const COVERAGE = { OPAQUE: 0, BLEND: 256 } as const;

/** The weight of a clear texel. Where all texels are clear, it makes a filter return their plain mean. */
export const MIN_COVERAGE = 1e-8;

export type CoveredTexture = ImageTexture & { coverageRule?: number };

/** Returns the coverage, from 0 to 1, of a texel of a mip level. `rule` must not be OPAQUE. */
export const coverageOf = (rule: number, level: number, alphaByte: number): number =>
  level > 0 || rule === COVERAGE.BLEND ? alphaByte / 255 : +(alphaByte >= rule);

function ruleOf({ alpha, alphaCutoff, alphaMode = alpha < 1 ? 'blend' : 'opaque' }: Material): number {
  if (alphaMode === 'blend') return COVERAGE.BLEND;
  if (alphaMode !== 'mask' || alphaCutoff === 0) return COVERAGE.OPAQUE;
  return Math.min(Math.ceil((255 * alphaCutoff) / alpha), 255);
}

/** Gives a coverage rule to the image whose alpha cuts the material out, also where that image is the emission. */
export function withCoverageRule(material: Material): Material {
  const { texture, emissiveTexture }: TextureSlots = material;
  const coverageRule = ruleOf(material);
  if (coverageRule === COVERAGE.OPAQUE || texture?.type !== 'image') return material;
  const emitsImage = emissiveTexture?.type === 'image' && emissiveTexture.data === texture.data;
  const covered = (image: ImageTexture): CoveredTexture => ({ ...image, coverageRule });
  return {
    ...material,
    texture: covered(texture),
    ...(emitsImage && { emissiveTexture: covered(emissiveTexture) }),
  };
}
