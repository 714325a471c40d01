// Samples emissive primitives as area lights.
//
// A triangle is sampled by area, and a sphere over the cone that it subtends. Any other shape is sampled over the
// visible faces of its bounding box, so the shape needs nothing but its intersection test. From inside a sphere or a
// box the pdf is 0, and only BSDF sampling finds the emitter.

// An emitter with the shaded point as the origin. It is divided by `size`, so that no product of its lengths leaves the
// range of f32.
struct LocalEmitter {
  kind: u32,
  size: f32,
  origin: vec3f,
  axes: mat3x3f,
}

fn localEmitter(at: u32, point: vec3f) -> LocalEmitter {
  let origin = emitterOrigin(at) - point;
  var axes = mat3x3f(emitterX(at), emitterY(at), vec3f(0));
  var kind = EMITTER_KIND_TRIANGLE;
  if (HAS_EMISSION_FROM_HITS) {
    axes[2] = emitterZ(at);
    kind = emitterKind(at);
  }
  let size = max(largest(max(max(abs(origin), abs(axes[0])), max(abs(axes[1]), abs(axes[2])))), TINY);
  return LocalEmitter(kind, size, origin / size, axes * (1.0 / size));
}

fn isTriangleEmitter(emitter: LocalEmitter) -> bool {
  return HAS_TRIANGLE_EMITTERS && (!HAS_EMISSION_FROM_HITS || emitter.kind == EMITTER_KIND_TRIANGLE);
}

// Returns 1 - cos(half-angle) of the cone that a sphere subtends, or 0 for a point inside it or very near it.
fn sphereOneMinusCosMax(emitter: LocalEmitter) -> f32 {
  let squaredSine = dot(emitter.axes[0], emitter.axes[0]) / max(dot(emitter.origin, emitter.origin), TINY);
  return select(0.0, max(squaredSine / (1.0 + sqrt(max(1.0 - squaredSine, 0.0))), 1e-20), squaredSine < 0.999);
}

// A box as seen from the shaded point.
struct BoxView {
  // The map into the box's coordinates, in which it runs from -halfExtent to halfExtent.
  rows: mat3x3f,
  halfExtent: f32,
  // The shaded point in those coordinates.
  position: vec3f,
  // For each axis, a quarter of the visible face's area times the point's height above it, or 0 if neither face is
  // visible.
  faceWeights: vec3f,
}

fn boxView(emitter: LocalEmitter) -> BoxView {
  let axes = emitter.axes;
  let volume = dot(axes[0], cross(axes[1], axes[2]));
  let rows = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1])) * sign(volume);
  let position = -emitter.origin * rows;
  return BoxView(rows, abs(volume), position, select(vec3f(0), abs(position) - abs(volume), abs(position) > vec3f(1.001 * abs(volume))));
}

// Returns the solid-angle pdf of a point at the given distance on a flat figure that is sampled by area. `volume` is
// the figure's area times the height of the shaded point above its plane.
fn planarPdf(range: f32, volume: f32) -> f32 {
  let near = clamp(range, 0.0, 8.0);
  return select(0.0, near * near * near / max(volume, 1e-20), volume > 1e-20);
}

fn localEmitterPdf(emitter: LocalEmitter, direction: vec3f) -> f32 {
  if (isTriangleEmitter(emitter)) {
    let normal = cross(emitter.axes[0], emitter.axes[1]);
    let height = abs(dot(normal, emitter.origin));
    return planarPdf(height / max(abs(dot(normal, direction)), TINY), 0.5 * height);
  }
  if (emitter.kind == EMITTER_KIND_SPHERE) {
    let oneMinusCosMax = sphereOneMinusCosMax(emitter);
    return select(0.0, 1.0 / (2.0 * PI * max(oneMinusCosMax, TINY)), oneMinusCosMax > 0.0);
  }
  let view = boxView(emitter);
  let entries = (abs(view.position) - view.halfExtent) / max(abs(direction * view.rows), vec3f(TINY));
  let isFaceVisible = any((entries == vec3f(largest(entries))) & (view.faceWeights > vec3f(0)));
  return select(0.0, planarPdf(largest(entries), 4.0 * dot(view.faceWeights, vec3f(1))), isFaceVisible);
}

// Returns the solid-angle pdf of `sampleEmitter` choosing `direction` from `point`. The direction must hit the emitter.
fn emitterPdf(at: u32, point: vec3f, direction: vec3f) -> f32 {
  return localEmitterPdf(localEmitter(at, point), direction);
}

fn sampleEmitter(at: u32, point: vec3f, random: vec2f) -> LightSample {
  let emitter = localEmitter(at, point);
  var sampledPoint: vec3f;
  if (isTriangleEmitter(emitter)) {
    // Heitz's map from the square to the triangle (2019) has low distortion, so it keeps the samples stratified.
    sampledPoint = emitter.origin + emitter.axes * vec3f(random - 0.5 * min(random.x, random.y), 0);
  } else if (emitter.kind == EMITTER_KIND_SPHERE) {
    sampledPoint = sampleUniformCone(unit(emitter.origin), sphereOneMinusCosMax(emitter), random) * length(emitter.origin);
  } else {
    let view = boxView(emitter);
    // Choose a visible face by its weight, and then a uniform point on it.
    let starts = vec3f(0, view.faceWeights.x, view.faceWeights.x + view.faceWeights.y);
    let pick = random.x * (starts.z + view.faceWeights.z);
    let face = u32(pick >= starts.y) + u32(pick >= starts.z);
    let along = saturate((pick - component(starts, face)) / max(component(view.faceWeights, face), TINY));
    let local = vec3f(sign(component(view.position, face)), 2.0 * vec2f(along, random.y) - 1.0);
    sampledPoint = emitter.origin + emitter.axes * select(select(local, local.zxy, face == 1u), local.yzx, face == 2u);
  }
  let direction = unit(sampledPoint);
  let pdf = localEmitterPdf(emitter, direction);
  let emissionFromHit = HAS_EMISSION_FROM_HITS && emitterEmissionFromHit(at);
  let radiance = select(materialEmission(emitterMaterial(at) * MATERIAL_WORDS), vec3f(1), emissionFromHit);
  return LightSample(direction, length(sampledPoint) * emitter.size, radiance * f32(pdf > 0.0), pdf, select(0u, at, emissionFromHit), false);
}

fn isHitOnEmitter(at: u32, interaction: SurfaceInteraction) -> bool {
  return (interaction.instance == emitterInstance(at)) & (interaction.reference >= emitterFirstReference(at)) & (interaction.reference < emitterEndReference(at));
}

// Returns the index of the last emitter that does not sort after the hit, by binary search. `isHitOnEmitter` tells
// whether it is the one that was hit.
fn findEmitter(interaction: SurfaceInteraction) -> u32 {
  var range = vec2u(0, settings.contents.emitterCount);
  while (range.y - range.x > 1u) {
    let middle = (range.x + range.y) >> 1u;
    let at = settings.contents.emittersAt + middle * EMITTER_WORDS;
    let instance = emitterInstance(at);
    let isBefore = (instance < interaction.instance) | ((instance == interaction.instance) & (emitterFirstReference(at) <= interaction.reference));
    range = select(vec2u(range.x, middle), vec2u(middle, range.y), isBefore);
  }
  return range.x;
}
