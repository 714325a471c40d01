// The CSG tree of a compound, before it is packed. Its nodes are unions and intersections, and every complement is
// pushed down to an operand. This file also prunes a tree to a cell, which the other steps of the build rely on.
import { compose, halfExtentOf, IDENTITY, invert, type Affine } from '../../core/math/affine.js';
import { boxMagnitude, emptyBox, endlessBox, grownBox, type Box } from '../../core/math/box.js';
import { scale, type Vec3 } from '../../core/math/vec3.js';
import type { OperandShape, Solid } from '../../geometry/shapes/shape.js';

export interface Operand extends Solid<OperandShape> {
  /** Whether the operand stands for the outside of its shape. */
  negated: boolean;
  material: number;
}

export interface CsgNode<Leaf> {
  /** The node is a union if this is false. */
  all: boolean;
  children: CsgTree<Leaf>[];
  /** Whether the scene wrote the node as its first child minus the others. */
  isDifference?: boolean;
}

export type CsgTree<Leaf> = Leaf | CsgNode<Leaf>;

export const isCsgNode = <Leaf extends object>(tree: CsgTree<Leaf>): tree is CsgNode<Leaf> =>
  'children' in tree;

export const leavesOf = <Leaf extends object>(tree: CsgTree<Leaf>): Leaf[] =>
  isCsgNode(tree) ? tree.children.flatMap((child) => leavesOf(child)) : [tree];

export function mapLeaves<From extends object, To>(
  tree: CsgTree<From>,
  map: (leaf: From) => To,
): CsgTree<To> {
  return isCsgNode(tree)
    ? { ...tree, children: tree.children.map((child) => mapLeaves(child, map)) }
    : map(tree);
}

/** An operand that is prepared for tests against cells. "Cell space" is the space in which the cells are given. */
export interface PreparedOperand {
  operand: Operand;
  /** The operand's parameters, or a shorter list that is valid within the current cell. */
  parameters: readonly number[];
  localFromCell: Affine;
  /** How much a cell's box grows in local space, on each axis, to allow for rounding. */
  padding: Vec3;
  /** The operand's bounds in cell space. */
  extent: Box;
}

/** `margin` is how far rounding may move the operand or a ray, in the space that `outerFromCell` maps to. */
export function prepareOperand(operand: Operand, margin = 0, outerFromCell = IDENTITY): PreparedOperand {
  const { shape, placement, parameters } = operand;
  const paddingIn = (outerFromInner: Affine) => scale(halfExtentOf(invert(outerFromInner)), margin);
  const extent = emptyBox();
  const isBounded = shape.extent(placement, parameters, extent);
  return {
    operand,
    parameters,
    localFromCell: invert(placement),
    padding: paddingIn(compose(outerFromCell, placement)),
    extent: isBounded ? grownBox(extent, paddingIn(outerFromCell)) : endlessBox(),
  };
}

const localBox = emptyBox();

/** Returns a padded box in the operand's local space that holds `cell`. The next call overwrites the result. */
function inLocalSpace(
  { operand, localFromCell: { x, y, z }, padding }: PreparedOperand,
  cell: Box,
  isPadded = true,
): Box {
  const { origin } = operand.placement;
  for (let row = 0; row < 3; row++) {
    let [center, half] = [0, isPadded ? padding[row] : 0];
    for (let axis = 0; axis < 3; axis++) {
      const entry = (axis === 0 ? x : axis === 1 ? y : z)[row];
      center += entry * ((cell[axis] + cell[axis + 3]) / 2 - origin[axis]);
      half += (Math.abs(entry) * (cell[axis + 3] - cell[axis])) / 2;
    }
    localBox[row] = center - half;
    localBox[row + 3] = center + half;
  }
  return localBox;
}

/** What remains of a tree within a cell. It is true if the cell is wholly inside, and false if it is wholly outside. */
export type PrunedTree = CsgTree<PreparedOperand> | boolean;

/** Replaces each operand whose surface misses the cell by true or false, and simplifies the tree. */
export function prune(tree: PrunedTree, cell: Box): PrunedTree {
  if (typeof tree === 'boolean') return tree;
  if (!isCsgNode(tree)) return pruneOperand(tree, cell);
  const children: CsgTree<PreparedOperand>[] = [];
  for (const child of tree.children) {
    const pruned = prune(child, cell);
    if (typeof pruned !== 'boolean') children.push(pruned);
    // One false child decides an intersection, and one true child decides a union.
    else if (pruned !== tree.all) return pruned;
  }
  return children.length > 1 ? { all: tree.all, children } : (children.at(0) ?? tree.all);
}

function pruneOperand(prepared: PreparedOperand, cell: Box): PrunedTree {
  const { operand, extent } = prepared;
  for (let axis = 0; axis < 3; axis++)
    if (extent[axis] > cell[axis + 3] || extent[axis + 3] < cell[axis]) return operand.negated;
  if (!Number.isFinite(boxMagnitude(cell))) return prepared;
  const { interior } = operand.shape;
  const local = inLocalSpace(prepared, cell);
  const parameters = interior.restrict?.(prepared.parameters, local) ?? prepared.parameters;
  const [low, high] = interior.valueRange(parameters, local);
  if (low > 0 || high < 0) return low > 0 === operand.negated;
  return parameters === prepared.parameters ? prepared : { ...prepared, parameters };
}

/** Evaluates a function that is negative inside the tree. The point is given as a box of zero size. */
export function treeValue(tree: CsgTree<PreparedOperand>, point: Box): number {
  if (isCsgNode(tree)) {
    let value = tree.all ? -Infinity : Infinity;
    for (const child of tree.children)
      value = (tree.all ? Math.max : Math.min)(value, treeValue(child, point));
    return value;
  }
  // Padding would make the point a box, whose range takes interval arithmetic.
  const range = tree.operand.shape.interior.valueRange(tree.parameters, inLocalSpace(tree, point, false));
  return (range[0] + range[1]) / (tree.operand.negated ? -2 : 2);
}
