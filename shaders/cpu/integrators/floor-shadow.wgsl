// The shadow rays of a stage's floor. Each integrator traces them in the same loop as its other shadow rays, so that the
// kernel has no further copy of the traversal, and lanes on the floor do not wait for lanes on a surface.

const GOLDEN_FRACTION = 0.618033989;

// Returns one of a point's `rays` shadow rays. Together they bring the fraction of the light that reaches the point. They are
// distributed exactly as that light is, so each counts the same, and a point that nothing shades has no noise.
fn floorShadowRay(point: FloorPoint, index: u32, rays: u32, bounces: u32) -> ShadowRay {
  // The rays form a Fibonacci lattice, which the sample shifts.
  let shift = samplePair(DIMENSION_LIGHT + DIMENSION_PER_BOUNCE * bounces);
  let toLight = sampleFloorLight(point, vec2f((f32(index) + shift.x) / f32(rays), fract(shift.y + f32(index) * GOLDEN_FRACTION)));
  // A point that gets no light shows no shadow, so its rays have no length.
  let range = select(0.0, shadowRayLength(toLight.w, point.position), point.irradiance > MIN_FLOOR_IRRADIANCE);
  return ShadowRay(point.position, toLight.xyz, range, vec3f(1.0 / f32(rays)), 0u, 0.0);
}

// Returns a ray that tests whether a point sees an even sky within `aoDistance`.
fn floorAmbientRay(point: FloorPoint) -> ShadowRay {
  return ShadowRay(point.position, sampleCosineHemisphere(UP, samplePair(DIMENSION_SCATTER)), settings.aoDistance, vec3f(1), 0u, 0.0);
}

// Darkens the `sky` that a sample's result already holds, where the camera sees the floor.
fn addShadow(sky: vec3f, lit: vec3f) {
  let shadow = saturate(1.0 - lit);
  if (settings.transparent == 0u) { sample.color = max(sample.color - sky * shadow, vec3f(0)); }
  sample.showsFloor = true;
  sample.skyFraction *= 1.0 - min(dot(shadow, LUMINANCE), 1.0);
}
