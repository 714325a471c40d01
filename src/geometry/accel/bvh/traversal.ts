// Stack-based BVH traversal. Each step tests the boxes of a node's two children and enters the nearer one. The
// farther one goes on the stack with its entry distance, and is skipped if a nearer hit is found first.
import { fastMax } from '../../../core/math/scalar.js';
import { wordsOf } from '../../../core/words.js';
import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';
import { BVH, CHILD, NODE_WORDS } from './layout.js';

const { BVH_COUNT_BITS, BVH_SHIFT } = BVH;
const { link: LINK, high: HIGH, words: CHILD_WORDS } = CHILD;

export function bvhTraversal({ nodes, stackSize }: AccelStructure, leaves: LeafTester): Traversal {
  const planes = wordsOf(nodes).f32;
  const stackLinks = new Int32Array(stackSize);
  const stackDistances = new Float64Array(stackSize);
  const { onStep } = leaves;

  return (ray) => {
    const { origin, inverse, near } = ray;
    const inverseX = inverse[0];
    const inverseY = inverse[1];
    const inverseZ = inverse[2];
    // The offsets in a child record of the planes through which the ray enters. XOR with HIGH selects the
    // opposite plane.
    const nearX = inverseX < 0 ? HIGH : 0;
    const nearY = inverseY < 0 ? HIGH + 1 : 1;
    const nearZ = inverseZ < 0 ? HIGH + 2 : 2;
    // The slab test is t = plane × inverse - offset. The offsets include the part of the ray padding that the
    // stored boxes do not (see `writeChildBox`).
    const padding = 2 * ray.rayPadding;
    const entryOffsetX = origin[0] * inverseX + padding * Math.abs(inverseX);
    const entryOffsetY = origin[1] * inverseY + padding * Math.abs(inverseY);
    const entryOffsetZ = origin[2] * inverseZ + padding * Math.abs(inverseZ);
    const exitOffsetX = origin[0] * inverseX - padding * Math.abs(inverseX);
    const exitOffsetY = origin[1] * inverseY - padding * Math.abs(inverseY);
    const exitOffsetZ = origin[2] * inverseZ - padding * Math.abs(inverseZ);

    let link = nodes[LINK] | 0;
    let top = 0;
    for (;;) {
      // `link` is the leaf or node to visit. Afterwards it is the child to enter, or 0 if there is none.
      if (link & BVH_COUNT_BITS) {
        if (leaves.test(ray, link >>> BVH_SHIFT, link & BVH_COUNT_BITS)) return;
        link = 0;
      } else {
        ray.steps++;
        onStep?.(link);
        const node = (link >>> BVH_SHIFT) * NODE_WORDS;
        let nearest = 0;
        link = 0;
        for (let record = node; record < node + NODE_WORDS; record += CHILD_WORDS) {
          const entryX = planes[record + nearX] * inverseX - entryOffsetX;
          const entryY = planes[record + nearY] * inverseY - entryOffsetY;
          const entryZ = planes[record + nearZ] * inverseZ - entryOffsetZ;
          const exitX = planes[record + (nearX ^ HIGH)] * inverseX - exitOffsetX;
          const exitY = planes[record + (nearY ^ HIGH)] * inverseY - exitOffsetY;
          const exitZ = planes[record + (nearZ ^ HIGH)] * inverseZ - exitOffsetZ;
          const entry = fastMax(fastMax(entryX, entryY), fastMax(entryZ, near));
          if (+(entry > exitX) | +(entry > exitY) | +(entry > exitZ) | +(entry > ray.t)) continue;
          const child = nodes[record + LINK] | 0;
          // If the ray meets both children, push the farther one.
          if (link !== 0) {
            stackLinks[top] = entry < nearest ? link : child;
            stackDistances[top++] = entry < nearest ? nearest : entry;
          }
          if (link === 0 || entry < nearest) link = child;
          nearest = entry;
        }
      }
      // Pop until a child is found that could hold a nearer hit.
      while (link === 0) {
        if (top-- === 0) return;
        if (stackDistances[top] <= ray.t) link = stackLinks[top];
      }
    }
  };
}
