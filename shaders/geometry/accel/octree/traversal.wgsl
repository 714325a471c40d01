// Parametric octree traversal, after Revelles, Ureña and Lastra (2000). Space is mirrored so that the ray runs
// forwards on every axis, and it then meets a cell's octants in ascending order. Cells have integer coordinates,
// which keeps their planes exact.
//
// In a mask of octants, 0x55, 0x33 and 0x0f are the low halves in x, y and z; 0xaa, 0xcc and 0xf0 are the high
// ones.

// Converts a mask of octants between stored and mirrored order.
fn mirrorOctants(octants: u32, mirror: vec3<bool>) -> u32 {
  var bits = octants;
  bits = select(bits, ((bits & 0x55u) << 1u) | ((bits >> 1u) & 0x55u), mirror.x);
  bits = select(bits, ((bits & 0x33u) << 2u) | ((bits >> 2u) & 0x33u), mirror.y);
  return select(bits, ((bits & 0x0fu) << 4u) | (bits >> 4u), mirror.z);
}

// A stack entry is an interior node that has children left to visit:
// - x is the index of its first child.
// - Byte 0 of y is the mask of its stored children.
// - Byte 1 of y is the mask of the children left to visit, in mirrored order.
// - Byte 2 of y is log2 of the children's side.
alias StackEntry = vec2u;

// The trail holds no path, because the corner serves as one. Its depth counts as if every root were 2^32 units wide.
struct Traversal {
  trail: Trail,
  // The entry whose children are being visited. It is kept off the stack.
  parent: StackEntry,
  // The low corner of the latest cell, in units from the corner of the mirrored root. Its bits are the path to it.
  corner: vec3i,
  near: f32,
  far: f32,
}

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) {
  traversal = Traversal(emptyTrail(), vec2u(0), vec3i(0), near, far);
}

fn hasPendingChild(parent: StackEntry) -> bool { return (parent.y & 0xff00u) != 0u; }
fn isTraversalOver() -> bool { return isStackEmpty() & !hasPendingChild(traversal.parent); }

// The ray and the root's low corner in mirrored space.
struct MirroredRay {
  mirror: vec3<bool>,
  origin: vec3f,
  inverse: vec3f,
  root: vec3i,
  cellUnit: f32,
  far: f32,
}

fn mirrorRay(structure: AccelStructure) -> MirroredRay {
  let mirror = ray.inverse < vec3f(0);
  let root = select(structure.intParams.xyz, -structure.intParams.xyz - structure.intParams.w, mirror);
  return MirroredRay(mirror, select(ray.origin, -ray.origin, mirror), abs(ray.inverse), root, structure.floatParams.x, min(traversal.far, hit.t));
}

// The t at which the ray enters and leaves a cell, and at which it enters the high half and leaves the low half on each
// axis.
struct CellCrossing {
  entry: f32,
  exit: f32,
  highEntries: vec3f,
  lowExits: vec3f,
}

fn crossCell(mirrored: MirroredRay, lowCorner: vec3i, side: i32) -> CellCrossing {
  let corner = vec3f(mirrored.root + lowCorner) * mirrored.cellUnit;
  let half = 0.5 * f32(side) * mirrored.cellUnit;
  let starts = (corner - mirrored.origin) * mirrored.inverse;
  let middles = (corner + half - mirrored.origin) * mirrored.inverse;
  let ends = (corner + 2.0 * half - mirrored.origin) * mirrored.inverse;
  let slack = (ray.rayPadding + RAY_PADDING * abs(component(ends, ray.along))) * mirrored.inverse;
  return CellCrossing(max(largest(starts - slack), traversal.near), min(least(ends + slack), mirrored.far), middles - slack, middles + slack);
}

// Returns a mask of the octants that the ray crosses.
fn crossedOctants(cell: CellCrossing) -> u32 {
  let missed =
    select(vec3u(0), vec3u(0x55, 0x33, 0x0f), cell.lowExits < vec3f(cell.entry)) |
    select(vec3u(0), vec3u(0xaa, 0xcc, 0xf0), cell.highEntries > vec3f(cell.exit)) |
    select(vec3u(0), vec3u(0x22, 0x0c, 0x50), cell.highEntries > cell.lowExits.yzx) |
    select(vec3u(0), vec3u(0x0a, 0x44, 0x30), cell.highEntries > cell.lowExits.zxy);
  return ~(missed.x | missed.y | missed.z);
}

fn octantOf(upper: vec3<bool>) -> u32 { return dot(vec3u(upper), vec3u(1, 2, 4)); }

// Reads the child in a stored octant. `parent` is a node or a stack entry.
fn readChild(structure: AccelStructure, parent: vec2u, octant: u32) -> vec2u {
  return nodes[structure.nodeBase + parent.x + countOneBits(parent.y & ((1u << octant) - 1u))];
}

fn nextLeaf(structure: AccelStructure) -> vec2u {
  let mirrored = mirrorRay(structure);
  let flip = octantOf(mirrored.mirror);
  // The root is the only child of an imaginary parent.
  let aboveRoot = vec2u(0u, 0x100u | (firstTrailingBit(u32(structure.intParams.w)) << 16u));
  var range = vec2u(0);

  // The loop ends because the path only ever advances.
  loop {
    if (!hasPendingChild(traversal.parent)) {
      let popped = topEntry();
      traversal.parent = select(aboveRoot, popped, backtrack(0u));
    }
    let parent = traversal.parent;
    let logSide = parent.y >> 16u;
    let side = 1i << logSide;
    let isRetraced = 31u - logSide < traversal.trail.retraced;
    traversal.trail.depth = 32u - logSide;

    // Take the parent's next child. Clearing the low bits of the previous corner recovers the parent's corner.
    let pending = (parent.y >> 8u) & 0xffu;
    let bit = pending & (0u - pending);
    let upper = (vec3u(bit) & vec3u(0xaa, 0xcc, 0xf0)) != vec3u(0);
    let corner = (traversal.corner & vec3i(-2 * side)) | select(vec3i(0), vec3i(side), upper);
    traversal.corner = select(corner, traversal.corner, isRetraced);
    let rest = vec2u(parent.x, parent.y ^ (bit << 8u));
    traversal.parent = rest;

    // The cell at the end of a retraced path has been visited already.
    let cell = crossCell(mirrored, corner, side);
    if (select(cell.entry <= mirrored.far, isRetracing(), isRetraced)) {
      if (!isRetraced) { countStep(); }
      let record = readChild(structure, parent, octantOf(upper) ^ flip);
      range = vec2u(record.x, record.x + (record.y >> OCTREE_COUNT_SHIFT));
      let children = record.y & OCTREE_CHILD_BITS;
      // A retraced step goes to the octant on the path, and leaves out those before it.
      let retracedBit = select(0u, 1u << octantOf((traversal.corner & vec3i(side >> 1u)) != vec3i(0)), isRetraced);
      let crossed = (mirrorOctants(children, mirrored.mirror) & crossedOctants(cell) & select(~0u, 0u - retracedBit, isRetraced)) | retracedBit;
      // Descend. The parent goes on the stack only if it has more children to visit.
      pushIf((crossed != 0u) & (pending != bit), rest);
      traversal.parent = select(rest, vec2u(record.x, children | (crossed << 8u) | ((logSide - 1u) << 16u)), crossed != 0u);
    }
    // The next cell after the end of the path is a new one.
    traversal.trail.retraced = select(0u, traversal.trail.retraced, isRetracing());
    continuing { break if (range.x < range.y) | isTraversalOver(); }
  }
  return range;
}
