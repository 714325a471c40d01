import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';

export const listTraversal =
  ({ intParams: [count] }: AccelStructure, leaves: LeafTester): Traversal =>
  (ray) => {
    ray.steps++;
    leaves.onStep?.(0);
    leaves.test(ray, 0, count);
  };
