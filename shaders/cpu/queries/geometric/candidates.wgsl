// Lists the primitives that a ray may cross. The TypeScript twin describes the list. The host decides in f64, so the list
// must hold all that its ray crosses, although the ray here has been rounded.

var<private> list: array<u32, LIST_WORDS>;
var<private> skippedWords: u32;
var<private> listedInstance: u32;

fn emit(word: u32) {
  list[0]++;
  if ((list[0] > skippedWords) & (list[0] < skippedWords + LIST_WORDS)) { list[list[0] - skippedWords] = word; }
}

fn listCandidate(reference: u32, instance: u32) {
  if (instance != listedInstance) { emit(instance); }
  listedInstance = instance;
  emit(reference);
}

#if ${hasBounded}
// Starts a level with a ray whose origin may be off by the rounding of numbers of this magnitude.
fn startLevel(structure: AccelStructure, origin: vec3f, direction: vec3f, range: vec2f, roundedMagnitude: f32) {
  level = Level();
  level.structure = structure;
  setRay(origin, direction, range.x);
  hit = Hit(range.y, NO_HIT, vec3f(0));
  ray.originMagnitude += roundedMagnitude;
  let padding = RAY_PADDING * (ray.originMagnitude + max(magnitude(structure.low), magnitude(structure.high)));
  ray.tMin -= 2.0 * padding;
  hit.t += 2.0 * padding;
  let tRange = intersectBounds(structure.low, structure.high, 2.0 * padding);
  ray.rayPadding = RAY_PADDING * (ray.originMagnitude + max(-tRange.x, 0.0));
  level.isOpen = tRange.x <= tRange.y;
  if (level.isOpen) { startTraversal(structure, tRange.x, tRange.y); }
}

// One loop serves both levels, as in `traverse`.
fn listLevels(top: AccelStructure, origin: vec3f, direction: vec3f, range: vec2f) {
  startLevel(top, origin, direction, range, 0.0);
  loop {
    let candidate = nextCandidate();
#if ${hasInstances}
    if (candidate == NO_HIT) {
      if (currentInstance == NO_HIT) { break; }
      resumeTlas();
    } else if (isSeen(level.structure, candidate)) {
      if ((candidate & KIND_MASK) == INSTANCE_KIND) {
        let at = level.structure.geometryBase + (candidate >> KIND_BITS);
        let local = rayInLocalSpace(at);
        let rows = placedRows(at);
        let rounded = largest((abs(origin) + abs(geometryVector(at))) * mat3x3f(abs(rows[0]), abs(rows[1]), abs(rows[2])));
        let tLimit = vec2f(FAR * min(local.tPerStep, FAR));
        if (rounded < MAX_COORDINATE) {
          suspendTlas(candidate, local.tPerStep);
          startLevel(instanceBlas(at), local.point, local.direction, clamp(range, -tLimit, tLimit) / local.tPerStep, rounded);
        }
      } else {
        listCandidate(candidate, currentInstance);
      }
    }
#else
    if (candidate == NO_HIT) { break; }
    if (isSeen(level.structure, candidate)) { listCandidate(candidate, NO_HIT); }
#endif
  }
}
#endif

fn answer(index: u32, output: ptr<function, Output>) -> bool {
  let first = bitcast<vec4f>(inputs[1u + 3u * index]);
  let second = bitcast<vec4f>(inputs[2u + 3u * index]);
  skippedWords = inputs[3u + 3u * index].x;
  if ((first.w >= second.w) | seesNothing()) { return false; }
  // lavapipe crashes if a loop loads a uniform.
  var structure = tlasStructure();
  let unboundedAt = scene.unboundedAt;
  let unboundedEnd = unboundedAt + scene.unboundedCount;
  let additions = scene.additionCount;
  for (var entry = unboundedAt; entry < unboundedEnd; entry++) {
    if (isSeen(structure, references[entry])) { listCandidate(references[entry], NO_HIT); }
  }
#if ${hasBounded}
#if ${hasMasks}
  for (var next = 0u; next <= additions; next++) {
    if (next > 0u) { structure = readAddition(next - 1u); }
    listLevels(structure, first.xyz, second.xyz, vec2f(first.w, second.w));
  }
#else
  listLevels(structure, first.xyz, second.xyz, vec2f(first.w, second.w));
#endif
#endif
  (*output).list = list;
  return true;
}
