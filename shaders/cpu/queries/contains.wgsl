// Tells whether a point is inside a solid or a closed mesh. The TypeScript twin explains the method.

const CROSSINGS_KEPT = 8u;

fn aimUpFrom(point: vec3f) {
  setRay(point, vec3f(0, 0, 1), 0.0);
  // Snapping moves a vertex and the point by up to half a step each, so this adds a step to the ray's padding.
  ray.originMagnitude += SNAP_STEP / RAY_PADDING;
  ray.rayPadding = RAY_PADDING * ray.originMagnitude;
  hit = Hit(FAR, NO_HIT, vec3f(0));
}

// Returns 0 for a primitive that encloses nothing, or that the mask leaves out.
fn solidIdOf(structure: AccelStructure, reference: u32) -> u32 {
  return select(0u, surfaces[partOf(structure, reference) + PART_SOLID_ID], isSeen(structure, reference));
}

#if ${hasBounded}
// The triangles of one level that lie above the point. Several cells may list a triangle, and it must count once. So
// each traversal keeps the lowest few references that are above those already counted, and another traversal follows
// if that list filled up.
struct Crossings {
  kept: array<u32, CROSSINGS_KEPT>,
  counted: u32,
  // The hashes of a mesh that is crossed an even number of times cancel each other.
  oddMeshes: u32,
}

var<private> crossings: Crossings;
#if ${hasInstances}
var<private> tlasCrossings: Crossings;
#endif

// Inserts the reference into the sorted list, unless it is there already.
fn keepCrossing(reference: u32) {
  var carried = reference;
  for (var slot = 0u; slot < CROSSINGS_KEPT; slot++) {
    let held = crossings.kept[slot];
    crossings.kept[slot] = min(held, carried);
    carried = select(max(held, carried), ~0u, held == carried);
  }
}

// Counts the kept crossings, and returns whether the list was full.
fn countCrossings() -> bool {
  for (var slot = 0u; slot < CROSSINGS_KEPT && crossings.kept[slot] != ~0u; slot++) {
    crossings.oddMeshes ^= hash(solidIdOf(level.structure, crossings.kept[slot]));
  }
  crossings.counted = crossings.kept[CROSSINGS_KEPT - 1u];
  return crossings.counted != ~0u;
}

fn isWithinBounds(structure: AccelStructure, point: vec3f) -> bool {
  return all(point >= structure.low) & all(point <= structure.high);
}

fn startUpwardTraversal(structure: AccelStructure, point: vec3f) {
  for (var slot = 0u; slot < CROSSINGS_KEPT; slot++) { crossings.kept[slot] = ~0u; }
  aimUpFrom(point);
  level.structure = structure;
  level.range = vec2u(0);
  startTraversal(structure, 0.0, (structure.high.z - point.z) + 2.0 * RAY_PADDING * (magnitude(structure.low) + magnitude(structure.high)));
}

// Tests one primitive of the current level, and returns whether it is a solid that contains the point. For an instance,
// it moves the traversal into the BLAS.
fn visitPrimitive(reference: u32) -> bool {
  let at = level.structure.geometryBase + (reference >> KIND_BITS);
  if (solidIdOf(level.structure, reference) == 0u) { return false; }
#if ${hasInstances}
  if ((reference & KIND_MASK) == INSTANCE_KIND) {
    let local = rayInLocalSpace(at);
    let blas = instanceBlas(at);
    if (isWithinBounds(blas, local.point)) {
      suspendTlas(reference, local.tPerStep);
      tlasCrossings = crossings;
      crossings = Crossings();
      startUpwardTraversal(blas, local.point);
    }
    return false;
  }
#endif
  if ((reference & KIND_MASK) != TRIANGLE_KIND) { return primitiveContains(at, reference); }
  if (reference > crossings.counted && triangleIsAbove(at, ray.origin)) { keepCrossing(reference); }
  return false;
}

// One loop serves both levels, as in `traverse`.
fn levelsContain(tlas: AccelStructure, point: vec3f) -> bool {
  if (!isWithinBounds(tlas, point)) { return false; }
  crossings = Crossings();
  startUpwardTraversal(tlas, point);
  loop {
    if ((level.range.x >= level.range.y) & !isTraversalOver()) { level.range = nextLeaf(level.structure); }
    if ((level.range.x < level.range.y) | !isTraversalOver()) {
      while (level.range.x < level.range.y) {
        level.range.x++;
        if (visitPrimitive(references[level.structure.referenceBase + level.range.x - 1u])) { return true; }
      }
    } else if (countCrossings()) {
      startUpwardTraversal(level.structure, ray.origin);
#if ${hasInstances}
    } else if ((currentInstance != NO_HIT) & (crossings.oddMeshes == 0u)) {
      resumeTlas();
      crossings = tlasCrossings;
#endif
    } else {
      break;
    }
  }
  return crossings.oddMeshes != 0u;
}
#endif

fn sceneContains(point: vec3f) -> bool {
  if (seesNothing()) { return false; }
  aimUpFrom(point);
  // lavapipe crashes if this uniform is loaded inside the loop.
  let unboundedAt = scene.unboundedAt;
  for (var entry = 0u; entry < scene.unboundedCount; entry++) {
    let reference = references[unboundedAt + entry];
    let at = tlasStructure().geometryBase + (reference >> KIND_BITS);
    if (solidIdOf(tlasStructure(), reference) != 0u && unboundedContains(at, reference)) { return true; }
  }
#if ${hasBounded}
#if ${hasMasks}
  // All of a solid lies in the TLAS or in one addition, so each can be tested alone.
  var structure = tlasStructure();
  let additions = scene.additionCount;
  for (var next = 0u; !levelsContain(structure, point); next++) {
    if (next == additions) { return false; }
    structure = readAddition(next);
  }
  return true;
#else
  return levelsContain(tlasStructure(), point);
#endif
#else
  return false;
#endif
}

#if ${hasAnswer}
fn answer(point: vec3f, output: ptr<function, Output>) -> bool {
  (*output).inside = u32(sceneContains(point));
  return true;
}
#endif
