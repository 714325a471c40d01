// In a room, most directions that light sampling chooses for the sky end at a wall. So each bounce also draws a direction
// through a portal, and spends its one shadow ray on the more promising of the two. This is resampled importance sampling
// (Talbot and others, 2005). The survivor's light is divided by its probability, so the result has no bias.

// Estimates the irradiance that a sample gives the point if nothing occludes it.
fn resamplingWeight(light: LightSample, receiver: LightSampleContext) -> f32 {
  return min(largest(light.radiance), 1e24) * max(dot(receiver.normal, light.direction), MIN_LIGHT_COSINE) / select(max(light.pdf, 1e-12), 1.0, light.pdf == 0.0);
}

// Returns the probability of tracing `light` and not `portal`. A light that `isHidden` is distant, and misses every portal.
fn resamplingPmf(light: LightSample, isHidden: bool, portal: LightSample, receiver: LightSampleContext) -> f32 {
  let lightWeight = resamplingWeight(light, receiver);
  let portalWeight = resamplingWeight(portal, receiver);
  if (lightWeight == 0.0) { return 0.0; }
  if (portalWeight == 0.0) { return select(1.0, HIDDEN_LIGHT_SHARE, isHidden); }
  let least = select(MIN_LAMP_SHARE, MIN_DISTANT_LIGHT_SHARE, light.distance == FAR);
  return clamp(lightWeight / (lightWeight + portalWeight), least, select(1.0 - least, HIDDEN_LIGHT_SHARE, isHidden));
}

// Returns the light sample for a path's vertex, after `bounces` earlier ones.
fn sampleLightOrPortal(receiver: LightSampleContext, bounces: u32) -> LightSample {
  let random = samplePair(DIMENSION_LIGHT + DIMENSION_PER_BOUNCE * bounces);
  var light = sampleLight(receiver, random, nextRandom());
  if (!HAS_PORTALS) { return light; }
  let direction = samplePortals(receiver, random);
  if (all(direction == vec3f(0))) { return light; }

  // Both samples can find the sky, so each has the sum of their pdfs. That is the balance heuristic.
  let pdfs = portalPdfs(receiver, light.direction, direction);
  if (light.isSky) { light.pdf += pdfs.x; }
  let choices = samplePair(DIMENSION_PORTAL + bounces);
  // A ray that leaves through a portal costs more than a bounce does, so late bounces play Russian roulette for theirs.
  let survival = select(LATE_PORTAL_SURVIVAL, 1.0, f32(bounces) < BOUNCES_BEFORE_ROULETTE);
  var portal = LightSample();
  if (choices.y < survival && pdfs.y > 0.0) {
    let sky = scatteredSkyRadiance(direction);
    portal = LightSample(direction, FAR, sky.rgb, pdfs.y + sky.w, 0u, true);
  }
  let pmf = resamplingPmf(light, (light.distance == FAR) & (pdfs.x == 0.0), portal, receiver);
  if (choices.x >= pmf) { light = portal; }
  light.radiance = cappedProduct(light.radiance, vec3f(1.0 / select((1.0 - pmf) * survival, pmf, choices.x < pmf)));
  return light;
}
