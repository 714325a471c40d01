// The functions that users call from their own kernels. Every other name in the WGSL that they get has a prefix.

// For a miss, `object` is -1.
struct CellwalkHit {
  normal: vec3f,
  t: f32,
  uv: vec2f,
  object: i32,
  primitive: i32,
}

// The mask of the functions that take none.
const CELLWALK_QUERY_MASK = ${queryMask}u;

// The values of `side`.
const CELLWALK_BOTH = 0i;
const CELLWALK_FRONT = 1i;
const CELLWALK_BACK = -1i;

fn cellwalkIntersectFiltered(origin: vec3f, tMin: f32, direction: vec3f, tMax: f32, mask: u32, side: i32) -> CellwalkHit {
  rayMask = mask;
  raySide = side;
  let query = userRay(bitcast<vec4u>(vec4f(origin, tMin)), bitcast<vec4u>(vec4f(direction, tMax)), scene.renderSpace);
  if (!traceUserRay(query, false)) { return CellwalkHit(vec3f(0), tMax, vec2f(0), -1, -1); }
  let surface = hitSurface();
  return CellwalkHit(surface.point.normal, userDistance(query), surface.point.uv, i32(surface.object), i32(surface.primitive));
}

fn cellwalkOccludedFiltered(origin: vec3f, tMin: f32, direction: vec3f, tMax: f32, mask: u32, side: i32) -> bool {
  rayMask = mask;
  raySide = side;
  return traceUserRay(userRay(bitcast<vec4u>(vec4f(origin, tMin)), bitcast<vec4u>(vec4f(direction, tMax)), scene.renderSpace), true);
}

// Here the side is a constant, so a compiler drops the code that checks it.
fn cellwalkIntersect(origin: vec3f, tMin: f32, direction: vec3f, tMax: f32) -> CellwalkHit {
  return cellwalkIntersectFiltered(origin, tMin, direction, tMax, CELLWALK_QUERY_MASK, CELLWALK_BOTH);
}

fn cellwalkOccluded(origin: vec3f, tMin: f32, direction: vec3f, tMax: f32) -> bool {
  return cellwalkOccludedFiltered(origin, tMin, direction, tMax, CELLWALK_QUERY_MASK, CELLWALK_BOTH);
}
