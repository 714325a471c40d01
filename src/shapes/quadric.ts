// Twin of shaders/shapes/quadric.wgsl. The parameters are the ten coefficients, then the clipping box if there is one.
import { compose, scaleAndMove } from '../math/affine.js';
import { includeCorners } from '../math/box.js';
import {
  absolute,
  add,
  addScaled,
  dot,
  length,
  magnitude,
  multiply,
  normalize,
  readVec3,
  scale,
  splat,
  type Vec3,
} from '../math/vec3.js';
import { gradientAt, quadraticPart, valueAt } from '../model/quadric.js';
import {
  cellInLocalSpace,
  packPlaced,
  parameterAt,
  PLACED_WORDS,
  placedSurface,
  placementOf,
  rayInLocalSpace,
} from './placed.js';
import { FAR } from './ray.js';
import type { SolidShape } from './shape.js';

const [COEFFICIENTS, CLIP_MIN, CLIP_MAX] = [PLACED_WORDS, PLACED_WORDS + 10, PLACED_WORDS + 13];
const IS_CLIPPED = 0;
/** Lets a surface that only touches its clipping box, as a cylinder does its own bounds, survive rounding. */
export const QUADRIC_CLIP_SLACK = 2 ** -19;

const coefficientsOf = (geometry: Float32Array, at: number) =>
  geometry.subarray(at + COEFFICIENTS, at + CLIP_MIN);

export const quadric: SolidShape = {
  name: 'quadric',
  shaderImports: ['placed'],
  recordWords: PLACED_WORDS + 16,

  extent(placement, parameters, box) {
    if (parameters.length === 10) return false;
    includeCorners(box, placement, readVec3(parameters, 10), readVec3(parameters, 13));
    return true;
  },

  pack(geometry, at, placement, parameters) {
    // Local lengths are made like the scene's, and the coefficients near 1, so that f32 holds them at any scale.
    const unit =
      2 **
      -Math.round(
        Math.log2(Math.max(magnitude(placement.x), magnitude(placement.y), magnitude(placement.z))),
      );
    const terms = parameters
      .slice(0, 10)
      .map((term, index) => term * unit ** (index < 6 ? 2 : index < 9 ? 1 : 0));
    const largest = 2 ** Math.round(Math.log2(Math.max(...terms.map(Math.abs))));
    const clipped = parameters.length > 10;
    packPlaced(geometry, at, compose(placement, scaleAndMove(splat(unit), [0, 0, 0])), [Number(clipped)]);
    geometry.f32.set(
      terms.map((term) => term / largest),
      at + COEFFICIENTS,
    );
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = clipped
        ? [parameters[10 + axis] / unit, parameters[13 + axis] / unit]
        : [-FAR, FAR];
      const slack = QUADRIC_CLIP_SLACK * Math.max(-low, high);
      geometry.f32[at + CLIP_MIN + axis] = low - slack;
      geometry.f32[at + CLIP_MAX + axis] = high + slack;
    }
  },

  bounds(geometry, at, box) {
    if (geometry[parameterAt(at, IS_CLIPPED)] === 0) return false;
    includeCorners(
      box,
      placementOf(geometry, at),
      readVec3(geometry, at + CLIP_MIN),
      readVec3(geometry, at + CLIP_MAX),
    );
    return true;
  },

  /** Whether the function's Taylor series about the cell's centre can reach zero within the cell. */
  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    const center: Vec3 = [0, 0, 0];
    const half: Vec3 = [0, 0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const low = Math.max(local[axis], geometry[at + CLIP_MIN + axis]);
      const high = Math.min(local[axis + 3], geometry[at + CLIP_MAX + axis]);
      if (low > high) return false;
      center[axis] = (low + high) / 2;
      half[axis] = (high - low) / 2;
    }
    const terms = coefficientsOf(geometry, at);
    const change = dot(absolute(gradientAt(terms, center)), half) + quadraticPart(terms.map(Math.abs), half);
    return Math.abs(valueAt(terms, center)) <= change;
  },

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray).approach();
    const terms = coefficientsOf(geometry, at);
    const direction: Vec3 = [local.dx, local.dy, local.dz];
    const start = (): Vec3 => [local.x, local.y, local.z];
    const a = quadraticPart(terms, direction);
    let b = dot(gradientAt(terms, start()), direction) / 2;
    if (Math.abs(b) < 4 * Math.abs(a) * magnitude(start())) {
      local.advance(-b / a);
      b = dot(gradientAt(terms, start()), direction) / 2;
    }
    const c = valueAt(terms, start());
    const discriminant = b * b - a * c;
    if (discriminant < 0) return;
    const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(discriminant));
    for (const step of [q / a, c / q]) {
      const point = addScaled(start(), direction, step);
      const inside = point.every(
        (value, axis) => value >= geometry[at + CLIP_MIN + axis] && value <= geometry[at + CLIP_MAX + axis],
      );
      if (inside) local.offer(ray, reference, step);
    }
  },

  surface(geometry, at, local) {
    const terms = coefficientsOf(geometry, at);
    const gradient = gradientAt(terms, local);
    const normal = normalize(gradient);
    const size = absolute(local);
    // Rounding the function by a share of its terms moves the surface by that over the gradient.
    const termSizes = valueAt(terms.map(Math.abs), size);
    const steepness = Math.max(length(gradient), Math.sqrt(termSizes) * 2 ** -12, 1e-30);
    const point = addScaled(local, normal, -valueAt(terms, local) / steepness);
    const spread = add(size, scale(absolute(normal), termSizes / steepness));
    const share = (axis: number) =>
      (local[axis] - geometry[at + CLIP_MIN + axis]) /
      (geometry[at + CLIP_MAX + axis] - geometry[at + CLIP_MIN + axis]);
    const [u, v] = multiply([share(0), share(1), 0], splat(geometry[parameterAt(at, IS_CLIPPED)]));
    return placedSurface(geometry, at, point, normal, [u, v], spread);
  },
};
