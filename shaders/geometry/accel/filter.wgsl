// Tests a primitive for the ray's mask and side. There is a copy of this for each function that tests shapes.
#if ${checksSides}
// A hit on the wrong side is undone, and the primitive is tested again beyond it. Restarting the whole ray instead would
// skip a face that touches the rejected one.
fn ${test}IfSeen(structure: AccelStructure, reference: u32) {
  if (!isSeen(structure, reference)) { return; }
  let earlier = hit;
  let tMin = ray.tMin;
  for (var skipped = 0u; skipped <= MAX_SKIPPED_SIDES; skipped++) {
    ${test}(structure.geometryBase + (reference >> KIND_BITS), reference);
    if ((raySide == 0) | ((hit.t == earlier.t) & (hit.reference == earlier.reference))) { break; }
    let normal = shapeSurface(structure.geometryBase + (hit.reference >> KIND_BITS), hit.reference, hit.local).normal;
    let isFront = (dot(normal, ray.direction) < 0.0) != (surfaces[partOf(structure, hit.reference) + PART_FLIPPED] != 0u);
    if (isFront == (raySide > 0)) { break; }
    ray.tMin = hit.t + 4.0 * EPSILON * abs(hit.t);
    hit = earlier;
    if ((reference & KIND_MASK) == TRIANGLE_KIND) { break; }
    ray.latestCompound = NO_HIT;
  }
  ray.tMin = tMin;
}
#else
fn ${test}IfSeen(structure: AccelStructure, reference: u32) {
  if (isSeen(structure, reference)) { ${test}(structure.geometryBase + (reference >> KIND_BITS), reference); }
}
#endif
