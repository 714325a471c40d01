// Interpolates the keyframes of an animation sampler, as appendix C of the glTF specification defines it.

export const INTERPOLATIONS = ['LINEAR', 'STEP', 'CUBICSPLINE'] as const;

export interface Keyframes {
  /** In seconds, ascending. */
  times: Float32Array;
  /** One value per time. A cubic spline has three: the in-tangent, the value and the out-tangent. */
  values: Float32Array;
  interpolation: (typeof INTERPOLATIONS)[number];
}

/** Below this angle between two quaternions, in radians, a straight line is as good as the arc. */
const MIN_SLERP_ANGLE = 1e-6;

export function unitQuaternion(quaternion: number[]): number[] {
  const size = Math.hypot(...quaternion);
  return size > 0 ? quaternion.map((part) => part / size) : [0, 0, 0, 1];
}

/** Interpolates along the shorter arc between two unit quaternions. */
function slerp(from: number[], to: number[], t: number): number[] {
  const cosine = from.reduce((sum, part, at) => sum + part * to[at], 0);
  const angle = Math.acos(Math.min(Math.abs(cosine), 1));
  const weightOf = (share: number) =>
    angle < MIN_SLERP_ANGLE ? share : Math.sin(share * angle) / Math.sin(angle);
  return from.map((part, at) => weightOf(1 - t) * part + (cosine < 0 ? -1 : 1) * weightOf(t) * to[at]);
}

/**
 * Returns the value at `time`. The first and last values hold outside the keyframes. A rotation may need
 * normalising afterwards.
 */
export function interpolate(
  { times, values, interpolation }: Keyframes,
  time: number,
  isRotation: boolean,
): number[] {
  const isCubic = interpolation === 'CUBICSPLINE';
  const width = values.length / times.length / (isCubic ? 3 : 1);
  const element = (index: number) => Array.from(values.subarray(width * index, width * (index + 1)));
  const valueAt = (key: number) => element(isCubic ? 3 * key + 1 : key);
  // The times are f32, so a time of 0.1 must count as having reached the keyframe at 0.1.
  const next = times.findIndex((keyTime) => keyTime > Math.fround(time));
  if (next <= 0) return valueAt(next === 0 ? 0 : times.length - 1);

  const [from, to, duration] = [valueAt(next - 1), valueAt(next), times[next] - times[next - 1]];
  const t = Math.max((time - times[next - 1]) / duration, 0);
  if (interpolation === 'STEP') return from;
  if (!isCubic)
    return isRotation
      ? slerp(unitQuaternion(from), unitQuaternion(to), t)
      : from.map((part, at) => (1 - t) * part + t * to[at]);
  const [outTangent, inTangent] = [element(3 * next - 1), element(3 * next)];
  const blend = t * t * (3 - 2 * t);
  return from.map(
    (part, at) =>
      (1 - blend) * part +
      blend * to[at] +
      duration * t * (1 - t) * ((1 - t) * outTangent[at] - t * inTangent[at]),
  );
}
