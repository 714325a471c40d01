// The stack of a search that visits the most promising child first.
import { LINK_COUNT, LINK_SHIFT, NODE_LINKS } from '../layout';
import { QUERY, STACK_BOUNDS } from '../memory-layout';

/** Returns one number of the query. */
export function queryNumber(index: usize): f64 {
  return load<f64>(QUERY + 8 * index);
}

export function queryLanes(index: usize): v128 {
  return f32x4.splat(f32(queryNumber(index)));
}

export function addressOf(tree: usize, link: u32): usize {
  return tree + ((link >>> LINK_SHIFT) << 4);
}

export function isLeaf(link: u32): bool {
  return (link & LINK_COUNT) !== 0;
}

/** Returns a mask of the lanes of a node that have a child. */
export function childrenOf(node: usize): v128 {
  return i32x4.ne(v128.load(node, 16 * NODE_LINKS), i32x4.splat(0));
}

/**
 * Writes the wanted children to the stack at `top`, the one with the highest bound first. The bounds must not be negative,
 * so that they sort as integers. Their two lowest bits carry the lane through the sort, and are cleared afterwards.
 */
export function pushSorted(node: usize, bounds: v128, isWanted: v128, top: usize): void {
  let keys = v128.or(v128.or(v128.and(bounds, i32x4.splat(~3)), i32x4(0, 1, 2, 3)), v128.not(isWanted));
  let others = i32x4.shuffle(keys, keys, 1, 0, 3, 2);
  keys = i32x4.shuffle(i32x4.max_s(keys, others), i32x4.min_s(keys, others), 0, 5, 2, 7);
  others = i32x4.shuffle(keys, keys, 2, 3, 0, 1);
  keys = i32x4.shuffle(i32x4.max_s(keys, others), i32x4.min_s(keys, others), 0, 1, 6, 7);
  others = i32x4.shuffle(keys, keys, 0, 2, 1, 3);
  keys = i32x4.shuffle(i32x4.max_s(keys, others), i32x4.min_s(keys, others), 0, 1, 6, 7);

  const firstBytes = i32x4.mul(v128.and(keys, i32x4.splat(3)), i32x4.splat(0x04040404));
  const bytes = v128.or(firstBytes, i32x4.splat(0x03020100));
  v128.store(top, i8x16.swizzle(v128.load(node, 16 * NODE_LINKS), bytes));
  v128.store(top, v128.and(keys, i32x4.splat(~3)), STACK_BOUNDS);
}

/** The dot product of two vectors, in each lane. */
export function dot(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(ax, bx), f32x4.mul(ay, by)), f32x4.mul(az, bz));
}
