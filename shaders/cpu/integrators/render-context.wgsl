// The parts that all the integrators share: ray casts that respect cut-outs and single-sided faces, and the result of one sample.

// The result of one sample. Every field but `color` describes the camera ray's first hit, or the sky if it missed.
struct SampleResult {
  color: vec3f,
  isHit: bool,
  // The fraction of the sample that shows the sky. Under `whitted`, a part of a ray can pass a blended surface.
  skyFraction: f32,
  // The part of `color` that reached the camera without scattering.
  direct: vec3f,
  albedo: vec3f,
  normal: vec3f,
  distance: f32,
  // Whether the camera ray missed, and met a stage's floor.
  showsFloor: bool,
}

var<private> sample: SampleResult;

fn firstHit(interaction: SurfaceInteraction, material: MaterialEval, direct: vec3f) {
  addCount(COUNTER_EYE_HITS, 1u);
  sample = SampleResult(direct, true, 0.0, direct, albedoOf(material), material.normal, interaction.distance, false);
}

fn firstMiss(sky: vec3f) {
  let color = select(sky, vec3f(0), settings.transparent != 0u);
  sample = SampleResult(color, false, 1.0, color, vec3f(0), vec3f(0), 0.0, false);
}

#if ${passesShadowRays}
// The traversal calls this for each new hit of a shadow ray.
fn isHitOpaque(structure: AccelStructure) -> bool {
  let part = partOf(structure, hit.reference);
  var outer = part;
#if ${hasInstances}
  if (currentInstance != NO_HIT) { outer = partOf(suspended.level.structure, currentInstance); }
#endif
  return isOpaque(inherited(surfaces[part + PART_MATERIAL], tlasMaterial(outer)));
}
#endif

// Describes the hit of the last ray, which started `passed` along a longer one.
fn describeHit(passed: f32) -> SurfaceInteraction {
  var interaction = SurfaceInteraction(true, hitSurface(), passed + hit.t, 0u, hit.reference, hit.local, 1.0, SurfaceAttributes());
#if ${hasInstances}
  if ((hit.reference & KIND_MASK) == INSTANCE_KIND) {
    interaction.instance = hit.reference;
    interaction.reference = innerReference;
  }
#endif
  if (HAS_TEXTURES || HAS_COLORS || HAS_ANISOTROPY) { interaction.attributes = hitAttributes(); }
  return interaction;
}

// `whitted` splits a ray at a blended surface. The other integrators let it pass at random.
fn stopsRay(opacity: f32) -> bool { return opacity == 1.0 || (opacity > 0.0 && (HAS_BLENDING || stopsAtBlending(opacity))); }

// Returns the nearest hit that is not cut out. The compiler inlines the whole traversal at each call, so an integrator
// should have only one. A ray that `culls` passes through the unseen side of a single-sided material. Shadow rays do not,
// and so neither may a ray that MIS weighs against one.
fn intersect(start: vec3f, direction: vec3f, culls: bool) -> SurfaceInteraction {
  var interaction = SurfaceInteraction();
  var origin = start;
  var passed = 0.0;
  var range = FAR;
  var side = 0;
  rayMask = settings.contents.mask;
#if ${skipsHits}
  for (var layer = 0u; layer <= u32(MAX_CUTOUT_LAYERS); layer++) {
#endif
#if ${culling}
    raySide = side;
#endif
    let isFound = trace(origin, direction, 0.0, range, false);
    let isRetry = HAS_CULLING && side != 0;
    if (!isFound & !isRetry) { return SurfaceInteraction(); }
    if (isFound) { interaction = describeHit(passed); }
#if ${skipsHits}
    let missedSide = select(0, missedSideOf(interaction.surface, direction), HAS_CULLING && culls);
    side = select(missedSide, 0, isRetry);
    if (side != 0) {
      // Look for a face that lies back to back with this one, because the ray would step over it as it goes on.
      range = hit.t * (1.0 + COINCIDENCE) + 4.0 * clearanceOf(interaction.surface.point);
      continue;
    }
    if (missedSide == 0) {
      interaction.opacity = opacityOf(interaction);
      if (stopsRay(interaction.opacity)) { break; }
    }
    origin = spawnOrigin(interaction.surface.point, direction);
    passed = interaction.distance;
    range = FAR;
  }
#endif
  return interaction;
}
