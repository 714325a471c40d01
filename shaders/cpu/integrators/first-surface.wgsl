// The integrators that stop at the first hit: `ao`, `normals`, `depth` and `cost`.

fn traceSample(cameraRay: CameraRay) {
#if ${cost}
  let before = counts[COUNTER_STEPS] + counts[COUNTER_TESTS];
#endif
  let interaction = intersect(cameraRay.origin, cameraRay.direction, FAR);
  firstMiss(vec3f(1));
  if (interaction.found) {
    let material = evaluateMaterial(interaction, cameraRay.direction, settings.coneWidth + settings.spread * interaction.distance, VECTOR_SLOTS);
    firstHit(interaction, material, vec3f(0));
#if ${ao}
    let point = interaction.surface.point;
    let facing = select(1.0, -1.0, dot(point.normal, cameraRay.direction) > 0.0);
    let wi = reflectIntoHemisphere(sampleCosineHemisphere(facing * material.normal, samplePair(DIMENSION_SCATTER)), facing * point.normal);
    addCount(COUNTER_SHADOW, 1u);
    sample.color = vec3f(f32(!castRay(spawnOrigin(point, wi), wi, settings.aoDistance, true, false).found));
    sample.albedo = vec3f(1);
#elif ${normals}
    sample.color = 0.5 + 0.5 * material.normal;
#else
    sample.color = vec3f(interaction.distance);
#endif
  }
#if ${cost}
  sample.color = heatColor(counts[COUNTER_STEPS] + counts[COUNTER_TESTS] - before);
#endif
}
