// The CPU traversal of each kind. They are kept out of the registry so that a program which traces only on the
// GPU never downloads them.
import type { Ray } from '../shapes/ray.js';
import type { AccelStructure, LeafTester, Traversal } from './accelerator.js';
import { bvhTraversal } from './bvh/traversal.js';
import { bvh4Traversal } from './bvh4/traversal.js';
import { gridTraversal } from './grid/traversal.js';
import { kdTraversal } from './kdtree/traversal.js';
import { listTraversal } from './none/traversal.js';
import { octreeTraversal } from './octree/traversal.js';
import type { AcceleratorName, BuiltAccel } from './registry.js';
import { createTraverser } from './traverse.js';

const TRAVERSALS: Record<AcceleratorName, (structure: AccelStructure, leaves: LeafTester) => Traversal> = {
  grid: gridTraversal,
  octree: octreeTraversal,
  kdtree: kdTraversal,
  bvh: bvhTraversal,
  bvh4: bvh4Traversal,
  none: listTraversal,
};

/** Returns a function that traces a ray through the structure, and passes each leaf that it visits to `leaves`. */
export const traverserOf = ({ name, structure }: BuiltAccel, leaves: LeafTester): ((ray: Ray) => void) =>
  createTraverser(structure.bounds, TRAVERSALS[name](structure, leaves));
