// Looks up textures, filtered over the footprint of a ray cone.
import { TEXTURE, TEXTURE_KIND, type Appearance } from '../../compile/appearance/layout.js';
import { sphericalDirection, type Vec2 } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { SurfacePoint, UvGradients } from '../../geometry/shapes/shape.js';
import type { Words } from '../../core/words.js';
import { imageAt, type Rgba } from './images.js';
import { checkerAt, noiseAt } from './patterns.js';

/** The ellipse in which a ray cone meets a surface (Akenine-Möller and others, 2021). */
export interface Footprint {
  position: Vector;
  uv: Vec2;
  /** The two axes of the ellipse, in uv. */
  axes: [Vec2, Vec2];
  /** The geometric mean of the axes' lengths in render space, by which noise is filtered. */
  width: number;
}

const [uGradient, vGradient] = [new Vector(), new Vector()];
const [across, tangent] = [new Vector(), new Vector()];

const inUv = (axis: Vector, size: number): Vec2 => [size * uGradient.dot(axis), size * vGradient.dot(axis)];

export function footprintOf(
  { position, normal, u, v }: SurfacePoint,
  gradients: UvGradients,
  direction: Vector,
  width: number,
): Footprint {
  uGradient.fromVec3(gradients[0]);
  vGradient.fromVec3(gradients[1]);
  const cosine = Math.max(Math.abs(normal.dot(direction)), 1e-4);
  // A ray along the normal has a round footprint, for which any tangent will do.
  if (across.copy(normal).cross(direction).magnitude() > 0) across.normalize();
  else sphericalDirection(normal, 0, 1, 0, across);
  return {
    position,
    uv: [u, v],
    axes: [inUv(across, width), inUv(tangent.copy(across).cross(normal), width / cosine)],
    width: width / Math.sqrt(cosine),
  };
}

const [rowU, rowV] = [new Vector(), new Vector()];

/** Applies the matrix in `rowU` and `rowV`. `one` is 1 for a point, and 0 for a vector. */
const mapped = (uv: Vec2, one: number): Vec2 => [
  rowU.x * uv[0] + rowU.y * uv[1] + rowU.z * one,
  rowV.x * uv[0] + rowV.y * uv[1] + rowV.z * one,
];

const [noisePoint, color, secondColor] = [new Vector(), new Vector(), new Vector()];

export function textureAt(
  appearance: Appearance,
  at: number,
  { position, uv, axes, width }: Footprint,
): Rgba {
  const { table } = appearance;
  TEXTURE.rowU(table, at, rowU);
  TEXTURE.rowV(table, at, rowV);
  const textureAxes: [Vec2, Vec2] = [mapped(axes[0], 0), mapped(axes[1], 0)];
  const kind = TEXTURE.kind(table, at);
  if (kind === TEXTURE_KIND.IMAGE) return imageAt(appearance, at, mapped(uv, 1), textureAxes);
  const secondWeight =
    kind === TEXTURE_KIND.CHECKER
      ? checkerAt(mapped(uv, 1), textureAxes)
      : noiseAt(
          noisePoint.copy(position).multiply(rowU).add(rowV),
          width * rowU.magnitude(),
          TEXTURE.levels(table, at),
          TEXTURE.seed(table, at),
        );
  TEXTURE.firstColor(table, at, color).blend(TEXTURE.secondColor(table, at, secondColor), secondWeight);
  return [color.x, color.y, color.z, 1];
}

const ZERO = new Vector().splat(0);
const tilted = new Vector();

/**
 * Tilts `normal` as a normal map's `value` says. Red tilts it towards increasing u in the texture's own coordinates, and
 * green towards increasing v.
 */
export function applyNormalMap(
  table: Words,
  at: number,
  value: Vector,
  strength: number,
  normal: Vector,
  gradients: UvGradients,
): void {
  uGradient.fromVec3(gradients[0]);
  vGradient.fromVec3(gradients[1]);
  TEXTURE.rowU(table, at, rowU);
  TEXTURE.rowV(table, at, rowV);
  // The tangent is perpendicular to the gradient of the texture's v, and on the side of the gradient of its u.
  across.copyScaled(uGradient, rowV.x).addScaled(vGradient, rowV.y).cross(normal).normalize(ZERO);
  const side = tangent.copyScaled(uGradient, rowU.x).addScaled(vGradient, rowU.y).dot(across) < 0 ? -1 : 1;
  tilted
    .copy(normal)
    .cross(across)
    .scale(2 * value.y - 1)
    .addScaled(across, side * (2 * value.x - 1));
  normal.copy(
    tilted
      .scale(strength)
      .addScaled(normal, Math.max(2 * value.z - 1, 0))
      .normalize(normal),
  );
}
