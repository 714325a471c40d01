// Grid traversal by the 3D DDA of Amanatides and Woo (1987), with skips over empty cells. Each exit is computed
// from the cell's index instead of by repeated addition, so errors do not accumulate. The build pads primitives
// by more than the error of one exit.

// The ray's progress through one grid. Cells are counted from the side that the ray comes from.
struct Dda {
  cell: vec3f,
  // The t at which the ray enters `cell`. It is -2 FAR before the ray enters the grid, and 2 FAR after it has left.
  entry: f32,
}

// All else follows from a grid's header. It is worked out again for each leaf, which saves many registers.
struct Traversal {
  // The offset of the current grid's header. That of the top grid is 0.
  header: u32,
  current: Dda,
  // The progress through the top grid, saved while the ray is in a sub-grid.
  saved: Dda,
}

const NOT_ENTERED = Dda(vec3f(0), -2.0 * FAR);
const LEFT = Dda(vec3f(0), 2.0 * FAR);

var<private> traversal: Traversal;

fn startTraversal(structure: AccelStructure, near: f32, far: f32) { traversal = Traversal(0u, NOT_ENTERED, LEFT); }

// Stop only when the nearest hit lies before the next cell, since until then a cell may hold a nearer one.
fn isTraversalOver() -> bool { return (traversal.current.entry > hit.t) & (traversal.saved.entry > hit.t); }

fn selectDda(ifFalse: Dda, ifTrue: Dda, condition: bool) -> Dda {
  return Dda(select(ifFalse.cell, ifTrue.cell, condition), select(ifFalse.entry, ifTrue.entry, condition));
}

fn gridVector(at: u32) -> vec3f { return bitcast<vec3f>(vec3u(nodes[at], nodes[at + 1u], nodes[at + 2u])); }

// Steps past the next cell that is not empty in the grid whose header is at `header`, and returns its word. If there is
// none, the word's tag is GRID_EMPTY.
fn nextOccupiedCell(header: u32) -> u32 {
  let size = gridVector(header + GRID_SIZE);
  let counts = gridVector(header + GRID_COUNTS);
  let backward = ray.inverse < vec3f(0);
  // The ray's origin is at `start`, in cells.
  let position = (ray.origin - gridVector(header + GRID_LOW)) / size;
  let start = select(position, counts - position, backward);
  let tPerCell = size * abs(ray.inverse);
  let forwardStrides = vec3f(1, counts.x, counts.x * counts.y);
  let strides = select(forwardStrides, -forwardStrides, backward);
  let firstCell = i32(header + GRID_HEADER_WORDS) + i32(dot(select(vec3f(0), counts - 1.0, backward), forwardStrides));

  let entry = max(largest(-start * tPerCell), ray.tMin);
  let meets = entry <= least((counts - start) * tPerCell);
  let entered = Dda(clamp(floor(start + select(0.0, entry, meets) / tPerCell), vec3f(0), counts - 1.0), select(LEFT.entry, entry, meets));
  var dda = selectDda(traversal.current, entered, traversal.current.entry == NOT_ENTERED.entry);

  var word = GRID_EMPTY;
  if (dda.entry <= hit.t) {
    // The loop ends because every iteration increases one index and decreases none.
    loop {
      countStep();
      word = nodes[firstCell + i32(dot(dda.cell, strides))];
      // Leave the cell, or the cube of empty cells that starts at it, through the nearest face.
      let beyond = dda.cell + select(1.0, f32(max(word >> GRID_SHIFT, 1u)), (word & GRID_TAG_BITS) == GRID_EMPTY);
      let exits = (beyond - start) * tPerCell;
      let exit = least(exits);
      let byX = exits.x <= min(exits.y, exits.z);
      let byY = exits.y <= exits.z;
      let cellAtExit = clamp(floor(start + exit / tPerCell), dda.cell, beyond - 1.0);
      let cell = select(cellAtExit, beyond, vec3<bool>(byX, !byX & byY, !byX & !byY));
      dda = Dda(cell, select(exit, LEFT.entry, any(cell >= counts)));
      continuing { break if ((word & GRID_TAG_BITS) != GRID_EMPTY) | (dda.entry > hit.t); }
    }
  }
  traversal.current = dda;
  return word;
}

// WGSL has no recursion, so this loop switches between the top grid and its sub-grids.
fn nextLeaf(structure: AccelStructure) -> vec2u {
  var word: u32;
  loop {
    let isBack = traversal.current.entry > hit.t;
    traversal.header = select(traversal.header, 0u, isBack);
    traversal.current = selectDda(traversal.current, traversal.saved, isBack);
    traversal.saved.entry = select(traversal.saved.entry, LEFT.entry, isBack);

    word = nextOccupiedCell(structure.nodeBase + traversal.header);

    let isNested = (word & GRID_TAG_BITS) == GRID_NESTED;
    traversal.header = select(traversal.header, word >> GRID_SHIFT, isNested);
    traversal.saved = selectDda(traversal.saved, traversal.current, isNested);
    traversal.current.entry = select(traversal.current.entry, NOT_ENTERED.entry, isNested);
    continuing { break if ((word & GRID_TAG_BITS) == GRID_LIST) | isTraversalOver(); }
  }
  var range = vec2u(0);
  let at = structure.nodeBase + (word >> GRID_SHIFT);
  if ((word & GRID_TAG_BITS) == GRID_LIST) { range = vec2u(nodes[at], nodes[at + 1u]); }
  return range;
}
