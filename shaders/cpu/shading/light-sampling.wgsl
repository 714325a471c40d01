// Chooses one light among the analytic lights, the environment and the emitters, and computes the weights of multiple
// importance sampling (MIS) between light sampling and BSDF sampling.

const HAS_EMITTERS = HAS_TRIANGLE_EMITTERS || HAS_EMISSION_FROM_HITS;

fn lightPmf(index: u32) -> f32 {
  return tableFloat(settings.contents.lightCdfAt + index + 1u) - tableFloat(settings.contents.lightCdfAt + index);
}

// Returns the radiance at which a uniform distant disk has an irradiance of 1.
fn diskRadiance(oneMinusCosMax: f32) -> f32 { return 1.0 / (PI * oneMinusCosMax * (2.0 - oneMinusCosMax)); }

fn sampleAnalyticLight(at: u32, point: vec3f, random: vec2f) -> LightSample {
  let incoming = incidentLight(at, point);
  let oneMinusCosMax = lightOneMinusCosMax(at);
  if (oneMinusCosMax == 0.0) { return LightSample(incoming.direction, incoming.distance, incoming.irradiance, 0.0, 0u, false); }
  return LightSample(sampleUniformCone(incoming.direction, oneMinusCosMax, random), incoming.distance, incoming.irradiance * diskRadiance(oneMinusCosMax), 1.0 / (2.0 * PI * oneMinusCosMax), 0u, false);
}

// The pmf of the chosen light is included in the sample's pdf. For a delta light, the radiance is divided by it
// instead.
fn sampleLight(receiver: LightSampleContext, random: vec2f, jitter: f32) -> LightSample {
  let analyticLights = settings.contents.lightCount;
  let lightsAt = settings.contents.lightsAt;
  let treeStart = tableFloat(settings.contents.lightCdfAt + analyticLights + 1u);
  let isInTree = (HAS_ANALYTIC_LIGHTS || HAS_EMITTERS) && random.x >= treeStart;
  var light = LightSample();
  var choice: DiscreteSample;
  var at: u32;
  if (isInTree) {
    let treePmf = lightPmf(analyticLights + 1u);
    if (!(treePmf > 0.0)) { return light; }
    choice = sampleLightTree(receiver, min((random.x - treeStart + jitter * CDF_STEP) / treePmf, BELOW_ONE));
    choice.pmf *= treePmf;
    at = choice.index;
  } else {
    choice = tableSampleDiscrete(settings.contents.lightCdfAt, analyticLights + 1u, random.x, jitter);
    at = lightsAt + choice.index * LIGHT_WORDS;
  }
  if (!(choice.pmf > TINY)) { return light; }
  let remapped = vec2f(choice.remapped, random.y);
  // The emitters come before the analytic lights in the table.
  if (!isInTree && choice.index == analyticLights) {
    if (HAS_ENVIRONMENT) { light = sampleEnvironment(remapped, jitter); }
    light.radiance += settings.contents.ambient * f32(light.pdf > 0.0);
  } else if (at < lightsAt) {
    if (HAS_EMITTERS) { light = sampleEmitter(at, receiver.position, remapped); }
  } else if (HAS_ANALYTIC_LIGHTS) {
    light = sampleAnalyticLight(at, receiver.position, remapped);
  }
  light.radiance = cappedProduct(light.radiance, vec3f(select(1.0 / choice.pmf, 1.0, light.pdf > 0.0)));
  light.pdf *= choice.pmf;
  return light;
}

// Returns the weight of a sample that `strategy` drew with `pdf`, by Veach's power heuristic. A pdf of 0 means that
// only one strategy can find the light, so the sample counts in full.
fn misWeight(strategy: u32, pdf: f32, otherPdf: f32) -> f32 {
  let pdfs = vec2f(pdf, otherPdf) / max(max(pdf, otherPdf), TINY);
  let weight = select(f32(settings.sampling == strategy), pdfs.x * pdfs.x / max(dot(pdfs, pdfs), TINY), settings.sampling == SAMPLING_BOTH);
  return select(weight, 1.0, (pdf == 0.0) | (otherPdf == 0.0));
}

// Returns the solid-angle pdf of `sampleLight` choosing this direction. MIS needs it when a BSDF ray hits an emitter.
fn emitterHitPdf(interaction: SurfaceInteraction, receiver: LightSampleContext, direction: vec3f) -> f32 {
  if (!HAS_EMITTERS) { return 0.0; }
  let at = settings.contents.emittersAt + findEmitter(interaction) * EMITTER_WORDS;
  if (settings.contents.emitterCount == 0u || !isHitOnEmitter(at, interaction) || emitterLeafAt(at) == 0u) { return 0.0; }
  return lightPmf(settings.contents.lightCount + 1u) * lightTreePmf(receiver, emitterLeafAt(at)) * emitterPdf(at, receiver.position, direction);
}

// Returns the solid-angle pdf of `sampleLight` choosing a direction for the sky.
fn skyLightPdf(direction: vec3f) -> f32 {
  if (!HAS_ENVIRONMENT) { return 0.0; }
  return lightPmf(settings.contents.lightCount) * environmentPdf(direction);
}

// Returns the sky and the ambient light as a diffuse or rough lobe sees them, and in w their `skyLightPdf`.
fn scatteredSkyRadiance(direction: vec3f) -> vec4f {
  return vec4f(skyRadiance(direction, false) + settings.contents.ambient, skyLightPdf(direction));
}

// Returns the radiance of the sky, the ambient light and the distant disks for a ray that leaves the scene, with MIS weights.
// `pdf` is the pdf with which the BSDF at `receiver` chose the direction.
fn escapedRadiance(receiver: LightSampleContext, direction: vec3f, pdf: f32, isCameraRay: bool, seesAmbient: bool) -> vec3f {
  var sum = skyRadiance(direction, isCameraRay) + settings.contents.ambient * f32(seesAmbient);
  var skyPdf = skyLightPdf(direction);
  if (HAS_PORTALS) { skyPdf += portalPdfs(receiver, direction, direction).x; }
  sum *= misWeight(SAMPLING_MATERIALS, pdf, skyPdf);
  if (!HAS_ANALYTIC_LIGHTS) { return sum; }
  for (var disk = 0u; disk < settings.contents.distantDiskCount; disk++) {
    let at = settings.contents.lightsAt + disk * LIGHT_WORDS;
    let oneMinusCosMax = lightOneMinusCosMax(at);
    // The squared chord is 2 (1 - cos θ). A cosine this near to 1 would be lost in rounding.
    let chord = direction + lightAxis(at);
    if (dot(chord, chord) <= 2.0 * oneMinusCosMax) {
      sum += lightColor(at) * (diskRadiance(oneMinusCosMax) * misWeight(SAMPLING_MATERIALS, pdf, lightPmf(disk) / (2.0 * PI * oneMinusCosMax)));
    }
  }
  return sum;
}
