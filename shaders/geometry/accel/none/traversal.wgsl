// Brute force: the only leaf lists every primitive.

struct Traversal {
  untested: u32,
}

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) {
  countStep();
  traversal.untested = u32(structure.intParams.x);
}

fn isTraversalOver() -> bool { return traversal.untested == 0u; }

fn nextLeaf(structure: AccelStructure) -> vec2u {
  let range = vec2u(0, traversal.untested);
  traversal.untested = 0u;
  return range;
}
