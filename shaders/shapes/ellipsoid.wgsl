fn ellipsoidIntersect(at: u32, reference: u32) {
  let local = approach(rayInLocalSpace(at));
  if (!nearUnitCube(local)) { return; }
  let depth = 1.0 - dot(local.point, local.point);
  if (depth >= 0.0) {
    let half = sqrt(depth / max(dot(local.direction, local.direction), 0.5));
    let found = advance(local, select(half, -half, advance(local, -half).t > ray.tMin));
    _ = offer(found.t, reference, found.point);
  }
}

fn ellipsoidSurface(at: u32, local: vec3f) -> SurfacePoint {
  let point = unit(local);
  return placedSurface(at, point, point, globeUv(point), vec3f(1));
}
