// The path that is being traced, and the steps that all kinds of bounce share.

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

// The number of bounces that count towards `maxDepth` and `clamp`.
fn pathDepth() -> u32 { return path.bounces - path.panes; }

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

// Returns the probability with which Russian roulette lets a path of this throughput go on.
fn survivalOf(throughput: vec3f) -> f32 {
  let strength = largest(throughput) * path.etaScale;
  return select(f32(strength > TINY), min(strength / ROULETTE_THRESHOLD, 1.0), f32(path.bounces) > BOUNCES_BEFORE_ROULETTE);
}
