// Stack-based, front-to-back kd-tree traversal, as in pbrt. Because of the ray padding, the two sides of a plane
// overlap by `slack` in t. A ray that runs within a plane has a huge slack there, and visits both sides in full.
import { wordsOf } from '../../../core/words.js';
import { FAR, RAY_PADDING } from '../../shapes/ray.js';
import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';
import { KD } from './layout.js';

const { KD_LEAF, KD_HAS_LOW, KD_HAS_HIGH, KD_SHIFT } = KD;

export function kdTraversal({ nodes, stackSize }: AccelStructure, leaves: LeafTester): Traversal {
  const planes = wordsOf(nodes).f32;
  // A stack entry is a far child, the t at which the ray leaves it, and the value of `nextEntry` before the
  // push.
  const stackNodes = new Int32Array(stackSize);
  const stackExits = new Float64Array(stackSize);
  const stackNextEntries = new Float64Array(stackSize);
  const { onStep } = leaves;

  return (ray) => {
    const { origin, inverse, rayPadding } = ray;
    let node = 0;
    let top = 0;
    let entry = ray.near;
    let exit = ray.far;
    let padding = rayPadding + RAY_PADDING * Math.abs(exit);
    // The ray enters no cell on the stack before this t.
    let nextEntry = FAR;
    let steps = 0;
    for (;;) {
      const word = nodes[2 * node + 1] | 0;
      const axis = word & KD_LEAF;
      steps++;
      onStep?.(node);
      if (axis !== KD_LEAF) {
        const axisInverse = inverse[axis];
        const t = (planes[2 * node] - origin[axis]) * axisInverse;
        const slack = padding * Math.abs(axisInverse);
        const backward = +(axisInverse < 0);
        // The high child follows the low child, if that is stored.
        const highOffset = +((word & KD_HAS_LOW) !== 0);
        node = word >>> KD_SHIFT;
        // Enter the near child if it is stored and the ray meets it. Push the far child if that is met too.
        if (t + slack >= entry && word & (KD_HAS_LOW << backward)) {
          if (t - slack <= exit) {
            if (word & (KD_HAS_HIGH >> backward)) {
              stackNodes[top] = node + 1 - backward;
              stackExits[top] = exit;
              stackNextEntries[top++] = nextEntry;
              if (t - slack < nextEntry) nextEntry = t - slack > entry ? t - slack : entry;
            }
            if (t + slack < exit) exit = t + slack;
            padding = rayPadding + RAY_PADDING * Math.abs(exit);
          }
          node += highOffset & backward;
          continue;
        }
        // Otherwise enter the far child alone.
        if (t - slack <= exit && word & (KD_HAS_HIGH >> backward)) {
          node += highOffset & ~backward;
          if (t - slack > entry) entry = t - slack;
          continue;
        }
      } else if (leaves.test(ray, nodes[2 * node] | 0, word >>> KD_SHIFT)) break;

      // Pop the next cell, unless the nearest hit lies before every cell on the stack.
      if (top === 0 || ray.t < nextEntry) break;
      entry = nextEntry;
      node = stackNodes[--top];
      exit = stackExits[top] < ray.t ? stackExits[top] : ray.t;
      padding = rayPadding + RAY_PADDING * Math.abs(exit);
      nextEntry = stackNextEntries[top];
    }
    ray.steps += steps;
  };
}
