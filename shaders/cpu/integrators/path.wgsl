// Path tracing (Kajiya, 1986), with one light sample per bounce, multiple importance sampling (MIS) and Russian
// roulette.

// Samples the BSDF and plays Russian roulette. Returns false if the path ends here.
fn scatter(interaction: SurfaceInteraction, material: MaterialEval, bsdf: Bsdf) -> bool {
  let point = interaction.surface.point;
  let dimension = DIMENSION_PER_BOUNCE * path.bounces;
  path.bounces++;
  let bsdfSample = sampleBsdf(bsdf, samplePair(dimension + DIMENSION_SCATTER), samplePair(dimension + DIMENSION_LOBE));
  var origin = spawnOrigin(point, bsdfSample.direction);
  if (needsLift(bsdf, bsdfSample.direction)) {
    let lifted = liftedOrigin(interaction, bsdf.geometricNormal);
    if (!lifted.isClear) { return false; }
    origin = lifted.position;
  }
  let isTransmitted = !isReflection(bsdf, bsdfSample.direction);
  // A shadow ray from `vertex` would have passed here too, so the path keeps what MIS needs to weigh the two.
  let isThroughPane = isClearThinGlass(bsdf) && isTransmitted && path.pdf > 0.0;
  path.panes += u32(isThroughPane);
  if (HAS_THIN_GLASS && pathDepth() > settings.maxDepth) { return false; }
  let isInnerReflection = HAS_GLASS && bsdf.glass > 0.0 && !isTransmitted && dot(bsdf.geometricNormal, point.normal) < 0.0;
  if (isTransmitted) { path.etaScale = clamp(path.etaScale * etaScaleOf(bsdf), 1e-6, 1e6); }
  let throughput = min(path.throughput * bsdfSample.weight, vec3f(MAX_THROUGHPUT));
  let survival = survivalOf(throughput);
  if (nextRandom() >= survival) { return false; }
  addCount(COUNTER_REFRACTION, u32(isTransmitted));
  addCount(COUNTER_REFLECTION, u32(!isTransmitted));
  path.origin = origin;
  path.throughput = throughput / survival;
  path.absorption = absorptionAlong(material, point.normal, bsdfSample.direction);
  path.innerReflections = select(0u, path.innerReflections + 1u, isInnerReflection);
  if (isThroughPane) { return true; }
  path.direction = bsdfSample.direction;
  path.vertex = receiverOf(point, bsdf);
  path.pdf = bsdfSample.pdf;
  path.anyNonSpecularBounces |= bsdfSample.pdf > 0.0;
  return true;
}

// Narrows the path to one wavelength. Red fades into green and green into blue, and each channel's mean weight is 1, so
// white light stays white.
fn chooseWavelength() {
  path.isMonochrome = true;
  path.wavelength = 3.0 * samplePair(DIMENSION_WAVELENGTH).x - 1.5;
  path.throughput *= 3.0 * saturate(vec3f(-path.wavelength, 1.0 - abs(path.wavelength), path.wavelength));
}

// Adds the light that the path's ray has found, and prepares the shadow ray and the next ray. Returns false if the path
// ends, or has met a stage's floor.
fn shade(interaction: SurfaceInteraction) -> bool {
  shadowRay.light = vec3f(0);
  if (!interaction.found) {
    guideMiss(path.bounces, path.direction);
#if ${floor}
    if (floorCatches(path.origin, path.direction, path.bounces == 0u) || path.pdf == FLOOR_PDF) { return false; }
#endif
    let sky = escapedRadiance(path.vertex, path.direction, path.pdf, path.bounces == 0u, path.anyNonSpecularBounces);
    if (path.bounces == 0u) { firstMiss(min(sky, vec3f(MAX_RADIANCE))); } else { addLight(cappedProduct(sky, path.throughput * transmittance(path.absorption, FAR)), pathDepth()); }
    return false;
  }

  let point = interaction.surface.point;
  path.width += settings.spread * interaction.distance;
  var material = evaluateMaterial(interaction, path.direction, path.width, ALL_SLOTS);
  // Apply absorption. A ray that hits glass from inside has travelled through that glass, whatever it hit before.
  if (dot(path.direction, point.normal) > 0.0) { path.absorption = absorptionAlong(material, point.normal, -path.direction); }
  path.throughput *= transmittance(path.absorption, interaction.distance);

  // Add the surface's emission. After a bounce, light sampling could have found it too, so it gets an MIS weight.
  let emitted = cappedProduct(material.emission, path.throughput);
  if (path.bounces == 0u) {
    firstHit(interaction, material, emitted);
  } else if (largest(emitted) > 0.0) {
    addLight(emitted * misWeight(SAMPLING_MATERIALS, select(path.pdf, 0.0, HAS_FLOOR && path.pdf == FLOOR_PDF), emitterHitPdf(interaction, path.vertex, path.direction)), pathDepth());
  }
  guideHit(path.bounces, path.direction, interaction, material, transmittance(path.absorption, interaction.distance));
  let isAtMaxDepth = pathDepth() >= settings.maxDepth;
  if (isAtMaxDepth && !(HAS_THIN_GLASS && path.pdf > 0.0 && (material.flags & MATERIAL_FLAG_THIN_GLASS) != 0u)) { return false; }

  if (HAS_DISPERSION && !path.isMonochrome && materialDispersion(material.at) > 0.0 && material.transmission > 0.0 && (material.flags & MATERIAL_FLAG_THIN) == 0u) { chooseWavelength(); }
  if (HAS_GLASS && path.innerReflections >= u32(MAX_SMOOTH_INNER_REFLECTIONS)) { material.normal = point.normal; }

  // Sample a light, and then the direction in which the path continues.
  let bsdf = bsdfOf(material, interaction.surface, -path.direction, path.wavelength);
  if (HAS_SAMPLED_LIGHTS && !isAtMaxDepth) { prepareShadowRay(interaction, material, bsdf); }
  return scatter(interaction, material, bsdf);
}

fn startSample(cameraRay: CameraRay) {
  path = Path(cameraRay.origin, cameraRay.direction, LightSampleContext(), 0.0, vec3f(1), vec3f(0), 1.0, settings.coneWidth, 0u, 0u, false, 0u, false, 0.0);
}

// Advances the path by one bounce, and returns false if it has ended. A lane can then start its next sample while its
// neighbours continue theirs.
fn advanceSample() -> bool {
  let interaction = intersect(path.origin, path.direction, path.pdf == 0.0);
  let isAlive = shade(interaction);
#if ${floor}
  let isOnFloor = !interaction.found && floorCatches(path.origin, path.direction, path.bounces == 0u);
  let rays = select(u32(hasShadowRay()), floorRayCount(), isOnFloor);
  var point = FloorPoint();
  if (isOnFloor) { point = floorPointOf(path.origin, path.direction); }
  var lit = vec3f(0);
  for (var index = 0u; index < rays; index++) {
    if (isOnFloor) { shadowRay = floorShadowRay(point, index, rays, path.bounces); }
    let traced = traceShadowRay(shadowRay);
    if (isOnFloor) { lit += traced.light; } else { finishShadowRay(traced); }
  }
  if (isOnFloor) { return bounceOffFloor(point, lit); }
#else
  if (hasShadowRay()) { finishShadowRay(traceShadowRay(shadowRay)); }
#endif
  return isAlive;
}
