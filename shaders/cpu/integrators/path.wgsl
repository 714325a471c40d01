// Path tracing (Kajiya, 1986), with one light sample per bounce, multiple importance sampling (MIS) and Russian
// roulette.

struct Path {
  origin: vec3f,
  direction: vec3f,
  // The last scattering point, without the offset that `origin` has.
  vertex: LightSampleContext,
  // The pdf with which the BSDF chose `direction`. It is 0 for a camera ray and after a smooth lobe.
  pdf: f32,
  throughput: vec3f,
  // The absorption coefficient of the medium that the ray is in.
  absorption: vec3f,
  // The factor by which refraction has divided the throughput. Leaving the glass undoes it, so Russian roulette leaves
  // it out.
  etaScale: f32,
  // The width of the ray cone at the origin.
  width: f32,
  bounces: u32,
  // The number of those bounces that only went straight through thin glass, on the way from `vertex` to a light. A shadow
  // ray does the same, so they count towards no limit.
  panes: u32,
  // Whether the path has bounced off a diffuse or rough lobe. Only then does it see ambient light.
  anyNonSpecularBounces: bool,
  // The number of reflections in a row on the inside of a surface.
  innerReflections: u32,
  // Whether dispersion has narrowed the path to one `wavelength`, which is as `bsdfOf` takes it.
  isMonochrome: bool,
  wavelength: f32,
}

var<private> path: Path;
var<private> shadowRay: ShadowRay;
// The absorption coefficient of the medium that the shadow ray is in, and the bounces of the light that it brings.
var<private> shadowAbsorption: vec3f;
var<private> shadowBounces: u32;

// The number of bounces that count towards `maxDepth` and `clamp`.
fn pathDepth() -> u32 { return path.bounces - path.panes; }

// The pdf that marks a path's ray from the floor. The floor's shadow rays have already counted the sky for it, and no
// light sample competes with it for an emitter.
const FLOOR_PDF = FAR;

const HAS_SAMPLED_LIGHTS = HAS_ANALYTIC_LIGHTS || HAS_ENVIRONMENT || HAS_EMITTERS || HAS_PORTALS;

fn transmittance(absorption: vec3f, range: f32) -> vec3f {
  if (!HAS_GLASS) { return vec3f(1); }
  return exp(-min(absorption * range, vec3f(80)));
}

// Adds light that has been scattered `bounces` times. The `clamp` option limits it from the second bounce on.
fn addLight(given: vec3f, bounces: u32) {
  // Without a first hit, this is light that the scene throws back on the floor.
  let light = select(given, min(given, vec3f(MAX_FLOOR_GLOW * largest(sample.direct))), HAS_FLOOR && !sample.isHit);
  let isClamped = (bounces >= 2u) & (settings.clamp > 0.0) & (largest(light) > settings.clamp);
  sample.color += light * select(1.0, settings.clamp / max(largest(light), TINY), isClamped);
}

// Returns the absorption coefficient of the medium that a ray enters when it leaves a surface along `direction`.
fn absorptionAlong(material: MaterialEval, outward: vec3f, direction: vec3f) -> vec3f {
  if (!HAS_GLASS || material.transmission == 0.0 || (material.flags & MATERIAL_FLAG_THIN) != 0u) { return path.absorption; }
  return materialAbsorption(material.at) * f32(dot(direction, outward) < 0.0);
}

// Whether a reflected ray heads below the geometric surface, and so needs `liftedOrigin`.
fn needsLift(bsdf: Bsdf, direction: vec3f) -> bool { return dot(direction, bsdf.geometricNormal) <= 0.0 && isReflection(bsdf, direction); }

// Returns the hit as light sampling sees it.
fn receiverOf(point: SurfacePoint, bsdf: Bsdf) -> LightSampleContext { return LightSampleContext(point.position, bsdf.normal * f32(!HAS_GLASS || bsdf.glass == 0.0)); }

// Samples one light, and stores its MIS-weighted contribution in `shadowRay`.
fn prepareShadowRay(interaction: SurfaceInteraction, material: MaterialEval, bsdf: Bsdf) {
  let point = interaction.surface.point;
  let light = sampleLightOrPortal(receiverOf(point, bsdf), path.bounces);
#if ${floor}
  // Only the path's own rays can tell what is seen of the sky below the floor.
  if (light.distance == FAR && light.pdf > 0.0 && floorCovers(point.position, light.direction)) { return; }
#endif
  var bsdfEval = evaluateBsdf(bsdf, light.direction);
  if (HAS_PHONG && HAS_ANALYTIC_LIGHTS && (material.flags & MATERIAL_FLAG_PHONG) != 0u && light.pdf == 0.0 && dot(light.direction, bsdf.geometricNormal) > 0.0) {
    bsdfEval.value += bsdf.f0 * phongHighlight(light.direction, reflect(path.direction, bsdf.normal), materialShininess(material.at)) / PI;
  }
  let weight = misWeight(SAMPLING_LIGHTS, light.pdf, bsdfEval.pdf) / select(max(light.pdf, 1e-12), 1.0, light.pdf == 0.0);
  let contribution = cappedProduct(cappedProduct(light.radiance, bsdfEval.value * weight), path.throughput);
  // The shadow ray starts off the surface, so its direction is corrected to aim at the same point.
  var origin = spawnOrigin(point, light.direction);
  var range = light.distance;
  if (largest(contribution) > 0.0 && needsLift(bsdf, light.direction)) {
    let lifted = liftedOrigin(interaction, bsdf.geometricNormal);
    if (!lifted.isClear) { return; }
    origin = lifted.position;
    let offset = (point.position - origin) + light.direction * range;
    range = min(dot(offset, unit(offset)), FAR);
  }
  let direction = unit((point.position - origin) + light.direction * light.distance);
  shadowRay = ShadowRay(origin, direction, shadowRayLength(range, origin), contribution, light.emitter, path.width);
  shadowAbsorption = absorptionAlong(material, point.normal, direction);
  shadowBounces = pathDepth() + 1u;
}

fn hasShadowRay() -> bool { return HAS_SAMPLED_LIGHTS && largest(shadowRay.light) > 0.0; }

const GLASS_SLOTS = ALL_SLOTS;
fn glassTransmittance(surface: Surface, material: MaterialEval, direction: vec3f) -> vec3f {
  return straightTransmittance(bsdfOf(material, surface, -direction, path.wavelength));
}

// Adds the shadow ray's light, if it arrives.
fn finishShadowRay() {
  let traced = traceShadowRay(shadowRay);
  addLight(traced.light * transmittance(shadowAbsorption, traced.range), shadowBounces);
}

// Returns the probability with which Russian roulette lets a path of this throughput go on.
fn survivalOf(throughput: vec3f) -> f32 {
  let strength = largest(throughput) * path.etaScale;
  return select(f32(strength > TINY), min(strength / ROULETTE_THRESHOLD, 1.0), f32(path.bounces) > BOUNCES_BEFORE_ROULETTE);
}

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

#if ${floor}
// Adds what the path sees on a stage's floor, and bounces off it. Returns false if the path ends.
fn bounceOffFloor() -> bool {
  let isCameraRay = path.bounces == 0u;
  let isInAlpha = isCameraRay & (settings.transparent != 0u);
  let point = floorPointOf(path.origin, path.direction);
  let lit = shadeFloor(point, u32(select(select(1.0, FEW_FLOOR_RAYS, isCameraRay), FLOOR_RAYS, isInAlpha)), path.bounces);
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

// Adds the light that the path's ray has found, and prepares the shadow ray and the next ray. Returns false if the path
// ends.
fn shade(interaction: SurfaceInteraction) -> bool {
  shadowRay.light = vec3f(0);
  if (!interaction.found) {
    guideMiss(path.bounces, path.direction);
#if ${floor}
    if (floorCatches(path.origin, path.direction, path.bounces == 0u)) { return bounceOffFloor(); }
    if (path.pdf == FLOOR_PDF) { return false; }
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
  let isAlive = shade(intersect(path.origin, path.direction, path.pdf == 0.0));
  if (hasShadowRay()) { finishShadowRay(); }
  return isAlive;
}
