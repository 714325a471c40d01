// Twin of shaders/accel/kdtree.wgsl.
import { wordsOf } from '../../core/words.js';
import { BLUR, FAR } from '../../shapes/ray.js';
import type { LeafTester, Structure, Walker } from '../accelerator.js';
import { KD } from './layout.js';

const { KD_LEAF, KD_SHIFT } = KD;

export function kdWalker({ nodes, stackSize }: Structure, leaves: LeafTester): Walker {
  const planes = wordsOf(nodes).f32;
  const waitingNodes = new Int32Array(stackSize);
  const waitingExits = new Float64Array(stackSize);
  const earlierEntries = new Float64Array(stackSize);

  return (ray, near, far) => {
    const { origin, inverse, blur } = ray;
    let node = 0;
    let depth = 0;
    let entry = near;
    let exit = far;
    let nextEntry = FAR;
    let steps = 0;
    for (;;) {
      const word = nodes[2 * node + 1];
      const axis = word & KD_LEAF;
      steps++;
      if (axis !== KD_LEAF) {
        const perUnit = inverse[axis];
        const t = (planes[2 * node] - origin[axis]) * perUnit;
        const slack = (blur + BLUR * Math.abs(exit)) * Math.abs(perUnit);
        const backward = +(perUnit < 0);
        const second = (word >>> KD_SHIFT) + 1 - backward;
        node = (word >>> KD_SHIFT) + backward;
        if (t - slack > exit) continue;
        if (t + slack < entry) {
          node = second;
          continue;
        }
        waitingNodes[depth] = second;
        waitingExits[depth] = exit;
        earlierEntries[depth++] = nextEntry;
        const secondEntry = t - slack > entry ? t - slack : entry;
        if (secondEntry < nextEntry) nextEntry = secondEntry;
        if (t + slack < exit) exit = t + slack;
        continue;
      }
      const count = word >>> KD_SHIFT;
      if ((count > 0 && leaves.test(ray, nodes[2 * node], count)) || depth === 0 || ray.t < nextEntry) break;
      entry = nextEntry;
      node = waitingNodes[--depth];
      exit = waitingExits[depth] < ray.t ? waitingExits[depth] : ray.t;
      nextEntry = earlierEntries[depth];
    }
    ray.steps += steps;
  };
}
