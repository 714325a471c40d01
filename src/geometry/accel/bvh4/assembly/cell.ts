// The data that the builder works on. A point is an f32x4 whose last lane is ignored.

/** All or part of a primitive: its box, with the primitive's reference in the last lane of `low`. */
@unmanaged
export class Fragment {
  low: v128;
  high: v128;
}

export const FRAGMENT_BYTES: usize = offsetof<Fragment>();

/** A range of fragments that is still to be built, with the box around them. */
@unmanaged
export class Cell {
  low: v128;
  high: v128;
  /** The address of the first fragment. */
  start: usize;
  count: i32;
  depth: i32;
  /** The address of the link that will point to this cell's node. */
  slot: usize;
}

export const CELL_BYTES: usize = offsetof<Cell>();

export function copyCell(from: Cell, to: Cell): void {
  for (let at: usize = 0; at < CELL_BYTES; at += 16)
    v128.store(changetype<usize>(to) + at, v128.load(changetype<usize>(from) + at));
}

export function halfArea(cell: Cell): f32 {
  const size = f32x4.sub(cell.high, cell.low);
  const faces = f32x4.mul(size, f32x4.shuffle(size, size, 1, 2, 0, 3));
  return f32x4.extract_lane(faces, 0) + f32x4.extract_lane(faces, 1) + f32x4.extract_lane(faces, 2);
}
