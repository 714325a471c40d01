// Whether a point is inside anything that a structure holds. A ray along +z comes by the border of every such thing.
// A solid answers for itself, and a closed mesh holds the point if the ray crosses it an odd number of times.
fn structureContains(structure: Structure, point: vec3f) -> bool {
  if (any(point < structure.low) | any(point > structure.high)) { return false; }
  // The hashes of the bodies that were crossed an odd number of times.
  var oddBodies = 0u;
  // Several cells may list a triangle, and it must count once. So each walk keeps the lowest few references that
  // are above those already counted, and another follows if that list was filled.
  var counted = NO_HIT;
  loop {
    var kept: array<u32, CROSSINGS_KEPT>;
    for (var slot = 0u; slot < CROSSINGS_KEPT; slot++) { kept[slot] = ~0u; }
    aimUpFrom(point);
    startWalk(structure, 0.0, (structure.high.z - point.z) + 2.0 * BLUR * (magnitude(structure.low) + magnitude(structure.high)));
    for (var run = nextLeaf(structure); run.x < run.y; run = nextLeaf(structure)) {
      for (var entry = run.x; entry < run.y; entry++) {
        let reference = references[structure.referenceBase + entry];
        let at = structure.geometryBase + (reference >> KIND_BITS);
        if (bodyOf(structure, reference) == 0u) { continue; }
        if ((reference & KIND_MASK) != TRIANGLE_KIND) {
          if (primitiveContains(at, reference)) { return true; }
        } else if (reference > counted && triangleIsAbove(at, point)) {
          var carried = reference;
          for (var slot = 0u; slot < CROSSINGS_KEPT; slot++) {
            let held = kept[slot];
            kept[slot] = min(held, carried);
            carried = select(max(held, carried), ~0u, held == carried);
          }
        }
      }
    }
    for (var slot = 0u; slot < CROSSINGS_KEPT && kept[slot] != ~0u; slot++) {
      oddBodies ^= hash(bodyOf(structure, kept[slot]));
    }
    counted = kept[CROSSINGS_KEPT - 1u];
    if (counted == ~0u) { break; }
  }
  return oddBodies != 0u;
}
