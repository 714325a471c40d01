// Says how a placement changes lengths.
import { determinant, type Affine } from '../../core/math/affine.js';
import { dot, length, normalize, type Vec3 } from '../../core/math/vec3.js';

/** A matrix in f32, such as a glTF node's, is even only to about this fraction. */
const EVEN_WITHIN = 1e-6;

export interface Stretch {
  /** The lengths of the three axes. */
  lengths: Vec3;
  /** Whether the axes stand at right angles. */
  isSquare: boolean;
  /** Whether the placement only turns, mirrors, moves and scales by one factor. */
  isEven: boolean;
  /** No vector grows by more than `most`. */
  most: number;
  /** A vector v gets at least the length of the vector with the components `least[i]` × v[i]. */
  least: Vec3;
}

export const areEqual = (a: number, b: number): boolean => Math.abs(a - b) <= EVEN_WITHIN * a;

export function stretchOf({ x, y, z, origin }: Affine): Stretch {
  const lengths: Vec3 = [length(x), length(y), length(z)];
  const axes = { x: normalize(x), y: normalize(y), z: normalize(z), origin };
  const [xy, yz, zx] = [dot(axes.x, axes.y), dot(axes.y, axes.z), dot(axes.z, axes.x)].map(Math.abs);
  // The eigenvalues of the unit axes' Gram matrix lie within `shear` of 1 (Gershgorin). They sum to 3, so the product of
  // the larger two is at most 9/4.
  const shear = xy + yz + zx - Math.min(xy, yz, zx);
  const smallest = Math.sqrt(Math.max(1 - shear, determinant(axes) ** 2 / 2.25));
  const isSquare = shear <= EVEN_WITHIN;
  return {
    lengths,
    isSquare,
    isEven: isSquare && areEqual(lengths[0], lengths[1]) && areEqual(lengths[0], lengths[2]),
    most: Math.max(...lengths) * Math.sqrt(1 + shear),
    least: [smallest * lengths[0], smallest * lengths[1], smallest * lengths[2]],
  };
}
