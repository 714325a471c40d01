// The texture mappings that several shapes share, and their gradients.
import { hypot } from '../../core/math/scalar.js';
import { cross, dot, length, normalize, scale, type Vec3 } from '../../core/math/vec3.js';
import type { UvGradients } from './shape.js';

/** Maps the angle of (x, y) from [-π, π] to [0, 1]. The seam lies on the negative x axis. */
export function normalizedAngle(x: number, y: number): number {
  return x === 0 && y === 0 ? 0.5 : 0.5 + Math.atan2(y, x) / (2 * Math.PI);
}

/** Returns the longitude and latitude of a unit vector as a uv: +z maps to (0.5, 0.5), and +y has v = 1. */
export function sphericalUv(unit: Vec3): [number, number] {
  return [normalizedAngle(unit[2], unit[0]), 0.5 + Math.atan2(unit[1], hypot(unit[0], unit[2])) / Math.PI];
}

/** Maps the square from -1 to 1 onto the unit square. */
export function squareUv(x: number, y: number): [number, number] {
  return [0.5 + 0.5 * x, 0.5 + 0.5 * y];
}

/** Returns the gradient at `point` of the angle about the unit vector `axis`, measured in full turns. */
export function normalizedAngleGradient(axis: Vec3, point: Vec3): Vec3 {
  const around = cross(axis, point);
  return scale(around, 1 / (2 * Math.PI * Math.max(dot(around, around), 1e-12 * dot(point, point), 1e-30)));
}

export function sphericalUvGradients(point: Vec3): UvGradients {
  const east = normalizedAngleGradient([0, 1, 0], point);
  return [east, scale(normalize(cross(point, east)), 1 / (Math.PI * Math.max(length(point), 1e-15)))];
}

export const SQUARE_UV_GRADIENTS: UvGradients = [
  [0.5, 0, 0],
  [0, 0.5, 0],
];
