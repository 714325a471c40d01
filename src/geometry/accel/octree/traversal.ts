// Parametric octree traversal, after Revelles, Ureña and Lastra, "An Efficient Parametric Algorithm for Octree
// Traversal" (2000). The t values at which the ray crosses a cell's three middle planes decide which octants it
// meets. Space is mirrored so that the ray runs forwards on every axis, and it then meets the octants in
// ascending order.
import { RAY_PADDING } from '../../shapes/ray.js';
import type { AccelStructure, LeafTester, Traversal } from '../accelerator.js';
import { BIT_COUNTS, OCTREE } from './layout.js';

const { OCTREE_CHILD_BITS, OCTREE_COUNT_SHIFT } = OCTREE;
// A stack entry is a node's index, its cell's low corner and side in mirrored space, and the t at which the ray
// enters the cell.
const [NODE, X, Y, Z, SIDE, ENTRY, STACK_STRIDE] = [0, 1, 2, 3, 4, 5, 6];

export function octreeTraversal(
  { nodes, intParams, floatParams: [unit], stackSize }: AccelStructure,
  leaves: LeafTester,
): Traversal {
  // The CPU can afford one entry per pending child, whereas the shader keeps one per level.
  const stack = new Float64Array(STACK_STRIDE * (7 * stackSize + 1));
  const [rootX, rootY, rootZ, rootSide] = intParams.map((value) => value * unit);
  const { onStep } = leaves;

  return (ray) => {
    const { origin, inverse, along, near, far } = ray;
    // One bit per mirrored axis. XOR with it converts between mirrored and stored octant numbers.
    const mirror = (inverse[0] < 0 ? 1 : 0) | (inverse[1] < 0 ? 2 : 0) | (inverse[2] < 0 ? 4 : 0);
    const originX = mirror & 1 ? -origin[0] : origin[0];
    const originY = mirror & 2 ? -origin[1] : origin[1];
    const originZ = mirror & 4 ? -origin[2] : origin[2];
    const inverseX = Math.abs(inverse[0]);
    const inverseY = Math.abs(inverse[1]);
    const inverseZ = Math.abs(inverse[2]);
    stack[NODE] = 0;
    stack[X] = mirror & 1 ? -rootX - rootSide : rootX;
    stack[Y] = mirror & 2 ? -rootY - rootSide : rootY;
    stack[Z] = mirror & 4 ? -rootZ - rootSide : rootZ;
    stack[SIDE] = rootSide;
    stack[ENTRY] = near;

    for (let top = STACK_STRIDE; top > 0;) {
      top -= STACK_STRIDE;
      const entry = stack[top + ENTRY];
      if (entry > ray.t) continue;
      ray.steps++;
      const node = stack[top + NODE] | 0;
      onStep?.(node);
      const first = nodes[2 * node];
      const children = nodes[2 * node + 1] & OCTREE_CHILD_BITS;
      if (children === 0) {
        if (leaves.test(ray, first, nodes[2 * node + 1] >>> OCTREE_COUNT_SHIFT)) return;
        continue;
      }

      // Find the t values of the middle and far planes, and how far the ray padding widens each crossing.
      const x = stack[top + X];
      const y = stack[top + Y];
      const z = stack[top + Z];
      const half = stack[top + SIDE] / 2;
      const middleX = (x + half - originX) * inverseX;
      const middleY = (y + half - originY) * inverseY;
      const middleZ = (z + half - originZ) * inverseZ;
      const endX = middleX + half * inverseX;
      const endY = middleY + half * inverseY;
      const endZ = middleZ + half * inverseZ;
      const padding = ray.rayPadding + RAY_PADDING * Math.abs(along === 0 ? endX : along === 1 ? endY : endZ);
      const slackX = padding * inverseX;
      const slackY = padding * inverseY;
      const slackZ = padding * inverseZ;
      const exit = Math.min(far, ray.t, endX + slackX, endY + slackY, endZ + slackZ);

      // The ray crosses an octant if it enters each of the octant's high halves before it leaves any of its low
      // halves. The masks 0x55, 0x33 and 0x0f are the low halves in x, y and z; 0xaa, 0xcc and 0xf0 are the high
      // ones.
      let crossed = 0xff;
      if (middleX + slackX < entry) crossed &= 0xaa;
      if (middleY + slackY < entry) crossed &= 0xcc;
      if (middleZ + slackZ < entry) crossed &= 0xf0;
      if (middleX - slackX > exit) crossed &= 0x55;
      if (middleY - slackY > exit) crossed &= 0x33;
      if (middleZ - slackZ > exit) crossed &= 0x0f;
      if (middleX - slackX > middleY + slackY) crossed &= ~0x22;
      if (middleY - slackY > middleX + slackX) crossed &= ~0x44;
      if (middleX - slackX > middleZ + slackZ) crossed &= ~0x0a;
      if (middleZ - slackZ > middleX + slackX) crossed &= ~0x50;
      if (middleY - slackY > middleZ + slackZ) crossed &= ~0x0c;
      if (middleZ - slackZ > middleY + slackY) crossed &= ~0x30;

      // Push the stored children among those, farthest first, so that the nearest is popped first.
      while (crossed) {
        const octant = 31 - Math.clz32(crossed);
        crossed ^= 1 << octant;
        const bit = 1 << (octant ^ mirror);
        if (!(children & bit)) continue;
        let childEntry = entry;
        if (octant & 1 && middleX - slackX > childEntry) childEntry = middleX - slackX;
        if (octant & 2 && middleY - slackY > childEntry) childEntry = middleY - slackY;
        if (octant & 4 && middleZ - slackZ > childEntry) childEntry = middleZ - slackZ;
        stack[top + NODE] = first + BIT_COUNTS[children & (bit - 1)];
        stack[top + X] = x + (octant & 1) * half;
        stack[top + Y] = y + ((octant >> 1) & 1) * half;
        stack[top + Z] = z + (octant >> 2) * half;
        stack[top + SIDE] = half;
        stack[top + ENTRY] = childEntry;
        top += STACK_STRIDE;
      }
    }
  };
}
