// Evaluates analytic lights, for both `whitted` and `path`.

struct IncidentLight {
  // The unit vector towards the light.
  direction: vec3f,
  distance: f32,
  // The irradiance on a surface that faces the light.
  irradiance: vec3f,
}

// Returns the light that arrives at `position`, ignoring shadows. The record at `at` must not be an ambient light.
fn incidentLight(at: u32, position: vec3f) -> IncidentLight {
  let color = lightColor(at);
  let axis = lightAxis(at);
  if (lightKind(at) == LIGHT_KIND_DIRECTIONAL) { return IncidentLight(-axis, FAR, color); }

  let source = lightPosition(at);
  let direction = unit(source - position);
  let range = min(dot(source - position, direction), FAR);
  let outer = lightCosOuter(at);
  let spot = saturate((-dot(direction, axis) - outer) / max(lightCosInner(at) - outer, 1e-6));
  let falloff = select(1.0, max(range * range, MIN_LIGHT_DISTANCE_SQUARED), lightFallsOff(at));
  // This is glTF's fade towards the end of the light's range.
  let reach = min(min(range, 1e24) * lightInverseRange(at), 1.0);
  return IncidentLight(direction, range, color * (spot * spot * (1.0 - reach * reach * reach * reach) / falloff));
}

// A shadow ray stops just short of its light, which may lie on a surface.
fn shadowRayLength(range: f32, origin: vec3f) -> f32 { return range - 16.0 * RAY_PADDING * (2.0 * range + magnitude(origin)); }

// Phong's highlight stands in for the reflection of a delta light, which a mirror ray can never hit.
fn phongHighlight(direction: vec3f, mirrored: vec3f, shininess: f32) -> f32 {
  let alignment = dot(direction, mirrored);
  return select(0.0, pow(clamp(alignment, TINY, 1.0), shininess), alignment > 0.0);
}

struct LightSample {
  direction: vec3f,
  distance: f32,
  // The incident radiance, or the irradiance for a delta light. It is zero if there is no sample.
  radiance: vec3f,
  // The solid-angle pdf of the direction, or 0 for a delta light.
  pdf: f32,
  // The offset of the emitter's record if it has `emissionFromHit`, or else 0. The shadow ray must then hit that
  // emitter, and the emission at the hit multiplies `radiance`.
  emitter: u32,
  // Whether it is a sample of the environment map.
  isSky: bool,
}
