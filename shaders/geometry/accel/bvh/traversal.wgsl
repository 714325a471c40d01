// Stack-based BVH traversal. Each step tests the boxes of a node's two children and enters the nearer one. The
// farther one goes on the stack with its entry distance, and is skipped if a nearer hit is found first.
//
// A node is four vec4u: for each child, its low corner with its link in w, then its high corner. See layout.ts.

struct StackEntry {
  link: u32,
  // The t at which the ray enters the child, negated and packed with the parent's depth.
  negatedEntry: u32,
}

struct Traversal {
  trail: Trail,
  // The link to the root.
  root: u32,
}

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) {
  traversal = Traversal(emptyTrail(), nodes[structure.nodeBase].w);
}

fn isTraversalOver() -> bool { return isStackEmpty(); }

struct BvhChild {
  link: u32,
  entry: f32,
  isMet: bool,
}

// The slab test for the child whose record is at `at`.
fn testChild(at: u32) -> BvhChild {
  let record = nodes[at];
  // Shifting the origin is equivalent to growing the box. The stored box includes the rest of the ray padding.
  let lows = (bitcast<vec3f>(record.xyz) - (ray.origin + 2.0 * ray.rayPadding)) * ray.inverse;
  let highs = (bitcast<vec3f>(nodes[at + 1u].xyz) - (ray.origin - 2.0 * ray.rayPadding)) * ray.inverse;
  let entry = max(largest(min(lows, highs)), ray.tMin);
  return BvhChild(record.w, entry, entry <= min(least(max(lows, highs)), hit.t));
}

fn nextLeaf(structure: AccelStructure) -> vec2u {
  // The child to visit, or 0 to take one from the stack.
  var link = 0u;

  // The loop ends because the path only ever advances.
  loop {
    if (link == 0u) {
      let pending = topEntry();
      let isPopped = backtrack(pending.negatedEntry & DEPTH_BITS);
      link = select(traversal.root, select(0u, pending.link, -upperBoundOf(pending.negatedEntry) <= hit.t), isPopped);
    }
    if ((link != 0u) & ((link & BVH_COUNT_BITS) == 0u)) {
      if (!isRetracing()) { countStep(); }
      let at = structure.nodeBase + 4u * (link >> BVH_SHIFT);
      let left = testChild(at);
      let right = testChild(at + 2u);
      // The order does not depend on the hit, so the same code finds the same order when the path is retraced.
      let isSwapped = right.entry < left.entry;
      let links = select(vec2u(left.link, right.link), vec2u(right.link, left.link), isSwapped);
      let depth = traversal.trail.depth;
      let visits = stepDown(select(vec2(left.isMet, right.isMet), vec2(right.isMet, left.isMet), isSwapped));
      pushIf(visits.x & visits.y, StackEntry(links.y, packDepth(-max(left.entry, right.entry), depth)));
      link = select(select(0u, links.y, visits.y), links.x, visits.x);
      link = select(link, 0u, isAtEndOfRetrace());
    }
    continuing { break if select((link & BVH_COUNT_BITS) != 0u, isStackEmpty(), link == 0u); }
  }
  return vec2u(link >> BVH_SHIFT) + vec2u(0, link & BVH_COUNT_BITS);
}
