// Apart from the registry, so that a program which traces on the GPU never loads them.
import type { Ray } from '../shapes/ray.js';
import type { Structure, LeafTester, Walker } from './accelerator.js';
import { bvhWalker } from './bvh/walk.js';
import { gridWalker } from './grid/walk.js';
import { kdWalker } from './kdtree/walk.js';
import { listWalker } from './none/walk.js';
import { octreeWalker } from './octree/walk.js';
import type { AcceleratorName, Built } from './registry.js';
import { traverser } from './traverse.js';

const WALKERS: Record<AcceleratorName, (structure: Structure, leaves: LeafTester) => Walker> = {
  grid: gridWalker,
  octree: octreeWalker,
  kdtree: kdWalker,
  bvh: bvhWalker,
  none: listWalker,
};

/** Returns a function that takes a ray through the structure, and hands each leaf on its way to `leaves`. */
export const traverserOf = ({ name, structure }: Built, leaves: LeafTester): ((ray: Ray) => void) =>
  traverser(structure.bounds, WALKERS[name](structure, leaves));
