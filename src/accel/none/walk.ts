import type { Structure, LeafTester, Walker } from '../accelerator.js';

export const listWalker =
  ({ integers: [count] }: Structure, leaves: LeafTester): Walker =>
  (ray) => {
    ray.steps++;
    leaves.test(ray, 0, count);
  };
