// The parts that all the integrators share: ray casts that respect cut-outs, and the result of one sample.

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
fn castRay(start: vec3f, direction: vec3f, limit: f32, isShadow: bool) -> SurfaceInteraction {
  var interaction = SurfaceInteraction();
  var origin = start;
  rayMask = settings.contents.mask;
#if ${cutouts}
  shadowRayCount += u32(isShadow);
  for (var layer = 0u; layer <= u32(MAX_CUTOUT_LAYERS); layer++) {
#endif
    interaction.found = trace(origin, direction, 0.0, limit - interaction.distance, isShadow);
    if (!interaction.found | (isShadow & !HAS_CUTOUTS)) { return interaction; }
    interaction.surface = hitSurface();
    interaction.distance += hit.t;
    interaction.reference = hit.reference;
#if ${hasInstances}
    if ((hit.reference & KIND_MASK) == INSTANCE_KIND) { interaction.reference = innerReference; }
    interaction.instance = select(0u, hit.reference, (hit.reference & KIND_MASK) == INSTANCE_KIND);
#endif
    if (HAS_TEXTURES || HAS_COLORS) { interaction.attributes = hitAttributes(); }
#if ${cutouts}
    // How many layers a shadow ray passes before it ends depends on the structure. So it has random numbers of its
    // own, and leaves the sample's stream alone.
    if (!isCutOut(interaction, select(0u, ~(shadowRayCount * u32(MAX_CUTOUT_LAYERS) + layer), isShadow))) { break; }
    origin = spawnOrigin(interaction.surface.point, direction);
  }
#endif
  return interaction;
}

fn intersect(origin: vec3f, direction: vec3f, limit: f32) -> SurfaceInteraction { return castRay(origin, direction, limit, false); }
