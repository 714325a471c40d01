// The integrators that stop at the first hit: `ao`, `normals`, `depth` and `cost`.

// Glass occludes like any other surface.
const GLASS_SLOTS = 0u;
fn glassTransmittance(surface: Surface, material: MaterialEval, direction: vec3f) -> vec3f { return vec3f(0); }

fn traceSample(cameraRay: CameraRay) {
#if ${cost}
  let before = counts[COUNTER_STEPS] + counts[COUNTER_TESTS];
#endif
  let interaction = intersect(cameraRay.origin, cameraRay.direction, true);
  firstMiss(vec3f(1));
  if (interaction.found) {
    let material = evaluateMaterial(interaction, cameraRay.direction, settings.coneWidth + settings.spread * interaction.distance, VECTOR_SLOTS);
    firstHit(interaction, material, vec3f(0));
#if ${ao}
    let point = interaction.surface.point;
    let facing = select(1.0, -1.0, dot(point.normal, cameraRay.direction) > 0.0);
    let wi = reflectIntoHemisphere(sampleCosineHemisphere(facing * material.normal, samplePair(DIMENSION_SCATTER)), facing * point.normal);
    sample.color = traceShadowRay(ShadowRay(spawnOrigin(point, wi), wi, settings.aoDistance, vec3f(1), 0u, 0.0)).light;
    sample.albedo = vec3f(1);
#elif ${normals}
    sample.color = 0.5 + 0.5 * material.normal;
#else
    sample.color = vec3f(interaction.distance);
#endif
  }
#if ${floor}
  if (!interaction.found && floorCatches(cameraRay.origin, cameraRay.direction, true)) {
    addShadow(vec3f(1), traceShadowRay(floorAmbientRay(floorPointOf(cameraRay.origin, cameraRay.direction))).light);
  }
#endif
#if ${cost}
  sample.color = heatColor(counts[COUNTER_STEPS] + counts[COUNTER_TESTS] - before);
#endif
}
