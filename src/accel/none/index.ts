import { strictObject } from '../../core/validation.js';
import type { Accelerator } from '../accelerator.js';

const options = strictObject({});

/** Brute force: one list of everything. */
export const none: Accelerator<typeof options> = {
  name: 'none',
  options,
  shaderConstants: {},
  nodeWords: 1,
  stepBytes: 0,

  *build({ references, bounds, count }) {
    yield 1;
    return {
      nodes: new Uint32Array(0),
      references: references.slice(),
      bounds,
      integers: [count, 0, 0, 0],
      reals: [0, 0, 0, 0],
      stackSize: 0,
    };
  },

  walker:
    ({ integers: [count] }, leaves) =>
    (ray) => {
      ray.steps++;
      leaves.test(ray, 0, count);
    },

  visitCells: ({ bounds, integers: [count] }, visit) => visit({ box: bounds, depth: 0, first: 0, count }),
};
