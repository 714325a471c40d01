// The twin of src/geometry/rays.ts, which explains each step.
import { RENDER_SPACE } from '../memory-layout';
import { FAR, MAX_COORDINATE } from './host';
import { fastMax, magnitudeOf } from './maths';
import { Ray } from './ray';

function powerOfTwo(exponent: i64): f64 {
  return reinterpret<f64>((1023 + exponent) << 52);
}

/** Sets `ray` from the eight numbers of type `Float` at `at`. Returns false for a ray that cannot hit anything. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- Each type gets its own compiled copy.
export function loadRay<Float extends number>(at: usize, ray: Ray): bool {
  const size = sizeof<Float>();
  const smallest = powerOfTwo(size === 4 ? -126 : -800);
  const largest = size === 4 ? f64(f32.MAX_VALUE) : powerOfTwo(800);
  const rounding = powerOfTwo(size === 4 ? -24 : -50);

  const dx = f64(load<Float>(at + 4 * size));
  const dy = f64(load<Float>(at + 5 * size));
  const dz = f64(load<Float>(at + 6 * size));
  const directionMagnitude = magnitudeOf(dx, dy, dz);
  if (isNaN(dx + dy + dz) || !(directionMagnitude >= smallest && directionMagnitude <= largest)) return false;
  const directionScale = powerOfTwo(1022 - (reinterpret<i64>(directionMagnitude) >> 52));
  ray.directionX = dx * directionScale;
  ray.directionY = dy * directionScale;
  ray.directionZ = dz * directionScale;

  const scale = load<f64>(RENDER_SPACE, 24);
  const x = (f64(load<Float>(at)) - load<f64>(RENDER_SPACE)) * scale;
  const y = (f64(load<Float>(at + size)) - load<f64>(RENDER_SPACE, 8)) * scale;
  const z = (f64(load<Float>(at + 2 * size)) - load<f64>(RENDER_SPACE, 16)) * scale;
  if (!(abs(x) < MAX_COORDINATE && abs(y) < MAX_COORDINATE && abs(z) < MAX_COORDINATE)) return false;
  ray.originX = x;
  ray.originY = y;
  ray.originZ = z;

  const unitsPerT = scale / directionScale;
  const tMin = fastMax(-largest, f64(load<Float>(at + 3 * size)));
  const tMax = -fastMax(-largest, -f64(load<Float>(at + 7 * size)));
  ray.tPerUnit = 1 / unitsPerT;
  ray.tMin = fastMax(-FAR, (tMin + rounding * abs(tMin) + smallest) * unitsPerT);
  ray.t = -fastMax(-FAR, (rounding * abs(tMax) + smallest - tMax) * unitsPerT);
  return ray.tMin < ray.t;
}
