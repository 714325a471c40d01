// Whitted's recursive ray tracing (1980), with a stack in place of recursion.

// A ray of the ray tree that has yet to be traced.
struct PendingRay {
  origin: vec3f,
  direction: vec3f,
  // The factor by which the ray's colour counts towards the pixel.
  weight: vec3f,
  depth: u32,
  // The width of the ray cone at the origin.
  width: f32,
  // The number of reflections in a row on the inside of glass.
  innerReflections: u32,
}

// A material, approximated by Phong's model.
struct PhongTerms {
  diffuse: vec3f,
  highlight: vec3f,
  shininess: f32,
  reflection: vec3f,
  // The weight of the light that Fresnel's equations split between refraction and reflection.
  glass: f32,
}

// The traversal of the ray tree is depth first, so the stack holds at most one ray per level, or two with blending.
var<private> rayStack: array<PendingRay, RAY_STACK_SIZE>;
var<private> stackedRays: u32;

// Returns the number of rays added, which is 0 if the ray is too faint to matter.
fn pushRay(parent: PendingRay, point: SurfacePoint, direction: vec3f, factor: vec3f, innerReflections: u32) -> u32 {
  let weight = min(parent.weight * factor, vec3f(MAX_THROUGHPUT));
  if (settings.exhaustive == 0u && largest(weight) < MIN_RAY_WEIGHT) { return 0u; }
  rayStack[stackedRays] = PendingRay(spawnOrigin(point, direction), direction, weight, parent.depth + 1u, parent.width, innerReflections);
  stackedRays++;
  return 1u;
}

fn phongTermsOf(material: MaterialEval) -> PhongTerms {
  let base = material.color * materialDiffuse(material.at);
  let specular = material.specular;
  if ((material.flags & MATERIAL_FLAG_PHONG) != 0u) {
    return PhongTerms(base, vec3f(specular), materialShininess(material.at), vec3f(specular), material.transmission);
  }
  // One ray cannot blur a reflection, so roughness trades the mirror image for diffuse colour and a wider highlight.
  let roughness = material.roughness;
  let opaque = (1.0 - material.metallic) * (1.0 - material.transmission);
  let glass = (1.0 - material.metallic) * material.transmission;
  let gloss = opaque * specular * (1.0 - roughness) * (1.0 - roughness);
  let isTinted = HAS_SPECULAR_TINT && (material.flags & MATERIAL_FLAG_TINTED) != 0u;
  let tint = select(vec3f(1), material.specularColor, isTinted);
  let f0 = min(f0FromIor(materialIor(material.at)) * tint, vec3f(1));
  return PhongTerms(
    // A strong reflection, as of a metal from specular-glossiness, turns matt with roughness as a metal's does.
    base * (opaque + material.metallic * roughness) + f0 * select(0.0, opaque * specular * largest(f0) * roughness, isTinted),
    2.0 * glass + gloss * tint / max(largest(tint), 1.0) + material.color * material.metallic * (2.0 - 1.5 * roughness),
    4.0 / (roughness * roughness + 0.004),
    gloss * f0 + material.color * material.metallic * (1.0 - roughness),
    glass);
}

// What the lights need to know about a hit. Both normals face the side that the ray came from.
struct LitPoint {
  point: SurfacePoint,
  terms: PhongTerms,
  geometricNormal: vec3f,
  normal: vec3f,
  mirrored: vec3f,
  // The ray's weight, less what has passed through a blended surface.
  weight: vec3f,
  width: f32,
}

// One ray cannot blur, so even frosted glass lets the light straight through, as it does in `shade`.
const GLASS_SLOTS = WHITTED_SLOTS;
fn glassTransmittance(surface: Surface, material: MaterialEval, direction: vec3f) -> vec3f {
  let reflectance = fresnelDielectric(abs(dot(direction, material.normal)), materialIor(material.at));
  return material.color * (1.0 - material.metallic) * material.transmission * (1.0 - reflectance);
}

// What one analytic light adds at a point, unless its shadow ray is blocked.
struct LightRay {
  ray: ShadowRay,
  // This is false for ambient light, and for a light that adds nothing.
  needsTracing: bool,
}

fn rayToLight(interaction: SurfaceInteraction, lit: LitPoint, light: u32) -> LightRay {
  var lightRay = LightRay();
  if (lightKind(light) == LIGHT_KIND_AMBIENT) {
    lightRay.ray.light = cappedProduct(lit.terms.diffuse, lightColor(light));
    return lightRay;
  }
  let incoming = incidentLight(light, lit.point.position);
  let reflected = lit.terms.diffuse * max(dot(incoming.direction, lit.normal), 0.0) + lit.terms.highlight * phongHighlight(incoming.direction, lit.mirrored, lit.terms.shininess);
  let contribution = cappedProduct(incoming.irradiance, reflected / PI);
  if (settings.exhaustive == 0u && largest(contribution) < 1e-20) { return lightRay; }
  var origin = spawnOrigin(lit.point, incoming.direction);
  if (dot(incoming.direction, lit.geometricNormal) <= 0.0) {
    if (dot(incoming.direction, lit.normal) <= 0.0) { return lightRay; }
    let lifted = liftedOrigin(interaction, lit.geometricNormal);
    if (!lifted.isClear) { return lightRay; }
    origin = lifted.position;
  }
  return LightRay(ShadowRay(origin, incoming.direction, shadowRayLength(incoming.distance, lit.point.position), contribution, 0u, lit.width), true);
}

// Adds a surface that the camera sees to the sample, by the fraction of the sample that it covers.
fn addSurfaceLayer(interaction: SurfaceInteraction, material: MaterialEval, weight: f32, isFirst: bool) {
  if (isFirst) { firstHit(interaction, material, vec3f(0)); }
  sample.direct += weight * material.emission;
  sample.albedo = weight * albedoOf(material) + sample.albedo * f32(!isFirst);
  sample.normal = weight * material.normal + sample.normal * f32(!isFirst);
}

// Adds the sky that the camera sees through blended surfaces to the sample, or makes it transparent.
fn addSkyLayer(sky: vec3f, weight: f32) {
  let seen = select(weight * sky, vec3f(0), settings.transparent != 0u);
  sample.skyFraction = weight;
  sample.color += seen;
  sample.direct += seen;
}

// Adds the emission at a ray's hit, and pushes the rays that leave it.
fn shade(arriving: PendingRay, interaction: SurfaceInteraction, isFirst: bool) -> LitPoint {
  var pending = arriving;
  let direction = pending.direction;
  let point = interaction.surface.point;
  pending.width += settings.spread * interaction.distance;
  let material = evaluateMaterial(interaction, direction, pending.width, WHITTED_SLOTS);
  let terms = phongTermsOf(material);
  if (HAS_BLENDING && interaction.opacity < 1.0) {
    // Push the part of the ray that the surface lets pass. That is no bounce, so it keeps its depth.
    if (pushRay(pending, point, direction, vec3f(1.0 - interaction.opacity), pending.innerReflections) > 0u) { rayStack[stackedRays - 1u].depth = pending.depth; }
    pending.weight *= interaction.opacity;
  }
  if (pending.depth == 1u) { addSurfaceLayer(interaction, material, pending.weight.x, isFirst); }
  if (isFirst | (pending.depth > 1u)) { guideHit(pending.depth - 1u, direction, interaction, material, vec3f(1)); }
  sample.color += cappedProduct(material.emission, pending.weight);

  let facing = select(-1.0, 1.0, dot(point.normal, direction) <= 0.0);
  let geometricNormal = facing * point.normal;
  let normal = facing * select(material.normal, point.normal, pending.innerReflections >= u32(MAX_SMOOTH_INNER_REFLECTIONS));
  let mirrored = reflectIntoHemisphere(reflect(direction, normal), geometricNormal);
  let lit = LitPoint(point, terms, geometricNormal, normal, mirrored, pending.weight, pending.width);
  if (pending.depth >= settings.maxDepth) { return lit; }

  // Push the refracted ray and the reflected ray.
  var reflection = terms.reflection;
  if (terms.glass > 0.0) {
    let isPhong = (material.flags & MATERIAL_FLAG_PHONG) != 0u;
    let isThin = (material.flags & MATERIAL_FLAG_THIN) != 0u;
    let ior = materialIor(material.at);
    let eta = select(1.0 / ior, ior, (facing > 0.0) | isThin);
    let cosine = dot(direction, normal);
    let isTransmitted = refractedCosine(cosine, eta) > 0.0;
    let reflectance = select(fresnelDielectric(abs(cosine), eta), f32(!isTransmitted), isPhong);
    reflection += terms.glass * reflectance;
    if (isTransmitted) {
      let transmitted = select(refractDirection(direction, select(normal, -normal, cosine > 0.0), eta), direction, isThin);
      addCount(COUNTER_REFRACTION, pushRay(pending, point, reflectIntoHemisphere(transmitted, -geometricNormal), select(material.color, vec3f(1), isPhong) * terms.glass * (1.0 - reflectance), 0u));
    }
  }
  if (terms.glass > 0.0 || largest(reflection) > 0.0) { addCount(COUNTER_REFLECTION, pushRay(pending, point, mirrored, reflection, select(0u, pending.innerReflections + 1u, terms.glass > 0.0 && facing < 0.0))); }
  return lit;
}

// Adds the light that one ray finds.
fn tracePending(pending: PendingRay, isFirst: bool) {
  let lightCount = settings.contents.lightCount;
  let lightsAt = settings.contents.lightsAt;
  let interaction = intersect(pending.origin, pending.direction, true);
  let isCameraRay = pending.depth == 1u;
  var lit = LitPoint();
  var sky = vec3f(0);
  var rays = 0u;
  if (interaction.found) {
    lit = shade(pending, interaction, isFirst);
    rays = lightCount;
  } else {
    guideMiss(pending.depth - 1u, pending.direction);
    sky = skyRadiance(pending.direction, isCameraRay);
    if (isFirst) {
      firstMiss(sky);
    } else if (HAS_BLENDING && isCameraRay) {
      addSkyLayer(sky, pending.weight.x);
    } else {
      sample.color += cappedProduct(sky, pending.weight);
    }
  }
#if ${floor}
  let isOnFloor = !interaction.found && floorCatches(pending.origin, pending.direction, isCameraRay);
  var point = FloorPoint();
  if (isOnFloor) {
    point = floorPointOf(pending.origin, pending.direction);
    rays = u32(select(FEW_FLOOR_RAYS, FLOOR_RAYS, isCameraRay));
  }
#endif
  var direct = vec3f(0);
  for (var index = 0u; index < rays; index++) {
    var toLight = LightRay();
    if (interaction.found) { toLight = rayToLight(interaction, lit, lightsAt + index * LIGHT_WORDS); }
#if ${floor}
    if (isOnFloor) { toLight = LightRay(floorShadowRay(point, index, rays, pending.depth), true); }
#endif
    if (toLight.needsTracing) { toLight.ray = traceShadowRay(toLight.ray); }
    direct += toLight.ray.light;
  }
  sample.color += cappedProduct(direct, lit.weight);
#if ${floor}
  // The floor darkens the sky that the ray has added.
  if (!isOnFloor) { return; }
  let added = cappedProduct(sky, pending.weight);
  if (isCameraRay) { addShadow(added, direct); } else { sample.color = max(sample.color - added * (1.0 - direct), vec3f(0)); }
#endif
}

fn traceSample(cameraRay: CameraRay) {
  rayStack[0] = PendingRay(cameraRay.origin, cameraRay.direction, vec3f(1), 1u, settings.coneWidth, 0u);
  stackedRays = 1u;
  for (var traced = 0u; traced < u32(MAX_WHITTED_RAYS) && stackedRays > 0u; traced++) {
    stackedRays--;
    tracePending(rayStack[stackedRays], traced == 0u);
  }
}
