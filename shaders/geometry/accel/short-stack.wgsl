// The stack of a tree's traversal. It is a ring of STACK_SIZE entries that the TLAS and the BLAS share, so a push can
// overwrite the oldest entry. To make up for that, each level keeps the path to its current node, much as in Laine's
// "Restart Trail for Stackless BVH Traversal" (2010). When a pop would reach an entry that was overwritten, the
// traversal retraces that path from the root, and so pushes the entries anew. It does that with its ordinary steps,
// which keeps the kernel small.
//
// A tree's traversal.wgsl defines `StackEntry`, and has a member `trail` in its `Traversal`.

struct Trail {
  // The children that the path takes, from the highest bit of x down to the lowest of y. The bits after them are 0.
  path: vec2u,
  // The number of bits of the path that lead to the current node.
  depth: u32,
  // While the path is being retraced, its length. Otherwise 0.
  retraced: u32,
  // The positions of this level's first entry and of the next push, before they are wrapped around the ring.
  bottom: i32,
  top: i32,
}

var<private> stack: array<StackEntry, STACK_SIZE>;
// The entries below this position have been overwritten.
var<private> oldestEntry: i32;

// The entries of a BLAS go on top of those of the TLAS. With a top of -1, `backtrack` starts a level at its root.
fn emptyTrail() -> Trail { return Trail(vec2u(0), 0u, 0u, max(traversal.trail.top, 0), -1); }

fn isStackEmpty() -> bool { return traversal.trail.top == traversal.trail.bottom; }
fn isRetracing() -> bool { return traversal.trail.depth < traversal.trail.retraced; }

// The node at the end of a retraced path has been visited, and must be skipped. If its leaf held an instance, testing
// that again could overwrite the same entries again, without end.
fn isAtEndOfRetrace() -> bool { return (traversal.trail.depth == traversal.trail.retraced) & (traversal.trail.depth > 0u); }

fn pushIf(isWanted: bool, entry: StackEntry) {
  if (isWanted) { stack[u32(traversal.trail.top) % STACK_SIZE] = entry; }
  traversal.trail.top += i32(isWanted);
  oldestEntry = max(oldestEntry, traversal.trail.top - i32(STACK_SIZE));
}

fn topEntry() -> StackEntry { return stack[u32(traversal.trail.top - 1) % STACK_SIZE]; }

// Pops `topEntry`, and returns true. The path is cut after the bit with this index, and one is added to that bit, so
// that it leads to the next sibling. If the entry was overwritten, this starts to retrace the path instead, and returns
// false. The traversal must then go on from the root.
fn backtrack(index: u32) -> bool {
  let trail = traversal.trail;
  let isHeld = trail.top > oldestEntry;
  let bit = 0x80000000u >> (index & 31u);
  let word = (select(trail.path.x, trail.path.y, index >= 32u) & (0u - bit)) + bit;
  let advanced = select(vec2u(word, 0), vec2u(trail.path.x, word), index >= 32u);
  traversal.trail.path = select(trail.path, advanced, isHeld);
  traversal.trail.depth = select(0u, index + 1u, isHeld);
  traversal.trail.retraced = select(trail.depth, 0u, isHeld);
  traversal.trail.top = select(trail.bottom, trail.top - 1, isHeld);
  oldestEntry = min(oldestEntry, traversal.trail.top);
  return isHeld;
}

// Takes one step down a binary tree, given which of the node's two children the ray meets, and returns which of them
// are to be visited. A step that is retraced goes where it went before, whatever the ray meets now.
fn stepDown(meets: vec2<bool>) -> vec2<bool> {
  let depth = traversal.trail.depth;
  let bit = select(vec2u(0), vec2u(0x80000000u >> (depth & 31u)), vec2u(depth & 32u) == vec2u(0, 32));
  let taken = traversal.trail.path & bit;
  let tookSecond = (taken.x | taken.y) != 0u;
  let visits = vec2((meets.x | isRetracing()) & !tookSecond, meets.y | tookSecond);
  traversal.trail.path |= select(bit, vec2u(0), visits.x | !visits.y);
  traversal.trail.depth += u32(visits.x | visits.y);
  return visits;
}

// To save room, an entry of a binary tree keeps its parent's depth in the lowest bits of a t.
const DEPTH_BITS = 63u;

fn packDepth(t: f32, depth: u32) -> u32 { return (bitcast<u32>(t) & ~DEPTH_BITS) | depth; }

// Returns a t that is at least the one that was packed.
fn upperBoundOf(packed: u32) -> f32 { return bitcast<f32>(select(packed | DEPTH_BITS, packed & ~DEPTH_BITS, packed >= SIGN_BIT)); }
