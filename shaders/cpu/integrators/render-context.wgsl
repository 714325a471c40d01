// The parts that all the integrators share: ray casts that respect cut-outs and single-sided faces, and the result of one sample.

// The result of one sample. Every field but `color` describes the camera ray's first hit, or the sky if it missed.
struct SampleResult {
  color: vec3f,
  isHit: bool,
  // The part of `color` that reached the camera without scattering.
  direct: vec3f,
  albedo: vec3f,
  normal: vec3f,
  distance: f32,
}

var<private> sample: SampleResult;
// The number of shadow rays that the sample has cast.
var<private> shadowRayCount: u32;

fn firstHit(interaction: SurfaceInteraction, material: MaterialEval, direct: vec3f) {
  addCount(COUNTER_EYE_HITS, 1u);
  shadowRayCount = 0u;
  sample = SampleResult(direct, true, direct, albedoOf(material), material.normal, interaction.distance);
}

fn firstMiss(sky: vec3f) {
  let color = select(sky, vec3f(0), settings.transparent != 0u);
  sample = SampleResult(color, false, color, vec3f(0), vec3f(0), 0.0);
}

#if ${cutouts}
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

// Returns the nearest hit that is not cut out. A shadow ray ends at any opaque hit instead, and only `found` is set for
// certain. The compiler inlines the whole traversal at each call, so an integrator should have only one per kind of ray.
// A ray that `culls` passes through the unseen side of a single-sided material. Shadow rays do not, and so neither may a
// ray that MIS weighs against one.
fn castRay(start: vec3f, direction: vec3f, limit: f32, isShadow: bool, culls: bool) -> SurfaceInteraction {
  var interaction = SurfaceInteraction();
  var origin = start;
  var passed = 0.0;
  var range = limit;
  var side = 0;
  rayMask = settings.contents.mask;
#if ${skipsHits}
  shadowRayCount += u32(isShadow);
  for (var layer = 0u; layer <= u32(MAX_CUTOUT_LAYERS); layer++) {
#endif
#if ${culling}
    raySide = side;
#endif
    interaction.found = trace(origin, direction, 0.0, range, isShadow);
    let isRetry = HAS_CULLING && side != 0;
    if ((!interaction.found & !isRetry) | (isShadow & !HAS_CUTOUTS)) { return interaction; }
    if (interaction.found) {
      interaction.surface = hitSurface();
      interaction.distance = passed + hit.t;
      interaction.reference = hit.reference;
      interaction.barycentrics = hit.local;
#if ${hasInstances}
      if ((hit.reference & KIND_MASK) == INSTANCE_KIND) { interaction.reference = innerReference; }
      interaction.instance = select(0u, hit.reference, (hit.reference & KIND_MASK) == INSTANCE_KIND);
#endif
      if (HAS_TEXTURES || HAS_COLORS || HAS_ANISOTROPY) { interaction.attributes = hitAttributes(); }
    }
#if ${skipsHits}
    let missedSide = select(0, missedSideOf(interaction.surface, direction), HAS_CULLING && culls);
    side = select(missedSide, 0, isRetry);
    if (side != 0) {
      // Look for a face that lies back to back with this one, because the ray would step over it as it goes on.
      range = hit.t * (1.0 + COINCIDENCE) + 4.0 * clearanceOf(interaction.surface.point);
      continue;
    }
    // How many layers a shadow ray passes before it ends depends on the structure. So it has random numbers of its
    // own, and leaves the sample's stream alone.
    if (missedSide == 0 && !(HAS_CUTOUTS && isCutOut(interaction, select(0u, ~(shadowRayCount * u32(MAX_CUTOUT_LAYERS) + layer), isShadow)))) { break; }
    origin = spawnOrigin(interaction.surface.point, direction);
    passed = interaction.distance;
    range = limit - passed;
  }
#endif
  return interaction;
}

fn intersect(origin: vec3f, direction: vec3f, limit: f32) -> SurfaceInteraction { return castRay(origin, direction, limit, false, true); }
