// Filters image textures. The twin leaves each bilinear lookup to a texture unit; docs/guarantees.md bounds the
// difference.
import { COVERAGE, coverageOf, MIN_COVERAGE } from '../../compile/appearance/coverage.js';
import { TEXTURE, WRAP, type Appearance } from '../../compile/appearance/layout.js';
import { LINEAR_FROM_BYTE } from '../../compile/appearance/mip-maps.js';
import type { Vec2 } from '../../core/math/directions.js';
import { clamp, hypot } from '../../core/math/scalar.js';
import { SHADING } from '../../film/settings.js';

export type Rgba = [number, number, number, number];

function wrapTexel(texel: number, size: number, mode: number): number {
  if (texel >= 0 && texel < size) return texel;
  if (mode === WRAP.CLAMP) return clamp(texel, 0, size - 1);
  const position = (texel + 2 * size) % (2 * size);
  return mode === WRAP.MIRROR ? Math.min(position, 2 * size - 1 - position) : position % size;
}

/** Brings a coordinate into [0, 2], which is one period of both the repeating and the mirrored wrap mode. */
const reduceCoordinate = (coordinate: number, mode: number) =>
  mode === WRAP.CLAMP ? clamp(coordinate, 0, 1) : coordinate - 2 * Math.floor(coordinate / 2);

/**
 * Adds `weight` times a bilinear lookup in one mip level to `sum`. Each colour is also weighted by its coverage, and the
 * sum of the colours' weights is returned.
 */
function addBilinear(
  { table, images }: Appearance,
  at: number,
  level: number,
  u: number,
  v: number,
  weight: number,
  sum: Rgba,
): number {
  const width = Math.max(TEXTURE.width(table, at) >> level, 1);
  const height = Math.max(TEXTURE.height(table, at) >> level, 1);
  const wrapU = TEXTURE.wrapU(table, at);
  const wrapV = TEXTURE.wrapV(table, at);
  const isSrgb = TEXTURE.isSrgb(table, at);
  let x = reduceCoordinate(u, wrapU) * width - 0.5;
  let y = reduceCoordinate(1 - v, wrapV) * height - 0.5;
  if (level === 0 && TEXTURE.isNearest(table, at)) {
    x = Math.round(x);
    y = Math.round(y);
  }
  const { levels, coverageRule } = images[TEXTURE.image(table, at)];
  const bytes = levels[level];
  let colorWeights = 0;
  for (let corner = 0; corner < 4; corner++) {
    const column = Math.floor(x) + (corner & 1);
    const row = Math.floor(y) + (corner >> 1);
    const cornerWeight = weight * (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
    const texel = wrapTexel(row, height, wrapV) * width + wrapTexel(column, width, wrapU);
    const alpha = bytes[4 * texel + 3];
    const colorWeight =
      coverageRule === COVERAGE.OPAQUE
        ? cornerWeight
        : cornerWeight * Math.max(coverageOf(coverageRule, level, alpha), MIN_COVERAGE);
    for (let channel = 0; channel < 3; channel++) {
      const byte = bytes[4 * texel + channel];
      sum[channel] += colorWeight * (isSrgb ? LINEAR_FROM_BYTE[byte] : byte / 255);
    }
    sum[3] += cornerWeight * (alpha / 255);
    colorWeights += colorWeight;
  }
  return colorWeights;
}

/** Filters anisotropically: it averages a few trilinear lookups along the longer axis of the footprint. */
export function imageAt(appearance: Appearance, at: number, uv: Vec2, axes: [Vec2, Vec2]): Rgba {
  const { table, images } = appearance;
  const width = TEXTURE.width(table, at);
  const height = TEXTURE.height(table, at);
  const first = hypot(axes[0][0] * width, axes[0][1] * height);
  const second = hypot(axes[1][0] * width, axes[1][1] * height);
  const longer = Math.max(first, second);
  const shorter = Math.max(Math.min(first, second), 1);
  const axis = axes[+(second > first)];
  const taps = clamp(Math.ceil(longer / shorter), 1, SHADING.MAX_ANISOTROPIC_TAPS);
  // If the footprint needs more than the maximum of taps, a coarser level makes them overlap. Otherwise a pattern would
  // alias through the gaps.
  const level = Math.min(
    Math.log2(Math.max(shorter, longer / (SHADING.MAX_ANISOTROPIC_TAPS - 1))),
    TEXTURE.levels(table, at) - 1,
  );
  const sum: Rgba = [0, 0, 0, 0];
  let colorWeights = 0;
  for (let tap = 0; tap < taps; tap++) {
    const along = (tap + 0.5) / taps - 0.5;
    for (let mip = Math.floor(level); mip < level + 1; mip++)
      colorWeights += addBilinear(
        appearance,
        at,
        mip,
        uv[0] + along * axis[0],
        uv[1] + along * axis[1],
        (1 - Math.abs(level - mip)) / taps,
        sum,
      );
  }
  if (images[TEXTURE.image(table, at)].coverageRule !== COVERAGE.OPAQUE)
    for (let channel = 0; channel < 3; channel++) sum[channel] /= colorWeights;
  return sum;
}
