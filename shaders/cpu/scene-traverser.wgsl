// Whether the hit that was just found in this level ends an any-hit ray. A render with cut-outs defines its own.
#if ${cutouts}
#else
fn isHitOpaque(structure: AccelStructure) -> bool { return true; }
#endif

#if ${checksSides}
// The side that this invocation's rays see: 1 for the front, -1 for the back, and 0 for both.
var<private> raySide: i32;
#endif

// Traces a ray in render space through the whole scene, and leaves the hit in `hit`. Returns false for a miss. With
// `anyHit`, it ends at the first opaque hit that it finds.
fn trace(origin: vec3f, direction: vec3f, tMin: f32, tMax: f32, anyHit: bool) -> bool {
  hit = Hit(tMax, NO_HIT, vec3f(0));
  if ((magnitude(origin) >= MAX_COORDINATE) | (tMin >= tMax) | seesNothing()) { return false; }
  // The uniforms are loaded before the loops, because lavapipe crashes on such a load in a loop that no lane is in.
  let tlas = tlasStructure();
#if ${hasUnboundedLoop}
  let first = scene.unboundedAt;
  let end = first + scene.unboundedCount;
  setRay(origin, direction, tMin);
  for (var entry = first; entry < end; entry++) {
    let reference = references[entry];
    countTest();
    intersectUnboundedIfSeen(tlas, reference);
    if (anyHit && hit.reference != NO_HIT && isHitOpaque(tlas)) { return true; }
  }
#endif
#if ${hasBounded}
#if ${hasMasks}
  var structure = tlas;
  let additions = scene.additionCount;
  for (var next = 0u; !traverse(structure, origin, direction, tMin, anyHit, next > 0u) && next < additions; next++) {
    structure = readAddition(next);
  }
#else
  _ = traverse(tlas, origin, direction, tMin, anyHit, false);
#endif
#endif
  return hit.reference != NO_HIT;
}
