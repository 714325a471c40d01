fn boxIntersect(at: u32, reference: u32) {
  let local = approach(rayInLocalSpace(at));
  if (!nearUnitCube(local)) { return; }
  let entries = slabEntries(local.point, local.direction);
  let exits = -slabEntries(local.point, -local.direction);
  let entry = largest(entries);
  let exit = least(exits);
  if (entry > exit) { return; }
  let entering = advance(local, entry).t > ray.tMin;
  let found = advance(local, select(exit, entry, entering));

  // Put the point exactly on the face that was crossed, and on no other.
  let order = select(-exits, entries, entering);
  let face = select(select(2u, 1u, order.y >= order.z), 0u, order.x >= max(order.y, order.z));
  let within = clamp(found.point, vec3f(-BELOW_ONE), vec3f(BELOW_ONE));
  _ = offer(found.t, reference, select(within, sign(found.point), vec3u(0, 1, 2) == vec3u(face)));
}

fn boxSurface(at: u32, local: vec3f) -> SurfacePoint {
  let onFace = abs(local) == vec3f(1);
  let across = select(select(local.xy, local.zx, onFace.y), local.yz, onFace.x);
  return placedSurface(at, local, select(vec3f(0), local, onFace), squareUv(across), vec3f(1));
}
