// The ray, the hit and the small helpers that every kernel uses.
//
// No shader may produce an infinity or a NaN, because WGSL lets either turn into any value. So every division is
// guarded, and FAR stands in for an infinite distance.

struct Ray {
  origin: vec3f,
  // The direction is scaled so that its largest component is between 1/2 and 1.
  direction: vec3f,
  inverse: vec3f,
  tMin: f32,
  // The width at t = 0 of the cone that acceleration structures trace in place of the ray.
  rayPadding: f32,
  // The largest absolute coordinate of the origin.
  originMagnitude: f32,
  // The direction's dominant axis, named as in pbrt.
  along: u32,
  // The first two rows of the triangle test's matrix, which permutes the axes and shears the ray onto the z axis.
  shearRowX: vec3f,
  shearRowY: vec3f,
  // The last compound that was tested. It is not tested again, since a test is slow and many cells may list it.
  latestCompound: u32,
}

struct Hit {
  // The t of the nearest hit so far, or the end of the ray if there is none.
  t: f32,
  reference: u32,
  // Where the hit lies on its primitive: barycentrics for a triangle, and a local position for other shapes.
  local: vec3f,
}

struct SurfacePoint {
  position: vec3f,
  normal: vec3f,
  uv: vec2f,
  // How far off the surface a new ray must start, on each axis, so that no test hits the surface again.
  error: vec3f,
  // A further offset that applies to each axis in proportion to the new ray's direction.
  errorAlongRay: f32,
}

var<private> ray: Ray;
var<private> hit: Hit;

fn largest(v: vec3f) -> f32 { return max(max(v.x, v.y), v.z); }
fn least(v: vec3f) -> f32 { return min(min(v.x, v.y), v.z); }
fn magnitude(v: vec3f) -> f32 { return largest(abs(v)); }

// Returns v[axis]. On many GPUs, indexing a vector by a variable would move it out of the registers.
fn component(v: vec3f, axis: u32) -> f32 {
  return select(select(v.x, v.y, axis == 1u), v.z, axis == 2u);
}

// Normalises v without overflow or underflow. Returns `fallback` if v is zero or nearly so.
fn unitOr(v: vec3f, fallback: vec3f) -> vec3f {
  let size = magnitude(v);
  return normalize(select(v / max(size, TINY), fallback, size <= TINY));
}

fn unit(v: vec3f) -> vec3f { return unitOr(v, vec3f(0, 0, 1)); }

fn setRay(origin: vec3f, direction: vec3f, tMin: f32) {
  let absDirection = abs(direction);
  ray.origin = origin;
  ray.direction = direction;
  ray.tMin = tMin;
  ray.latestCompound = NO_HIT;
  ray.originMagnitude = magnitude(origin);
  // A zero of either sign counts as positive.
  ray.inverse = select(vec3f(1), vec3f(-1), direction < vec3f(0)) / max(absDirection, vec3f(MIN_SLOPE));
  ray.along = select(select(2u, 1u, absDirection.y >= absDirection.z), 0u,
    absDirection.x >= absDirection.y && absDirection.x >= absDirection.z);
  let zAxis = select(vec3f(0), vec3f(1), vec3u(0, 1, 2) == vec3u(ray.along));
  let shear = direction * component(ray.inverse, ray.along);
  ray.shearRowX = zAxis.zxy - zAxis * shear.yzx;
  ray.shearRowY = zAxis.yzx - zAxis * shear.zxy;
}

// Keeps a hit if it is the nearest so far, and returns whether it did. A tie goes to the lower reference, so the result
// does not depend on the order of the tests.
fn recordHit(t: f32, reference: u32, local: vec3f) -> bool {
  let nearer = (t > ray.tMin) & ((t < hit.t) | ((t == hit.t) & (reference < hit.reference)));
  if (nearer) { hit = Hit(t, reference, local); }
  return nearer;
}

// Reads one row of the geometry buffer. The buffer is declared as integers, because a GPU may flush an integer to zero
// when it is loaded as a float.
fn geometryFloats(at: u32) -> vec4f { return bitcast<vec4f>(geometryRow(at)); }
fn geometryVector(at: u32) -> vec3f { return bitcast<vec3f>(geometryRow(at).xyz); }
