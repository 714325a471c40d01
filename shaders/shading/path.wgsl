// Path tracing with a light sample at each bounce. See src/shading/path.ts.

struct Path {
  origin: vec3f,
  direction: vec3f,
  vertex: vec3f,
  density: f32,
  throughput: vec3f,
  absorption: vec3f,
  squeeze: f32,
  width: f32,
  bounces: u32,
  isBlurred: bool,
}

// A ray towards a light, and what it adds if it gets there.
struct Connection {
  origin: vec3f,
  direction: vec3f,
  range: f32,
  light: vec3f,
  absorption: vec3f,
  emitter: u32,
  bounces: u32,
}

var<private> path: Path;
var<private> connection: Connection;

const HAS_SAMPLED_LIGHTS = HAS_LAMPS || HAS_ENVIRONMENT || HAS_EMITTERS;

fn transmittance(absorption: vec3f, range: f32) -> vec3f {
  if (!HAS_GLASS) { return vec3f(1); }
  return exp(-min(absorption * range, vec3f(80)));
}

// `light` has been scattered `bounces` times.
fn addLight(light: vec3f, bounces: u32) {
  let isClamped = (bounces >= 2u) & (film.clamp > 0.0) & (largest(light) > film.clamp);
  sample.color += light * select(1.0, film.clamp / max(largest(light), TINY), isClamped);
}

// What a ray from a surface runs through.
fn absorptionAlong(finish: Finish, outward: vec3f, direction: vec3f) -> vec3f {
  if (!HAS_GLASS || finish.transmission == 0.0 || (finish.flags & MATERIAL_FLAG_THIN) != 0u) { return path.absorption; }
  return tableVector(finish.at + MATERIAL_ABSORPTION) * f32(dot(direction, outward) < 0.0);
}

fn aimAtLight(point: SurfacePoint, finish: Finish, bsdf: Bsdf) {
  let light = sampleLight(point.position, samplePair(DIMENSION_LIGHT + DIMENSION_PER_BOUNCE * path.bounces), nextRandom());
  var scattering = scatteringOf(bsdf, light.direction);
  if (HAS_PHONG && HAS_LAMPS && (finish.flags & MATERIAL_FLAG_PHONG) != 0u && light.density == 0.0 && dot(light.direction, bsdf.side) > 0.0) {
    scattering.value += bsdf.headOn * glossOf(light.direction, reflect(path.direction, bsdf.normal), tableFloat(finish.at + MATERIAL_SHININESS)) / PI;
  }
  let share = shareOf(SAMPLING_LIGHTS, light.density, scattering.density) / select(max(light.density, 1e-12), 1.0, light.density == 0.0);
  let lit = cappedProduct(cappedProduct(light.radiance, scattering.value * share), path.throughput);
  // The ray starts off the surface, and must still aim at the same point.
  let origin = spawnOrigin(point, light.direction);
  let direction = unit((point.position - origin) + light.direction * light.distance);
  connection = Connection(origin, direction, light.distance, lit, absorptionAlong(finish, point.normal, direction), light.emitter, path.bounces + 1u);
}

fn connect() {
  if (!HAS_SAMPLED_LIGHTS || largest(connection.light) <= 0.0) { return; }
  addCount(COUNTER_SHADOW, 1u);
  var light = connection.light;
  var range = connection.range;
#if ${probes}
  let isProbe = connection.emitter != 0u;
  let seen = sight(connection.origin, connection.direction, select(shortOf(range, connection.origin), FAR, isProbe));
  if (seen.found != isProbe) { return; }
  if (isProbe) {
    if (!isEmitterSeen(connection.emitter, seen)) { return; }
    range = seen.distance;
    light = cappedProduct(light, finishAt(seen, connection.direction, path.width + film.spread * range, SLOT_EMISSION + 1u).emission);
  }
#else
  if (blocked(connection.origin, connection.direction, shortOf(range, connection.origin))) { return; }
#endif
  addLight(light * transmittance(connection.absorption, range), connection.bounces);
}

// Sends the path on from a surface. False when it ends there.
fn scatter(point: SurfacePoint, finish: Finish, bsdf: Bsdf) -> bool {
  let dimension = DIMENSION_PER_BOUNCE * path.bounces;
  path.bounces++;
  let bounce = sampleScattering(bsdf, samplePair(dimension + DIMENSION_SCATTER), samplePair(dimension + DIMENSION_LOBE));
  let passes = HAS_GLASS && dot(bounce.direction, bsdf.side) < 0.0;
  if (passes) { path.squeeze = clamp(path.squeeze * squeezeOf(bsdf), 1e-6, 1e6); }
  let throughput = min(path.throughput * bounce.weight, vec3f(HEAVIEST_WEIGHT));
  let strength = largest(throughput) * path.squeeze;
  let survival = select(f32(strength > TINY), min(strength / ROULETTE_WEIGHT, 1.0), f32(path.bounces) > SURE_BOUNCES);
  if (nextRandom() >= survival) { return false; }
  addCount(COUNTER_REFRACTION, u32(passes));
  addCount(COUNTER_REFLECTION, u32(!passes));
  path = Path(
    spawnOrigin(point, bounce.direction), bounce.direction, point.position, bounce.density, throughput / survival,
    absorptionAlong(finish, point.normal, bounce.direction), path.squeeze, path.width, path.bounces, path.isBlurred | (bounce.density > 0.0));
  return true;
}

// Takes in what the path's ray has found, and prepares the next two rays. False when the path ends.
fn shade(seen: Sighting) -> bool {
  connection.light = vec3f(0);
  if (!seen.found) {
    let sky = distantLight(path.direction, path.density, path.bounces == 0u) + film.contents.ambient * f32(path.isBlurred);
    if (path.bounces == 0u) { firstMiss(min(sky, vec3f(BRIGHTEST_PIXEL))); } else { addLight(cappedProduct(sky, path.throughput * transmittance(path.absorption, FAR)), path.bounces); }
    return false;
  }

  let point = seen.surface.point;
  path.width += film.spread * seen.distance;
  let finish = finishAt(seen, path.direction, path.width, SLOT_COUNT);
  // A ray that meets glass from within has come through it, whatever it met before.
  if (dot(path.direction, point.normal) > 0.0) { path.absorption = absorptionAlong(finish, point.normal, -path.direction); }
  path.throughput *= transmittance(path.absorption, seen.distance);

  let glow = cappedProduct(finish.emission, path.throughput);
  if (path.bounces == 0u) {
    firstHit(seen, finish, glow);
  } else if (largest(glow) > 0.0) {
    addLight(glow * shareOf(SAMPLING_MATERIALS, path.density, densityOfSeen(seen, path.vertex, path.direction)), path.bounces);
  }
  if (path.bounces >= film.maxDepth) { return false; }

  let bsdf = bsdfOf(finish, seen.surface, -path.direction);
  if (HAS_SAMPLED_LIGHTS) { aimAtLight(point, finish, bsdf); }
  return scatter(point, finish, bsdf);
}

fn startSample(eye: EyeRay) {
  path = Path(eye.origin, eye.direction, eye.origin, 0.0, vec3f(1), vec3f(0), 1.0, film.eyeWidth, 0u, false);
}

// One bounce at a time, so that a lane whose path has ended starts its next while its neighbours go on.
fn advanceSample() -> bool {
  let goesOn = shade(sight(path.origin, path.direction, FAR));
  connect();
  return goesOn;
}
