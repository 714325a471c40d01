// The part of a traversal that all kinds of structure share: clipping the ray to a level's bounds, testing the
// primitives of its leaves, and moving between the TLAS and the BLASes.
//
// Each kind's traversal.wgsl is an iterator over leaves. It defines:
// - `var<private> traversal: Traversal`, which holds all its state. An instance saves that, and restores it later.
// - `startTraversal(structure, near, far)`, which resets the state for the current ray.
// - `isTraversalOver()`, which is true once no remaining cell could hold a nearer hit.
// - `nextLeaf(structure)`, which may be called until then. It returns the start and end of the next leaf's range of
//   references, or an empty range if it finds none.
//
// The loops here and in the traversals have one exit each, at their end, and few branches. Threads then diverge and
// rejoin less often, and a driver has less state to merge when they do.

// The ray's progress through the TLAS or one BLAS.
struct Level {
  structure: AccelStructure,
  // Whether the ray may have more primitives to test.
  isOpen: bool,
  // The references of the current leaf that are still untested.
  range: vec2u,
  // How far the origin was moved along the ray, and the hit before that.
  shift: f32,
  earlierT: f32,
  earlierReference: u32,
#if ${mailbox}
  // The references tested most recently. A primitive usually lies in neighbouring cells, so a few catch most
  // repeats.
  mailbox: array<vec4u, 2>,
#endif
}

var<private> level: Level;

#if ${mailbox}
// Returns whether the reference is missing from the mailbox, and adds it if so.
fn needsTest(reference: u32) -> bool {
  let mailbox = level.mailbox;
  let untested = !any((mailbox[0] == vec4u(reference)) | (mailbox[1] == vec4u(reference)));
  level.mailbox = array(select(mailbox[0], vec4u(reference, mailbox[0].xyz), untested), select(mailbox[1], vec4u(mailbox[0].w, mailbox[1].xyz), untested));
  return untested;
}
#else
fn needsTest(reference: u32) -> bool { return true; }
#endif

fn hasUntested() -> bool { return level.isOpen & (level.range.x < level.range.y); }
fn needsLeaf() -> bool { return level.isOpen & (level.range.x >= level.range.y) & !isTraversalOver(); }

// Returns the next primitive along the ray that needs a full test, or NO_HIT at the end of the level. These loops run
// only the cheap `primitiveMayHit`, which rejects most primitives. The full test runs outside them, where the threads
// of a workgroup reconverge.
fn nextCandidate() -> u32 {
  var candidate = NO_HIT;
  loop {
    if (needsLeaf()) { level.range = nextLeaf(level.structure); }
    if (hasUntested()) {
      loop {
        let reference = references[level.structure.referenceBase + level.range.x];
        level.range.x++;
        if (needsTest(reference)) {
          countTest();
          let mayHit = primitiveMayHit(level.structure.geometryBase + (reference >> KIND_BITS), reference);
          candidate = select(NO_HIT, reference, mayHit & (reference != hit.reference));
        }
        continuing { break if (candidate != NO_HIT) | (level.range.x >= level.range.y); }
      }
    }
    continuing { break if (candidate != NO_HIT) | !needsLeaf(); }
  }
  return candidate;
}

// Returns how far to move a distant origin along its ray, to the point nearest the box's centre. Rounding errors
// then scale with the scene, and not with the distance to it.
fn approachShift(structure: AccelStructure, origin: vec3f, direction: vec3f) -> f32 {
  let toCenter = 0.5 * (structure.low + structure.high) - origin;
  let isFar = magnitude(toCenter) > 0.5 * NEAR_ZONE * largest(structure.high - structure.low);
  return select(0.0, dot(toCenter, direction) / dot(direction, direction), isFar);
}

// The slab test. Returns the t at which the ray enters and leaves a box grown by `padding`, clamped to the ray's
// range.
fn intersectBounds(low: vec3f, high: vec3f, padding: f32) -> vec2f {
  let toLow = (low - padding - ray.origin) * ray.inverse;
  let toHigh = (high + padding - ray.origin) * ray.inverse;
  return vec2f(max(largest(min(toLow, toHigh)), ray.tMin), min(least(max(toLow, toHigh)), hit.t));
}

// Sets the ray, and starts its traversal of a structure.
fn enterLevel(structure: AccelStructure, origin: vec3f, direction: vec3f, tMin: f32) {
  // This also empties the range and the mailbox.
  level = Level();
  level.structure = structure;
  level.earlierT = hit.t;
  level.earlierReference = hit.reference;
  let shift = approachShift(structure, origin, direction);
  level.shift = shift;
  // Adding the shift back will round t. Narrow the range so that a hit cannot round onto either end.
  let narrowing = select(0.0, EPSILON, shift != 0.0);
  setRay(origin + shift * direction, direction, tMin + narrowing * abs(tMin) - shift);
  hit.t = hit.t - narrowing * abs(hit.t) - shift;

  let tRange = intersectBounds(structure.low, structure.high, 2.0 * RAY_PADDING * (ray.originMagnitude + max(magnitude(structure.low), magnitude(structure.high))));
  // A moved ray can start at a negative t, so the padding must also cover the part behind its origin.
  ray.rayPadding = RAY_PADDING * (ray.originMagnitude + max(-tRange.x, 0.0));
  level.isOpen = tRange.x <= tRange.y;
  if (level.isOpen) { startTraversal(structure, tRange.x, tRange.y); }
}

// Undoes the shift. Without a new hit, it restores t exactly.
fn leaveLevel() { hit.t = select(hit.t + level.shift, level.earlierT, hit.reference == level.earlierReference); }

// Updates `hit` if the TLAS, or an addition to it, holds a nearer one. Returns whether that ends an any-hit ray. One loop
// serves the BLASes too, so a kernel has one copy of the traversal, and threads in different levels still run together.
fn traverse(tlas: AccelStructure, origin: vec3f, direction: vec3f, tMin: f32, anyHit: bool, isAddition: bool) -> bool {
#if ${sharesUnboundedTests}
  // The unbounded primitives come first. They go through this loop too, so that no shape's test is inlined twice.
  var unbounded = scene.unboundedAt;
  let unboundedEnd = unbounded + select(scene.unboundedCount, 0u, isAddition);
  setRay(origin, direction, tMin);
  level.structure = tlas;
#else
  enterLevel(tlas, origin, direction, tMin);
#endif
  var isBlocked = false;
  loop {
#if ${sharesUnboundedTests}
    var candidate = NO_HIT;
    if (unbounded < unboundedEnd) {
      candidate = references[unbounded];
      countTest();
    } else {
      if (unbounded == unboundedEnd) { enterLevel(tlas, origin, direction, tMin); }
      candidate = nextCandidate();
    }
    unbounded++;
#else
    let candidate = nextCandidate();
#endif
    if (candidate == NO_HIT) {
#if ${hasInstances}
      if (currentInstance == NO_HIT) { break; }
      isBlocked &= leaveInstance();
    } else if ((candidate & KIND_MASK) == INSTANCE_KIND) {
      if (isSeen(level.structure, candidate)) { enterInstance(level.structure.geometryBase + (candidate >> KIND_BITS), candidate); }
#else
      break;
#endif
    } else {
      let before = hit.reference;
      intersectPrimitiveIfSeen(level.structure, candidate);
      isBlocked = anyHit && hit.reference != before && isHitOpaque(level.structure);
    }
#if ${sharesUnboundedTests}
    if (isBlocked & (unbounded <= unboundedEnd)) { return true; }
#endif
    if (isBlocked) { level.isOpen = false; }
  }
  leaveLevel();
  return isBlocked;
}
