// Takes a ray into an instance and its hit back out, with the same operations as src/geometry/shapes/instance.ts.
import { FAR } from './host';
import { fastMax, magnitudeOf } from './maths';
import { NO_HIT, Ray } from './ray';

/** Multiplies a vector by one row of the record's matrix. */
function transform(row: usize, x: f64, y: f64, z: f64): f64 {
  return f64(load<f32>(row)) * x + f64(load<f32>(row, 4)) * y + f64(load<f32>(row, 8)) * z;
}

/** Sets `inner` to the ray in the space of the BLAS. Returns the factor that converts its t to that of `ray`. */
export function enterInstance(record: usize, reference: u32, ray: Ray, inner: Ray): f64 {
  const x = ray.originX - load<f32>(record);
  const y = ray.originY - load<f32>(record, 4);
  const z = ray.originZ - load<f32>(record, 8);
  inner.originX = transform(record + 16, x, y, z);
  inner.originY = transform(record + 32, x, y, z);
  inner.originZ = transform(record + 48, x, y, z);
  const dx = transform(record + 16, ray.directionX, ray.directionY, ray.directionZ);
  const dy = transform(record + 32, ray.directionX, ray.directionY, ray.directionZ);
  const dz = transform(record + 48, ray.directionX, ray.directionY, ray.directionZ);
  const tPerStep = 1 / magnitudeOf(dx, dy, dz);
  inner.directionX = dx * tPerStep;
  inner.directionY = dy * tPerStep;
  inner.directionZ = dz * tPerStep;
  inner.tMin = fastMax((ray.tMin + 1e-15 * abs(ray.tMin)) / tPerStep, -FAR);
  inner.t = -fastMax(-(ray.t + 1e-15 * abs(ray.t)) / tPerStep, -FAR);
  inner.reference = NO_HIT;
  inner.instance = reference;
  return tPerStep;
}

/** Returns whether the hit of `inner` is the nearest so far. */
export function leaveInstance(ray: Ray, inner: Ray, tPerStep: f64): bool {
  ray.steps += inner.steps;
  ray.tests += inner.tests;
  if (inner.reference === NO_HIT) return false;
  if (!ray.recordHit(inner.t * tPerStep, inner.instance, inner.localX, inner.localY, inner.localZ))
    return false;
  ray.innerReference = inner.reference;
  return true;
}
