// Traces a shadow ray. It passes cut-outs, blended surfaces and thin glass, and loses the light that they hold back.
//
// Each integrator defines `glassTransmittance`, which returns the fraction of the light that goes straight through thin
// glass, and GLASS_SLOTS, the textures that this depends on. It agrees with what the integrator's other rays see there.

struct ShadowRay {
  origin: vec3f,
  direction: vec3f,
  // The ray's length. For a ray with an `emitter`, tracing sets it to the distance of the hit.
  range: f32,
  // The light that the ray brings if nothing is in its way. Tracing scales it to the light that arrives.
  light: vec3f,
  // As in `LightSample`: the record of an emitter that the ray must hit, and whose emission multiplies `light`, or 0.
  emitter: u32,
  // The width of the ray cone at the origin.
  width: f32,
}

// Returns the ray with the light that arrives. The compiler inlines the whole traversal at each call.
fn traceShadowRay(given: ShadowRay) -> ShadowRay {
  var shadow = given;
  let needsHit = HAS_EMISSION_FROM_HITS && shadow.emitter != 0u;
  let limit = select(shadow.range, FAR, needsHit);
  let spread = settings.spread;
  var origin = shadow.origin;
  var passed = 0.0;
  var transmitted = vec3f(1);
  var gathered = vec3f(0);
  addCount(COUNTER_SHADOW, 1u);
  rayMask = settings.contents.mask;
#if ${culling}
  raySide = 0;
#endif
#if ${passesShadowRays}
  for (var layer = 0u; largest(transmitted) > 0.0; layer++) {
#endif
    // Unless it looks for an emitter, a ray ends at any opaque hit, and otherwise finds the nearest.
    let isFound = trace(origin, shadow.direction, 0.0, limit - passed, !needsHit);
    if (!isFound | (!needsHit & !HAS_CUTOUTS & !HAS_THIN_GLASS)) {
      shadow.light = cappedProduct(shadow.light, select(transmitted * f32(!isFound), gathered, needsHit));
      return shadow;
    }
    let interaction = describeHit(passed);
    let opacity = opacityOf(interaction);
    let isGlass = HAS_THIN_GLASS && (materialFlags(interaction.surface.material * MATERIAL_WORDS) & MATERIAL_FLAG_THIN_GLASS) != 0u;
    var isOnEmitter = false;
#if ${emissionFromHits}
    isOnEmitter = needsHit && isHitOnEmitter(shadow.emitter, interaction);
#endif
    var passing = vec3f(0);
    if (opacity > 0.0 && (isGlass || isOnEmitter)) {
      let material = evaluateMaterial(interaction, shadow.direction, shadow.width + spread * interaction.distance, select(EMISSION_SLOTS, GLASS_SLOTS, isGlass));
      if (isOnEmitter) {
        gathered += opacity * transmitted * material.emission;
        shadow.range = interaction.distance;
      }
      if (isGlass) { passing = glassTransmittance(interaction.surface, material, shadow.direction); }
    }
#if ${passesShadowRays}
    transmitted *= mix(vec3f(1), passing, opacity);
    // End a ray that has become too faint to see, without bias. How many layers a ray meets before an opaque one depends
    // on the structure. So the random numbers have dimensions of their own, and leave the sample's stream alone.
    let survival = min(largest(transmitted) / MIN_RAY_WEIGHT, 1.0);
    let survives = layer < u32(MAX_CUTOUT_LAYERS) && (survival == 1.0 || (survival > TINY && samplePair(~layer).x < survival));
    transmitted *= f32(survives) / max(survival, TINY);
    origin = spawnOrigin(interaction.surface.point, shadow.direction);
    passed = interaction.distance;
  }
#endif
  shadow.light = cappedProduct(shadow.light, gathered);
  return shadow;
}
