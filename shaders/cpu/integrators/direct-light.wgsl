// Next event estimation: each bounce of a path samples one light, and sends a shadow ray to it.

var<private> shadowRay: ShadowRay;
// The absorption coefficient of the medium that the shadow ray is in, and the bounces of the light that it brings.
var<private> shadowAbsorption: vec3f;
var<private> shadowBounces: u32;

const HAS_SAMPLED_LIGHTS = HAS_ANALYTIC_LIGHTS || HAS_ENVIRONMENT || HAS_EMITTERS || HAS_PORTALS;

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

// Adds the light that the shadow ray has brought.
fn finishShadowRay(traced: ShadowRay) { addLight(traced.light * transmittance(shadowAbsorption, traced.range), shadowBounces); }
