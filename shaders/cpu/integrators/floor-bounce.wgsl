// A path's bounce off a stage's floor.

// The pdf that marks a path's ray from the floor. The floor's shadow rays have already counted the sky for it, and no
// light sample competes with it for an emitter.
const FLOOR_PDF = FAR;

#if ${floor}
// Returns the number of shadow rays for the path's point on the floor.
fn floorRayCount() -> u32 { return u32(select(1.0, select(FEW_FLOOR_RAYS, FLOOR_RAYS, settings.transparent != 0u), path.bounces == 0u)); }

// Adds what the path sees on a stage's floor, which is `lit` by that fraction, and bounces off it. Returns false if the path ends.
fn bounceOffFloor(point: FloorPoint, lit: vec3f) -> bool {
  let isCameraRay = path.bounces == 0u;
  let isInAlpha = isCameraRay & (settings.transparent != 0u);
  let sky = min(skyRadiance(path.direction, isCameraRay) + settings.contents.ambient * f32(path.anyNonSpecularBounces), vec3f(MAX_RADIANCE));
  path.throughput *= transmittance(path.absorption, FAR);
  if (isCameraRay) {
    firstMiss(sky);
    addShadow(sky, lit);
  } else {
    addLight(cappedProduct(sky * lit, path.throughput), pathDepth());
  }
  if (isInAlpha | (pathDepth() >= settings.maxDepth)) { return false; }

  // The floor is matt, with the albedo at which its light makes it as bright as the sky behind it.
  let white = max(point.irradiance, TINY) / PI;
  path.throughput *= min(sky, vec3f(white)) / white;
  path.direction = sampleCosineHemisphere(UP, samplePair(DIMENSION_SCATTER + DIMENSION_PER_BOUNCE * path.bounces));
  path.bounces++;
  path.origin = point.position;
  path.vertex.position = point.position;
  path.width += settings.spread * abs(point.distance);
  path.pdf = FLOOR_PDF;
  path.anyNonSpecularBounces = true;
  let survival = survivalOf(path.throughput);
  if (nextRandom() >= survival) { return false; }
  path.throughput /= survival;
  addCount(COUNTER_REFLECTION, 1u);
  return true;
}
#endif
