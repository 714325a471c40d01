// The entry point of the builder. It builds the tree from the top down. A node starts with one child, and splits the
// child of the largest area until it has four. The fragments of a cell are one range of a single array, which each split
// partitions in place, so in the end that array lists the leaves' references in order.
//
// The memory holds the fragments, and then the nodes. ../simd-builder.ts is the caller.
import { LINKS, MAX_DEPTH, NODE_WORDS, WIDTH } from '../layout';
import { Cell, CELL_BYTES, copyCell, Fragment, FRAGMENT_BYTES, halfArea } from './cell';
import { BVH_SHIFT, FAR, KIND_BITS, RAY_PADDING, TRIANGLE_KIND, TRIANGLE_WORDS } from './host';
import { largestOf } from './maths';
import { boundFragments, splitBySah, splitInHalves } from './split';

const NODE_BYTES = 4 * NODE_WORDS;

/** The cells that are still to be built. An explicit stack lets the build pause. */
const STACK = memory.data(i32(CELL_BYTES) * WIDTH * MAX_DEPTH, 16);
/** The children of the node that is being built. */
const CHILDREN = memory.data(i32(CELL_BYTES) * WIDTH, 16);

let top: usize = STACK;
let fragments: usize = 0;
let nodes: usize = 0;
let leafSize = 0;
let packetKinds = 0;

/** The address after the last node, the number of fragments in leaves, and the depth of the deepest leaf. */
export let nodesEnd: usize = 0;
export let finished = 0;
export let depth = 0;

/** Returns the address from which the memory is the caller's to lay out. */
export function heapBase(): usize {
  return __heap_base;
}

/**
 * Makes a fragment at `to` for each reference. `records` holds the words of the geometry from `firstWord` up to `endWord`.
 * A triangle there that needs no padding (see ../../primitives.ts) gets its box. The other fragments are left to the
 * caller, with 0 in the last lane of `high`. Returns how many those are.
 */
export function makeFragments(
  to: usize,
  references: usize,
  count: usize,
  records: usize,
  firstWord: u32,
  endWord: u32,
): i32 {
  let unmeasured = 0;
  for (let index: usize = 0; index < count; index++) {
    const reference = load<u32>(references + 4 * index);
    const word = (reference >> KIND_BITS) << 2;
    let low = f32x4.splat(0);
    let high = low;
    let isMeasured = false;
    if (kindOf(reference) === TRIANGLE_KIND && word + TRIANGLE_WORDS <= endWord) {
      const record = records + 4 * usize(word - firstWord);
      low = f32x4.pmin(f32x4.pmin(v128.load(record), v128.load(record, 16)), v128.load(record, 32));
      high = f32x4.pmax(f32x4.pmax(v128.load(record), v128.load(record, 16)), v128.load(record, 32));
      isMeasured = magnitudeOfBox(low, high) <= 2 * largestOf(f32x4.pmax(low, f32x4.neg(high)));
    }
    const fragment = changetype<Fragment>(to + index * FRAGMENT_BYTES);
    fragment.low = i32x4.replace_lane(low, 3, reference);
    // Read as a float, a reference may be denormal, which is slow to multiply. Its sum with 1 is not.
    fragment.high = f32x4.replace_lane(high, 3, f32(isMeasured));
    unmeasured += i32(!isMeasured);
  }
  return unmeasured;
}

function magnitudeOfBox(low: v128, high: v128): f32 {
  return largestOf(f32x4.pmax(f32x4.neg(low), high));
}

/**
 * Starts a tree over `count` fragments, with its root at depth `rootDepth`. Only the kinds in the mask `kinds` can share
 * a leaf.
 */
export function start(at: usize, count: i32, rootDepth: i32, maxLeaf: i32, kinds: i32): void {
  fragments = at;
  nodes = nodesEnd = at + usize(count) * FRAGMENT_BYTES;
  leafSize = maxLeaf;
  packetKinds = kinds;
  finished = depth = 0;
  const root = changetype<Cell>(STACK);
  root.start = at;
  root.count = count;
  root.depth = rootDepth;
  root.slot = 0;
  boundFragments(root);
  top = STACK + CELL_BYTES;
}

/** Builds at most `maxNodes` nodes, or fewer if they have over `maxWork` fragments. Returns whether any remain. */
export function buildNodes(maxNodes: i32, maxWork: i32): bool {
  for (let built = 0, work = 0; built < maxNodes && work < maxWork && top > STACK; built++) {
    top -= CELL_BYTES;
    work += changetype<Cell>(top).count;
    buildNode(changetype<Cell>(top));
  }
  return top > STACK;
}

/** Returns the address of the cell that `start` made. Its box is valid until `buildNodes` is called. */
export function rootCell(): usize {
  return STACK;
}

/**
 * Takes the largest waiting cell of at most `maxCount` fragments off the stack, for another thread to build. Returns the
 * address of a copy of it, or 0 if there is none with `minCount` or more.
 */
export function takeCell(minCount: i32, maxCount: i32): usize {
  let chosen: usize = 0;
  for (let at = STACK; at < top; at += CELL_BYTES) {
    const count = changetype<Cell>(at).count;
    if (count < minCount || count > maxCount) continue;
    chosen = at;
    minCount = count;
  }
  if (!chosen) return 0;
  copyCell(changetype<Cell>(chosen), childAt(0));
  top -= CELL_BYTES;
  for (let at = chosen; at < top; at += CELL_BYTES)
    copyCell(changetype<Cell>(at + CELL_BYTES), changetype<Cell>(at));
  return CHILDREN;
}

/** Overwrites the start of the fragments with their references. */
export function gatherReferences(): void {
  for (let from = fragments, to = fragments; from < nodes; from += FRAGMENT_BYTES, to += 4)
    store<u32>(to, load<u32>(from, 12));
}

function kindOf(reference: u32): i32 {
  return reference & ((1 << KIND_BITS) - 1);
}

function childAt(index: i32): Cell {
  return changetype<Cell>(CHILDREN + usize(index) * CELL_BYTES);
}

function isLeaf(cell: Cell): bool {
  if (cell.count > leafSize) return false;
  let kinds = 0;
  for (let index = 0; index < cell.count; index++) {
    const reference = load<u32>(cell.start + usize(index) * FRAGMENT_BYTES, 12);
    kinds |= 1 << kindOf(reference);
  }
  return cell.count === 1 || (kinds & ~packetKinds) === 0;
}

function buildNode(cell: Cell): void {
  const node = nodesEnd;
  nodesEnd += NODE_BYTES;
  if (cell.slot) store<u32>(cell.slot, (u32(node - nodes) / NODE_BYTES) << BVH_SHIFT);
  const childDepth = cell.depth + 1;
  depth = max(depth, childDepth);

  // Close to the depth limit, split into quarters by count, which guarantees that the deepest leaf is within it.
  const mustQuarter = childDepth + (33 - clz(cell.count)) / 2 >= MAX_DEPTH;
  copyCell(cell, childAt(0));
  let children = 1;
  let leaves = i32(isLeaf(cell));
  for (; children < WIDTH; children++) {
    let chosen = -1;
    let highest: f32 = -1;
    for (let index = 0; index < children; index++) {
      if ((leaves >> index) & 1) continue;
      const child = childAt(index);
      const priority = mustQuarter ? f32(child.count) : halfArea(child);
      if (priority <= highest) continue;
      chosen = index;
      highest = priority;
    }
    if (chosen < 0) break;
    if (mustQuarter) splitInHalves(childAt(chosen), childAt(children));
    else splitBySah(childAt(chosen), childAt(children), min(leafSize - 1, 2));
    leaves |= (i32(isLeaf(childAt(chosen))) << chosen) | (i32(isLeaf(childAt(children))) << children);
  }

  // The first child is pushed last, so it is built first.
  for (let index = WIDTH - 1; index >= 0; index--) {
    const lane = node + 4 * index;
    const child = childAt(index);
    store<u32>(lane, 0, 4 * LINKS);
    store<u32>(lane, 0, 4 * (LINKS + WIDTH));
    if (index >= children) {
      storeBox(lane, f32x4.splat(f32(FAR)), f32x4.splat(f32(-FAR)));
      continue;
    }
    // This is `boxPadding` of ../../bvh/child-box.ts.
    const padding = f32x4.splat(2 * RAY_PADDING * magnitudeOfBox(child.low, child.high));
    storeBox(lane, f32x4.sub(child.low, padding), f32x4.add(child.high, padding));
    if ((leaves >> index) & 1) {
      store<u32>(
        lane,
        (u32((child.start - fragments) / FRAGMENT_BYTES) << BVH_SHIFT) | child.count,
        4 * LINKS,
      );
      finished += child.count;
    } else {
      child.depth = childDepth;
      child.slot = lane + 4 * LINKS;
      copyCell(child, changetype<Cell>(top));
      top += CELL_BYTES;
    }
  }
}

function storeBox(lane: usize, low: v128, high: v128): void {
  store<f32>(lane, f32x4.extract_lane(low, 0), 0);
  store<f32>(lane, f32x4.extract_lane(high, 0), 16);
  store<f32>(lane, f32x4.extract_lane(low, 1), 32);
  store<f32>(lane, f32x4.extract_lane(high, 1), 48);
  store<f32>(lane, f32x4.extract_lane(low, 2), 64);
  store<f32>(lane, f32x4.extract_lane(high, 2), 80);
}
