// What all placed shapes share. A placed shape is defined in a local space, and an affine map takes it to render space.
// The TypeScript twin describes the record.

// A ray in a shape's local space. Its parameter is called `step`, to tell it from the t of the original ray: point +
// step * direction is the original ray's point at t + step * tPerStep.
struct LocalRay {
  point: vec3f,
  direction: vec3f,
  t: f32,
  tPerStep: f32,
}

// Returns the record's three rows as the columns of a matrix. So v * rows takes a vector to local space, and rows * n
// takes a normal to render space.
fn placedRows(at: u32) -> mat3x3f {
  return mat3x3f(geometryVector(at + 1u), geometryVector(at + 2u), geometryVector(at + 3u));
}

fn placedParameters(at: u32) -> vec3f {
  return bitcast<vec3f>(vec3u(geometryRow(at + 1u).w, geometryRow(at + 2u).w, geometryRow(at + 3u).w));
}

// The largest component of the local direction is scaled to 1 or -1.
fn rayInLocalSpace(at: u32) -> LocalRay {
  let rows = placedRows(at);
  let direction = ray.direction * rows;
  let tPerStep = 1.0 / max(magnitude(direction), TINY);
  return LocalRay((ray.origin - geometryVector(at)) * rows, direction * tPerStep, 0.0, tPerStep);
}

fn advance(local: LocalRay, step: f32) -> LocalRay {
  return LocalRay(local.point + step * local.direction, local.direction, local.t + step * local.tPerStep, local.tPerStep);
}

// Moves the origin to the point nearest the local origin, where a quadratic's terms are small and do not cancel.
fn toClosestApproach(local: LocalRay) -> LocalRay {
  return advance(local, -dot(local.point, local.direction) / max(dot(local.direction, local.direction), 0.5));
}

// Whether the ray's origin is near the cube from -1 to 1. Shapes check this at the closest approach, because squares
// could overflow further out.
fn nearUnitCube(local: LocalRay) -> bool { return magnitude(local.point) < 2.0; }

// Returns the step at which each coordinate of start + step * slope enters the slab from -1 to 1. It leaves the slab at
// -slabEntries(start, -slope).
fn slabEntries(start: vec3f, slope: vec3f) -> vec3f {
  let parallel = abs(slope) < vec3f(MIN_SLOPE);
  let crossing = (select(-start, start, slope < vec3f(0)) - 1.0) / max(abs(slope), vec3f(MIN_SLOPE));
  return select(crossing, select(vec3f(FAR), vec3f(-FAR), abs(start) <= vec3f(1)), parallel);
}

// Takes a point and its normal from local space to render space, and bounds the point's error. `errorScale` is the
// magnitude, on each local axis, of the numbers that an intersection test near `point` works with.
fn placedSurface(at: u32, point: vec3f, normal: vec3f, uv: vec2f, errorScale: vec3f) -> SurfacePoint {
  // Invert the matrix. Each row is first divided by its size, so that the determinant stays within the range of f32.
  let rows = placedRows(at);
  let sizes = max(vec3f(magnitude(rows[0]), magnitude(rows[1]), magnitude(rows[2])), vec3f(TINY));
  let scaled = mat3x3f(rows[0] / sizes.x, rows[1] / sizes.y, rows[2] / sizes.z);
  let adjugate = mat3x3f(cross(scaled[1], scaled[2]), cross(scaled[2], scaled[0]), cross(scaled[0], scaled[1]));
  let det = dot(scaled[0], adjugate[0]);
  // A shear makes the rows nearly dependent, and rounding errors grow as their normalised determinant shrinks.
  let independence = max(abs(det), EPSILON);
  let invScale = select(1.0, -1.0, det < 0.0) / independence / sizes;
  let mappedScale = mat3x3f(abs(adjugate[0]), abs(adjugate[1]), abs(adjugate[2])) * (errorScale * abs(invScale));
  let origin = geometryVector(at);
  let error = EPSILON * (4.0 * abs(origin) + 32.0 * mappedScale / min(independence, 1.0));
  return SurfacePoint(origin + adjugate * (point * invScale), unit(rows * normal), uv, error, 0.0);
}
