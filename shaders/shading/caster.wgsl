// What one sample found. All but the colour is of the first surface, or of the sky.
struct Sample {
  color: vec3f,
  isHit: bool,
  // What came straight to the eye.
  direct: vec3f,
  albedo: vec3f,
  normal: vec3f,
  distance: f32,
}

var<private> sample: Sample;

fn firstHit(seen: Sighting, finish: Finish, direct: vec3f) {
  addCount(COUNTER_EYE_HITS, 1u);
  sample = Sample(direct, true, direct, albedoOf(finish), finish.normal, seen.distance);
}

fn firstMiss(sky: vec3f) {
  let color = select(sky, vec3f(0), film.transparent != 0u);
  sample = Sample(color, false, color, vec3f(0), vec3f(0), 0.0);
}

// The nearest surface that is not cut out.
fn sight(start: vec3f, direction: vec3f, limit: f32) -> Sighting {
  var seen = Sighting();
  var origin = start;
#if ${cutouts}
  for (var layer = 0.0; layer <= MOST_LAYERS; layer += 1.0) {
#endif
    seen.found = trace(origin, direction, 0.0, limit - seen.distance, false);
    if (!seen.found) { return seen; }
    seen.surface = hitSurface();
    seen.distance += hit.t;
    seen.reference = hit.reference;
#if ${hasInstances}
    if ((hit.reference & KIND_MASK) == INSTANCE_KIND) { seen.reference = innerReference; }
    seen.instance = select(0u, hit.reference, (hit.reference & KIND_MASK) == INSTANCE_KIND);
#endif
    if (HAS_TEXTURES || HAS_COLORS) { seen.detail = hitDetail(); }
#if ${cutouts}
    if (!isCutOut(seen)) { break; }
    origin = spawnOrigin(seen.surface.point, direction);
  }
#endif
  return seen;
}

fn blocked(origin: vec3f, direction: vec3f, range: f32) -> bool {
#if ${cutouts}
  return sight(origin, direction, range).found;
#else
  return trace(origin, direction, 0.0, range, true);
#endif
}
