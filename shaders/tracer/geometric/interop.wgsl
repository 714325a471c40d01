// The geometric queries that users call from their own kernels. Their points are in world space, and must be finite.

// If nothing is in range, `object` is -1 and `distance` is the limit that was given.
struct CellwalkClosest {
  position: vec3f,
  distance: f32,
  normal: vec3f,
  object: i32,
  barycentric: vec3f,
  primitive: i32,
  part: i32,
}

fn pointInRenderSpace(point: vec3f) -> vec3f {
  let space = scene.renderSpace;
  return scaleBits(bitcast<vec4u>(vec4f(point - space.origin, 0)), space.exponent, MAX_DISTANCE).xyz - space.remainder;
}

fn cellwalkClosestFiltered(point: vec3f, maxDistance: f32, mask: u32) -> CellwalkClosest {
  rayMask = mask;
  let space = scene.renderSpace;
  let contact = closestContact(pointInRenderSpace(point), scaleBits(vec4u(bitcast<u32>(maxDistance)), space.exponent, MAX_DISTANCE).x);
  let inWorld = scaleBits(bitcast<vec4u>(vec4f(contact.position + space.remainder, contact.distance)), -space.exponent, 0x1p127f);
  if (contact.object < 0) { return CellwalkClosest(vec3f(0), maxDistance, vec3f(0), -1, vec3f(0), -1, -1); }
  return CellwalkClosest(space.origin + inWorld.xyz, inWorld.w, contact.normal, contact.object, contact.barycentric, contact.primitive, contact.part);
}

fn cellwalkContainsFiltered(point: vec3f, mask: u32) -> bool {
  rayMask = mask;
  return sceneContains(pointInRenderSpace(point));
}

fn cellwalkWindingNumberFiltered(point: vec3f, mask: u32) -> f32 {
  rayMask = mask;
  return windingNumberAt(pointInRenderSpace(point));
}

fn cellwalkClosest(point: vec3f, maxDistance: f32) -> CellwalkClosest { return cellwalkClosestFiltered(point, maxDistance, CELLWALK_QUERY_MASK); }
fn cellwalkContains(point: vec3f) -> bool { return cellwalkContainsFiltered(point, CELLWALK_QUERY_MASK); }
fn cellwalkWindingNumber(point: vec3f) -> f32 { return cellwalkWindingNumberFiltered(point, CELLWALK_QUERY_MASK); }
