// The general quadric. Its parameters are the ten coefficients (see quadric-equation.ts), followed by the two corners
// of a clipping box if it has one. Its record is a placed record followed by those 16 numbers.
import { compose, scaleAndMove } from '../../core/math/affine.js';
import { includeCorners, isEmptyBox } from '../../core/math/box.js';
import {
  absolute,
  addScaled,
  dot,
  length,
  magnitude,
  normalize,
  readVec3,
  splat,
  type Vec3,
} from '../../core/math/vec3.js';
import { quadraticPart, quadricGradient, quadricRange, quadricValue } from '../quadric-equation.js';
import type { LocalRay } from './local-ray.js';
import { nextCrossing } from './next-crossing.js';
import {
  cellInLocalSpace,
  packPlaced,
  parameterAt,
  PLACED_WORDS,
  placedGradients,
  placeSurface,
  placementOf,
  rayInLocalSpace,
} from './placed.js';
import { FAR } from './ray.js';
import type { OperandShape, StandaloneShape } from './shape.js';

/** Offsets within the record. */
const [COEFFICIENTS, CLIP_MIN, CLIP_MAX] = [PLACED_WORDS, PLACED_WORDS + 10, PLACED_WORDS + 13];
/** The placed record's one parameter. */
const IS_CLIPPED = 0;
/**
 * The clipping box grows by this fraction of its coordinates. A surface that only touches the box, as a cylinder
 * touches its own bounds, is then not cut by rounding.
 */
const CLIP_PADDING = 2 ** -19;

const coefficientsOf = (geometry: Float32Array, at: number) =>
  geometry.subarray(at + COEFFICIENTS, at + CLIP_MIN);

const isWithinClip = (geometry: Float32Array, at: number, point: Vec3) =>
  point.every(
    (value, axis) => value >= geometry[at + CLIP_MIN + axis] && value <= geometry[at + CLIP_MAX + axis],
  );

/** Divides, and returns ±FAR if the quotient would be any larger. */
const clampedQuotient = (numerator: number, denominator: number) =>
  Math.abs(numerator) < FAR * Math.abs(denominator)
    ? numerator / denominator
    : numerator < 0 === denominator < 0
      ? FAR
      : -FAR;

/**
 * Finds the steps s at which the quadric's function along the ray, a s² + 2 b s + c, is zero. It first moves `local` to
 * where that is well conditioned. A root that is out of range is returned as ±FAR.
 */
function quadricRoots(coefficients: Float32Array, local: LocalRay) {
  const direction: Vec3 = [local.dx, local.dy, local.dz];
  const start = (): Vec3 => [local.x, local.y, local.z];
  local.toClosestApproach();
  const a = quadraticPart(coefficients, direction);
  let b = dot(quadricGradient(coefficients, start()), direction) / 2;
  // The discriminant cancels least midway between the roots. Move there, unless that is far away.
  if (Math.abs(b) < 4 * Math.abs(a) * magnitude(start())) {
    local.advance(-b / a);
    b = dot(quadricGradient(coefficients, start()), direction) / 2;
  }
  const c = quadricValue(coefficients, start());
  const discriminant = b * b - a * c;
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(Math.max(discriminant, 0)));
  return { a, c, discriminant, steps: [clampedQuotient(q, a), clampedQuotient(c, q)] };
}

export const quadric: StandaloneShape & OperandShape = {
  name: 'quadric',
  shaderImports: ['geometry/shapes/placed', 'geometry/shapes/next-crossing'],
  recordWords: () => PLACED_WORDS + 16,

  extent(placement, parameters, box) {
    if (parameters.length === 10) return false;
    includeCorners(box, placement, readVec3(parameters, 10), readVec3(parameters, 13));
    return true;
  },

  pack(geometry, at, placement, parameters) {
    // Scale local space to match render space, and the largest coefficient to about 1, so that f32 holds the
    // coefficients at any scale. Both factors are powers of two, and so are exact.
    const unit =
      2 **
      -Math.round(
        Math.log2(Math.max(magnitude(placement.x), magnitude(placement.y), magnitude(placement.z))),
      );
    const coefficients = parameters
      .slice(0, 10)
      .map((coefficient, index) => coefficient * unit ** (index < 6 ? 2 : index < 9 ? 1 : 0));
    const largest = 2 ** Math.round(Math.log2(Math.max(...coefficients.map(Math.abs))));
    const clipped = parameters.length > 10;
    packPlaced(geometry, at, compose(placement, scaleAndMove(splat(unit), [0, 0, 0])), [Number(clipped)]);
    geometry.f32.set(
      coefficients.map((coefficient) => coefficient / largest),
      at + COEFFICIENTS,
    );
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = clipped
        ? [parameters[10 + axis] / unit, parameters[13 + axis] / unit]
        : [-FAR, FAR];
      const padding = CLIP_PADDING * Math.max(-low, high);
      geometry.f32[at + CLIP_MIN + axis] = low - padding;
      geometry.f32[at + CLIP_MAX + axis] = high + padding;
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

  interior: {
    valueRange: quadricRange,

    // This ignores the clipping box, because in a compound a box operand does the clipping.
    nextCrossing(geometry, at, local, after) {
      const coefficients = coefficientsOf(geometry, at);
      const { a, c, discriminant, steps } = quadricRoots(coefficients, local);
      // With no crossing, a and c have the same sign, which the function keeps along the whole ray.
      if (discriminant <= 0) return nextCrossing.setNone(a + c < 0);
      const [low, high] = [Math.min(...steps), Math.max(...steps)];
      const [pastLow, pastHigh] = [low, high].map(
        (step) => step <= -FAR || (step < FAR && local.tAt(step) <= after),
      );
      const inside = (pastLow && !pastHigh) !== a < 0;
      const step = pastLow ? high : low;
      if (pastHigh || step >= FAR) return nextCrossing.setNone(inside);
      const { point } = nextCrossing.setCrossing(inside, local, step);
      return nextCrossing.setNormal(...quadricGradient(coefficients, readVec3(point, 0)));
    },
  },

  overlaps(geometry, at, cell) {
    const local = cellInLocalSpace(geometry, at, cell);
    let meetsClip = false;
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = [geometry[at + CLIP_MIN + axis], geometry[at + CLIP_MAX + axis]];
      meetsClip ||= local[axis] <= low || local[axis + 3] >= high;
      local[axis] = Math.max(local[axis], low);
      local[axis + 3] = Math.min(local[axis + 3], high);
    }
    if (isEmptyBox(local)) return false;
    const [minimum, maximum] = quadricRange(coefficientsOf(geometry, at), local);
    // `contains` finds a solid through the cells on its boundary, and the clipping box is a part of that boundary.
    return minimum <= 0 && (maximum >= 0 || meetsClip);
  },

  intersect(geometry, at, ray, reference) {
    const local = rayInLocalSpace(geometry, at, ray);
    const { discriminant, steps } = quadricRoots(coefficientsOf(geometry, at), local);
    if (discriminant < 0) return;
    for (const step of steps) {
      const point = addScaled([local.x, local.y, local.z], [local.dx, local.dy, local.dz], step);
      if (Math.abs(step) < FAR && isWithinClip(geometry, at, point)) local.recordHit(ray, reference, step);
    }
  },

  contains(geometry, at, ray) {
    const { x, y, z } = rayInLocalSpace(geometry, at, ray);
    return isWithinClip(geometry, at, [x, y, z]) && quadricValue(coefficientsOf(geometry, at), [x, y, z]) < 0;
  },

  uvGradients(geometry, at) {
    const rate = (axis: number) =>
      geometry[parameterAt(at, IS_CLIPPED)]
        ? 1 / (geometry[at + CLIP_MAX + axis] - geometry[at + CLIP_MIN + axis])
        : 1;
    return placedGradients(geometry, at, [
      [rate(0), 0, 0],
      [0, rate(1), 0],
    ]);
  },

  surface(geometry, at, hit, out) {
    const local = hit.toVec3();
    const coefficients = coefficientsOf(geometry, at);
    const gradient = quadricGradient(coefficients, local);
    const normal = normalize(gradient);
    const size = absolute(local);
    // The function's rounding error is proportional to the sizes of its terms. Dividing that by the gradient's length
    // gives the distance by which it can move the surface.
    const termSizes = quadricValue(coefficients.map(Math.abs), size);
    const gradientLength = Math.max(length(gradient), Math.sqrt(termSizes) * 2 ** -12, 1e-30);
    // One Newton step moves the point onto the surface.
    out.position.fromVec3(addScaled(local, normal, -quadricValue(coefficients, local) / gradientLength));
    out.normal.fromVec3(normal);
    out.error.fromVec3(addScaled(size, absolute(normal), termSizes / gradientLength));
    const fraction = (axis: number) =>
      (local[axis] - geometry[at + CLIP_MIN + axis]) /
      (geometry[at + CLIP_MAX + axis] - geometry[at + CLIP_MIN + axis]);
    out.setUv(geometry[parameterAt(at, IS_CLIPPED)] ? [fraction(0), fraction(1)] : [hit.x, hit.y]);
    placeSurface(geometry, at, out);
  },
};
