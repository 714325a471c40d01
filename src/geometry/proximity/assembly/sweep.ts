// Finds the triangle of a mesh that a moving ball touches first. Boxes are tested four at a time, grown by the ball.
import { LINK_COUNT } from '../layout';
import {
  BEST,
  DIRECTION,
  LOCAL_DIRECTION,
  POINT,
  QUERY,
  RADIUS,
  STACK,
  STACK_BOUNDS,
  WEIGHTS,
} from '../memory-layout';
import { sweepTriangle } from '../triangle-maths';
import { addressOf, childrenOf, isLeaf, pushSorted, queryLanes, queryNumber } from './stack';
import { placed } from './vertices';

/** For each axis, three vectors: the origin moved up by the ball's reach, the origin moved down, and 1 / direction. */
const SLABS = STACK + 2 * STACK_BOUNDS;

function sweepLane(lane: usize): f64 {
  return sweepTriangle(
    placed(lane, 0, 0),
    placed(lane, 0, 1),
    placed(lane, 0, 2),
    placed(lane, 1, 0),
    placed(lane, 1, 1),
    placed(lane, 1, 2),
    placed(lane, 2, 0),
    placed(lane, 2, 1),
    placed(lane, 2, 2),
    queryNumber(DIRECTION),
    queryNumber(DIRECTION + 1),
    queryNumber(DIRECTION + 2),
    queryNumber(RADIUS),
  );
}

/** Returns the word of the tree at which the triangle's lane starts, or 0 if none beats the query's best. */
export function sweep(tree: usize): u32 {
  for (let axis: usize = 0; axis < 3; axis++) {
    const direction = queryNumber(LOCAL_DIRECTION + axis);
    const inverse = copysign(1, direction) / max(abs(direction), 1e-20);
    v128.store(SLABS + 48 * axis, f32x4.add(queryLanes(POINT + axis), queryLanes(WEIGHTS + axis)));
    v128.store(SLABS + 48 * axis, f32x4.sub(queryLanes(POINT + axis), queryLanes(WEIGHTS + axis)), 16);
    v128.store(SLABS + 48 * axis, f32x4.splat(f32(inverse)), 32);
  }
  let best = queryNumber(BEST);
  let found: usize = tree;
  let top: usize = STACK;
  let link: u32 = 0;
  while (true) {
    const at = addressOf(tree, link);
    if (isLeaf(link)) {
      for (let lane = at; lane < at + 4 * (link & LINK_COUNT); lane += 4) {
        const t = sweepLane(lane);
        if (!(t < best)) continue;
        best = t;
        found = lane;
      }
    } else {
      let entries = f32x4.splat(0);
      let exits = f32x4.splat(f32(best));
      for (let axis: usize = 0; axis < 3; axis++) {
        const slab = SLABS + 48 * axis;
        const low = f32x4.mul(f32x4.sub(v128.load(at + 32 * axis), v128.load(slab)), v128.load(slab, 32));
        const high = f32x4.mul(
          f32x4.sub(v128.load(at + 32 * axis, 16), v128.load(slab, 16)),
          v128.load(slab, 32),
        );
        entries = f32x4.pmax(entries, f32x4.pmin(low, high));
        exits = f32x4.pmin(exits, f32x4.pmax(low, high));
      }
      const isWanted = v128.and(f32x4.le(entries, exits), childrenOf(at));
      pushSorted(at, entries, isWanted, top);
      top += 4 * popcnt(i32x4.bitmask(isWanted));
    }
    do {
      if (top === STACK) {
        store<f64>(QUERY + 8 * BEST, best);
        return u32(found - tree) >>> 2;
      }
      top -= 4;
    } while (load<f32>(top, STACK_BOUNDS) > best);
    link = load<u32>(top);
  }
}
