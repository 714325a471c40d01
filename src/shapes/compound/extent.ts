// Finds a box around the inside of a tree.
import { compose, IDENTITY, reachOf } from '../../math/affine.js';
import {
  centerOf,
  emptyBox,
  endlessBox,
  grownBox,
  includeAround,
  includeBox,
  isEmptyBox,
  isEndlessBox,
  overlapOf,
  sidesOf,
  splitBox,
  type Box,
} from '../../math/box.js';
import { magnitude, splat } from '../../math/vec3.js';
import {
  isJoin,
  leavesOf,
  mapLeaves,
  probeOf,
  prune,
  treeValue,
  type Operand,
  type Probe,
  type Pruned,
  type Tree,
} from './tree.js';

/** A side is moved in until it is within this share of the box's width. */
const PRECISION = 2 ** -14;
/** How many cells one proof that a slab is empty may look at. */
const PROOF_CELLS = 128;
/** A solid that reaches this many times further than its operands are large counts as unbounded. */
const HORIZON = 2 ** 24;

function withoutCutters(tree: Tree<Operand>): Tree<Operand> {
  if (!isJoin(tree)) return tree;
  return tree.isDifference
    ? withoutCutters(tree.children[0])
    : { ...tree, children: tree.children.map(withoutCutters) };
}

/** From the operands' own boxes. It is exact unless `loosen` is called. */
function plainExtent(tree: Tree<Probe>, loosen: () => void): Box {
  if (!isJoin(tree)) {
    if (!('intersect' in tree.operand.shape)) loosen();
    return tree.operand.negated ? endlessBox() : tree.extent;
  }
  const boxes = tree.children.map((child) => plainExtent(child, loosen));
  if (tree.all) {
    loosen();
    return boxes.reduce(overlapOf);
  }
  const whole = emptyBox();
  for (const box of boxes) includeBox(whole, box);
  return whole;
}

function isProvedEmpty(tree: Tree<Probe>, slab: Box): boolean {
  let cells = 0;
  const isEmpty = (outer: Pruned, cell: Box): boolean => {
    const pruned = prune(outer, cell);
    if (typeof pruned === 'boolean') return !pruned;
    const center = centerOf(cell);
    if (++cells > PROOF_CELLS || treeValue(pruned, Float64Array.of(...center, ...center)) < 0) return false;
    const sides = sidesOf(cell);
    return splitBox(cell, sides.indexOf(magnitude(sides))).every((half) => isEmpty(pruned, half));
  };
  return isEmpty(tree, slab);
}

/** Takes empty slabs off each side in turn, and thinner ones where that fails. */
function shave(tree: Tree<Probe>, start: Box): Box {
  const box = start.slice();
  const widthAt = (side: number) => box[(side % 3) + 3] - box[side % 3];
  const takes = (side: number, thickness: number) => {
    const inner = box[side] + (side < 3 ? thickness : -thickness);
    if (inner === box[side] || !isProvedEmpty(tree, box.with((side + 3) % 6, inner))) return false;
    box[side] = inner;
    return true;
  };
  if (isProvedEmpty(tree, box)) return emptyBox();
  // Most sides are right as they are, and one thin slab shows it.
  const thicknesses = box.map((_, side) => (takes(side, PRECISION * widthAt(side)) ? widthAt(side) / 4 : 0));
  for (let round = 0; round < 200; round++) {
    const open = [...box.keys()].filter((side) => thicknesses[side] > PRECISION * widthAt(side));
    if (open.length === 0) break;
    for (const side of open) {
      thicknesses[side] = Math.min(thicknesses[side], widthAt(side) / 4);
      if (!takes(side, thicknesses[side])) thicknesses[side] /= 2;
    }
  }
  return box;
}

function horizonOf(probes: Probe[]): Box {
  const core = emptyBox();
  for (const { operand } of probes) includeAround(core, operand.placement.origin, reachOf(operand.placement));
  return grownBox(core, splat(HORIZON * magnitude(sidesOf(core))));
}

function extentWithin(tree: Tree<Probe>, limits: Box): Box {
  const plain = { isLoose: false };
  const box = overlapOf(
    limits,
    plainExtent(tree, () => (plain.isLoose = true)),
  );
  if (!plain.isLoose || isEmptyBox(box)) return box;
  if (!isEndlessBox(box)) return shave(tree, box);
  const horizon = horizonOf(leavesOf(tree));
  const shaved = shave(tree, overlapOf(box, horizon));
  return shaved.some((side, at) => side === horizon[at]) ? endlessBox() : shaved;
}

/**
 * In the space that `placement` maps to, given that it lies within `limits`. A difference keeps the box of its first
 * child, if that has one. The result may be empty, or endless.
 */
export function extentOfTree(tree: Tree<Operand>, placement = IDENTITY, limits = endlessBox()): Box {
  const extentOf = (chosen: Tree<Operand>) =>
    extentWithin(
      mapLeaves(chosen, (operand) =>
        probeOf({ ...operand, placement: compose(placement, operand.placement) }),
      ),
      limits,
    );
  const uncut = extentOf(withoutCutters(tree));
  return isEndlessBox(uncut) ? extentOf(tree) : uncut;
}
