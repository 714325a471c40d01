// Stack-based, front-to-back kd-tree traversal, as in pbrt. Because of the ray padding, the two sides of a plane
// overlap by `slack` in t. A ray that runs within a plane has a huge slack there, and visits both sides in full.

struct StackEntry {
  node: u32,
  // The t at which the ray leaves the cell, packed with the parent's depth.
  exit: u32,
  // The value of `nextEntry` before this cell was pushed.
  savedNextEntry: f32,
}

struct Traversal {
  trail: Trail,
  // The range of t in the root.
  near: f32,
  far: f32,
  // The ray enters no cell that is still to be visited before this t.
  nextEntry: f32,
}

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) { traversal = Traversal(emptyTrail(), near, far, near); }

// Nothing is left to visit if the nearest hit lies before every cell on the stack.
fn isTraversalOver() -> bool { return isStackEmpty() | (hit.t < traversal.nextEntry); }

fn nextLeaf(structure: AccelStructure) -> vec2u {
  var record = vec2u(0);

  // Both loops end because the path only ever advances.
  loop {
    let cell = topEntry();
    let isPopped = backtrack(cell.exit & DEPTH_BITS);
    var node = select(0u, cell.node, isPopped);
    var entry = select(traversal.near, traversal.nextEntry, isPopped);
    var exit = min(select(traversal.far, upperBoundOf(cell.exit), isPopped), hit.t);
    traversal.nextEntry = select(FAR, cell.savedNextEntry, isPopped);

    // Descend until the ray meets no stored child. A leaf has neither child flag, so it needs no separate check.
    loop {
      if (!isRetracing() & !isAtEndOfRetrace()) { countStep(); }
      record = nodes[structure.nodeBase + node];
      let axis = record.y & KD_LEAF;
      let inverse = component(ray.inverse, axis);
      let t = (bitcast<f32>(select(record.x, 0u, axis == KD_LEAF)) - component(ray.origin, axis)) * inverse;
      let slack = (ray.rayPadding + RAY_PADDING * abs(exit)) * abs(inverse);

      // The ray passes the first child, and then the second.
      let backward = inverse < 0.0;
      let firstFlag = select(KD_HAS_LOW, KD_HAS_HIGH, backward);
      let hasFirst = (record.y & firstFlag) != 0u;
      let hasSecond = (record.y & (firstFlag ^ (KD_HAS_LOW | KD_HAS_HIGH))) != 0u;
      let low = record.y >> KD_SHIFT;
      let high = low + u32((record.y & KD_HAS_LOW) != 0u);
      let second = select(high, low, backward);
      let secondEntry = max(entry, t - slack);

      let depth = traversal.trail.depth;
      let visits = stepDown(vec2(hasFirst & (t + slack >= entry), hasSecond & (t - slack <= exit)));
      let visitsBoth = visits.x & visits.y;
      pushIf(visitsBoth, StackEntry(second, packDepth(exit, depth), traversal.nextEntry));
      traversal.nextEntry = select(traversal.nextEntry, secondEntry, visitsBoth & (secondEntry < traversal.nextEntry));
      node = select(second, low + high - second, visits.x);
      entry = select(secondEntry, entry, visits.x);
      exit = select(exit, t + slack, visits.x & (t + slack < exit));
      continuing { break if !(visits.x | visits.y); }
    }
    record.y = select(record.y, 0u, isAtEndOfRetrace());
    continuing { break if ((record.y & KD_LEAF) == KD_LEAF) | isTraversalOver(); }
  }
  return select(vec2u(0), vec2u(record.x, record.x + (record.y >> KD_SHIFT)), (record.y & KD_LEAF) == KD_LEAF);
}
