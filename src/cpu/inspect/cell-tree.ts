// Presents every kind of structure as a tree that can be opened one node at a time. `visitCells` always reads a whole
// structure, whereas the inspector needs only the nodes along a ray, on a plane or in view.
import type { Box } from '../../core/math/box.js';
import { readVec3, type Vec3 } from '../../core/math/vec3.js';
import { wordsOf } from '../../core/words.js';
import type { AccelStructure } from '../../geometry/accel/accelerator.js';
import { BVH, CHILD, NODE_WORDS } from '../../geometry/accel/bvh/layout.js';
import { LINKS, rowOfSide, NODE_WORDS as WIDE_NODE_WORDS, WIDTH } from '../../geometry/accel/bvh4/layout.js';
import { GRID } from '../../geometry/accel/grid/layout.js';
import { KD } from '../../geometry/accel/kdtree/layout.js';
import { OCTREE } from '../../geometry/accel/octree/layout.js';
import type { AcceleratorName, BuiltAccel } from '../../geometry/accel/registry.js';

export interface TreeNode {
  /** The number that the structure's traversal passes to `onStep`, or -1 for a node that is not stored. */
  id: number;
  box: Box;
  depth: number;
  /** The index of a leaf's first reference, or -1 if the node has children. */
  first: number;
  count: number;
  /** Set if this is no cell, but a block of a grid's cells. Halving blocks lets a search skip most of a grid. */
  block?: { header: number; low: Vec3; high: Vec3 };
}

export interface CellTree {
  root: TreeNode;
  /** Without `withEmpty`, a grid saves time by leaving out its empty cells. */
  children(node: TreeNode, withEmpty: boolean): TreeNode[];
  /** A grid's traversal goes straight to a cell, so a grid must find a cell without its parent. */
  cellAt?: (id: number, header: number) => TreeNode;
}

const emptyLeaf = (box: Box, depth: number): TreeNode => ({ id: -1, box, depth, first: 0, count: 0 });

/** A block of at most this many cells is not halved again. */
const SMALLEST_BLOCK = 64;

function gridTree({ nodes }: AccelStructure): CellTree {
  const floats = wordsOf(nodes).f32;
  const boxOf = (header: number, low: Vec3, high: Vec3) => {
    const box = new Float64Array(6);
    for (let axis = 0; axis < 3; axis++) {
      const [start, size] = [floats[header + GRID.GRID_LOW + axis], floats[header + GRID.GRID_SIZE + axis]];
      box[axis] = start + low[axis] * size;
      box[axis + 3] = start + high[axis] * size;
    }
    return box;
  };
  const countsOf = (header: number) => readVec3(floats, header + GRID.GRID_COUNTS);
  const blockOf = (header: number, low: Vec3 = [0, 0, 0], high = countsOf(header)): TreeNode => ({
    id: -1,
    box: boxOf(header, low, high),
    depth: header > 0 ? 1 : 0,
    first: -1,
    count: 0,
    block: { header, low, high },
  });
  const cellAt = (id: number, header: number): TreeNode => {
    const [width, height] = countsOf(header);
    const index = id - header - GRID.GRID_HEADER_WORDS;
    const [x, y, z] = [
      index % width,
      Math.floor(index / width) % height,
      Math.floor(index / (width * height)),
    ];
    const [tag, target] = [nodes[id] & GRID.GRID_TAG_BITS, nodes[id] >>> GRID.GRID_SHIFT];
    return {
      id,
      box: boxOf(header, [x, y, z], [x + 1, y + 1, z + 1]),
      depth: header > 0 ? 1 : 0,
      first: tag === GRID.GRID_LIST ? nodes[target] : tag === GRID.GRID_EMPTY ? 0 : -1,
      count: tag === GRID.GRID_LIST ? nodes[target + 1] - nodes[target] : 0,
    };
  };
  return {
    root: blockOf(0),
    cellAt,
    children({ id, block }, withEmpty) {
      if (!block) return [blockOf(nodes[id] >>> GRID.GRID_SHIFT)];
      const { header, low, high } = block;
      const sides = high.map((end, axis) => end - low[axis]);
      if (sides[0] * sides[1] * sides[2] > SMALLEST_BLOCK) {
        const axis = sides.indexOf(Math.max(...sides));
        const middle = low[axis] + (sides[axis] >> 1);
        return [
          blockOf(header, low, high.with(axis, middle) as Vec3),
          blockOf(header, low.with(axis, middle) as Vec3, high),
        ];
      }
      const [width, height] = countsOf(header);
      const cells: TreeNode[] = [];
      for (let z = low[2]; z < high[2]; z++)
        for (let y = low[1]; y < high[1]; y++)
          for (let x = low[0]; x < high[0]; x++) {
            const word = header + GRID.GRID_HEADER_WORDS + x + width * (y + height * z);
            if (withEmpty || (nodes[word] & GRID.GRID_TAG_BITS) !== GRID.GRID_EMPTY)
              cells.push(cellAt(word, header));
          }
      return cells;
    },
  };
}

function octreeTree({ nodes, intParams, floatParams: [unit] }: AccelStructure): CellTree {
  const nodeAt = (id: number, box: Box, depth: number): TreeNode => {
    const word = nodes[2 * id + 1];
    const first = word & OCTREE.OCTREE_CHILD_BITS ? -1 : nodes[2 * id];
    return { id, box, depth, first, count: word >>> OCTREE.OCTREE_COUNT_SHIFT };
  };
  const rootBox = new Float64Array(6).map(
    (_, side) => unit * (intParams[side % 3] + (side < 3 ? 0 : intParams[3])),
  );
  return {
    root: nodeAt(0, rootBox, 0),
    children({ id, box, depth }) {
      let next = nodes[2 * id];
      return Array.from({ length: 8 }, (_, octant) => {
        const own = box.slice();
        for (let axis = 0; axis < 3; axis++)
          own[(octant >> axis) & 1 ? axis : axis + 3] = (box[axis] + box[axis + 3]) / 2;
        return (nodes[2 * id + 1] >> octant) & 1 ? nodeAt(next++, own, depth + 1) : emptyLeaf(own, depth + 1);
      });
    },
  };
}

function kdTree({ nodes, bounds }: AccelStructure): CellTree {
  const planes = wordsOf(nodes).f32;
  const nodeAt = (id: number, box: Box, depth: number): TreeNode =>
    (nodes[2 * id + 1] & KD.KD_LEAF) === KD.KD_LEAF
      ? { id, box, depth, first: nodes[2 * id], count: nodes[2 * id + 1] >>> KD.KD_SHIFT }
      : { id, box, depth, first: -1, count: 0 };
  return {
    root: nodeAt(0, bounds, 0),
    children({ id, box, depth }) {
      const word = nodes[2 * id + 1];
      let next = word >>> KD.KD_SHIFT;
      return [KD.KD_HAS_LOW, KD.KD_HAS_HIGH].map((isStored, side) => {
        const own = box.with((word & KD.KD_LEAF) + (side === 0 ? 3 : 0), planes[2 * id]);
        return word & isStored ? nodeAt(next++, own, depth + 1) : emptyLeaf(own, depth + 1);
      });
    },
  };
}

function linkedNode(link: number, sideOf: (side: number) => number, depth: number): TreeNode {
  const count = link & BVH.BVH_COUNT_BITS;
  const box = new Float64Array(6).map((_, side) => sideOf(side));
  return { id: link, box, depth, first: count > 0 ? link >>> BVH.BVH_SHIFT : -1, count };
}

function bvhTree({ nodes }: AccelStructure): CellTree {
  const planes = wordsOf(nodes).f32;
  const childAt = (record: number, depth: number) =>
    linkedNode(
      nodes[record + CHILD.link],
      (side) => planes[record + (side < 3 ? CHILD.low : CHILD.high) + (side % 3)],
      depth,
    );
  return {
    root: childAt(0, 0),
    children: ({ id, depth }) =>
      [0, CHILD.words].map((offset) => childAt((id >>> BVH.BVH_SHIFT) * NODE_WORDS + offset, depth + 1)),
  };
}

function bvh4Tree({ nodes, bounds }: AccelStructure): CellTree {
  const planes = wordsOf(nodes).f32;
  return {
    root: { id: 0, box: bounds, depth: 0, first: -1, count: 0 },
    children: ({ id, depth }) =>
      Array.from({ length: WIDTH }, (_, slot) => (id >>> BVH.BVH_SHIFT) * WIDE_NODE_WORDS + slot)
        .filter((at) => nodes[at + LINKS] !== 0)
        .map((at) => linkedNode(nodes[at + LINKS], (side) => planes[at + rowOfSide(side)], depth + 1)),
  };
}

const TREES: Record<AcceleratorName, (structure: AccelStructure) => CellTree> = {
  grid: gridTree,
  octree: octreeTree,
  kdtree: kdTree,
  bvh: bvhTree,
  bvh4: bvh4Tree,
  none: ({ bounds, intParams: [count] }) => ({
    root: { id: 0, box: bounds, depth: 0, first: 0, count },
    children: () => [],
  }),
};

export const cellTreeOf = ({ name, structure }: BuiltAccel): CellTree => TREES[name](structure);
