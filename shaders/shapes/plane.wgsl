fn planeIntersect(at: u32, reference: u32) {
  let local = rayInLocalSpace(at);
  if (abs(local.direction.z) < LEAST_SLOPE) { return; }
  let found = advance(local, -local.point.z / local.direction.z);
  _ = offer(found.t, reference, vec3f(found.point.xy, 0));
}

fn planeSurface(at: u32, local: vec3f) -> SurfacePoint {
  return placedSurface(at, local, vec3f(0, 0, 1), local.xy + placedParameters(at).xy, abs(local));
}
