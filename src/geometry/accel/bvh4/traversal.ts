// The traversal of the four-wide BVH in plain TypeScript. It is the reference for its twins in WebAssembly and WGSL.
//
// Each step tests the boxes of a node's children. Those that the ray meets go on the stack with their entry distances,
// the nearest on top. An entry is skipped if a nearer hit has been found by the time it is popped.
import { fastMax } from '../../../core/math/scalar.js';
import { wordsOf } from '../../../core/words.js';
import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';
import { BVH } from '../bvh/layout.js';
import { LINKS, NODE_WORDS, rowOfSide, WIDTH } from './layout.js';

const { BVH_COUNT_BITS, BVH_SHIFT } = BVH;

export function bvh4Traversal({ nodes, stackSize }: AccelStructure, leaves: LeafTester): Traversal {
  const planes = wordsOf(nodes).f32;
  const stackLinks = new Int32Array((WIDTH - 1) * stackSize + 1);
  const stackDistances = new Float64Array(stackLinks.length);
  const { onStep } = leaves;

  return (ray) => {
    const { origin, inverse, near } = ray;
    const inverseX = inverse[0];
    const inverseY = inverse[1];
    const inverseZ = inverse[2];
    // The rows of the planes through which the ray enters. XOR with WIDTH selects the opposite plane.
    const nearX = rowOfSide(inverseX < 0 ? 3 : 0);
    const nearY = rowOfSide(inverseY < 0 ? 4 : 1);
    const nearZ = rowOfSide(inverseZ < 0 ? 5 : 2);
    // The slab test is t = plane × inverse - offset. The offsets include the part of the ray padding that the
    // stored boxes do not (see `boxPadding`).
    const padding = 2 * ray.rayPadding;
    const entryOffsetX = origin[0] * inverseX + padding * Math.abs(inverseX);
    const entryOffsetY = origin[1] * inverseY + padding * Math.abs(inverseY);
    const entryOffsetZ = origin[2] * inverseZ + padding * Math.abs(inverseZ);
    const exitOffsetX = origin[0] * inverseX - padding * Math.abs(inverseX);
    const exitOffsetY = origin[1] * inverseY - padding * Math.abs(inverseY);
    const exitOffsetZ = origin[2] * inverseZ - padding * Math.abs(inverseZ);

    for (let link = 0, top = 0; ; link = stackLinks[top]) {
      if (link & BVH_COUNT_BITS) {
        if (leaves.test(ray, link >>> BVH_SHIFT, link & BVH_COUNT_BITS)) return;
      } else {
        ray.steps++;
        onStep?.(link);
        const node = (link >>> BVH_SHIFT) * NODE_WORDS;
        const bottom = top;
        for (let at = node; at < node + WIDTH; at++) {
          const entryX = planes[at + nearX] * inverseX - entryOffsetX;
          const entryY = planes[at + nearY] * inverseY - entryOffsetY;
          const entryZ = planes[at + nearZ] * inverseZ - entryOffsetZ;
          const exitX = planes[at + (nearX ^ WIDTH)] * inverseX - exitOffsetX;
          const exitY = planes[at + (nearY ^ WIDTH)] * inverseY - exitOffsetY;
          const exitZ = planes[at + (nearZ ^ WIDTH)] * inverseZ - exitOffsetZ;
          const entry = fastMax(fastMax(entryX, entryY), fastMax(entryZ, near));
          if (+(entry > exitX) | +(entry > exitY) | +(entry > exitZ) | +(entry > ray.t)) continue;
          // Insert the child below those of its siblings that are nearer.
          let place = top++;
          for (; place > bottom && stackDistances[place - 1] < entry; place--) {
            stackLinks[place] = stackLinks[place - 1];
            stackDistances[place] = stackDistances[place - 1];
          }
          stackLinks[place] = nodes[at + LINKS];
          stackDistances[place] = entry;
        }
      }
      // Pop until a child is found that could hold a nearer hit.
      do if (top-- === 0) return;
      while (stackDistances[top] > ray.t);
    }
  };
}
