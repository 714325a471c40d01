import { boxMagnitude, centerOf, emptyBox, includeBox, type Box } from '../../../core/math/box.js';
import { F32_EPSILON } from '../../../core/math/scalar.js';
import type { Vec3 } from '../../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../../core/task.js';
import type { Words } from '../../../core/words.js';
import { buildTree } from '../../../geometry/proximity/build-tree.js';
import { searchTree } from '../../../geometry/proximity/tree-search.js';
import type { Separation } from './gjk.js';

/** Returns the separation of two boxes in world space, or 0 if they overlap. */
export function separationOfBoxes(a: Box, b: Box, separationOf: Separation): number {
  const x = Math.max(b[0] - a[3], 0) - Math.max(a[0] - b[3], 0);
  const y = Math.max(b[1] - a[4], 0) - Math.max(a[1] - b[4], 0);
  const z = Math.max(b[2] - a[5], 0) - Math.max(a[2] - b[5], 0);
  const gap = Math.sqrt(x * x + y * y + z * z);
  return gap > 0 ? separationOf(gap, x / gap, y / gap, z / gap) : 0;
}

/** A tree over a list of boxes in world space. */
export class BoxTree {
  private constructor(
    private readonly tree: Words,
    /** The tree is in f32, so it is kept about the boxes' centre. */
    private readonly center: Vec3,
  ) {}

  static *of(list: readonly Box[]): Coroutine<BoxTree> {
    const whole = emptyBox();
    for (const box of list) includeBox(whole, box);
    const center = centerOf(whole);
    const boxes = new Float32Array(6 * list.length);
    const moved = emptyBox();
    list.forEach((box, index) => {
      for (let at = 0; at < 6; at++) moved[at] = box[at] - center[at % 3];
      const padding = 4 * F32_EPSILON * boxMagnitude(moved);
      for (let at = 0; at < 6; at++) boxes[6 * index + at] = moved[at] + (at < 3 ? -padding : padding);
    });
    const steps = buildTree({
      boxes,
      leafSize: 1,
      leafRows: () => 1,
      writeLeaf: ({ u32 }, first, items) => u32.set(items, first),
    });
    return new BoxTree(yield* progressRange(0, 0, steps), center);
  }

  /** Visits the boxes whose separation from `box` may be below `limit.best`, the least first. That limit may fall meanwhile. */
  search(
    box: Box,
    separationOf: Separation,
    limit: { readonly best: number },
    visit: (index: number) => void,
  ): void {
    const { u32, f32 } = this.tree;
    const child = emptyBox();
    searchTree(u32, 0, {
      get best() {
        return limit.best;
      },
      bound: (at) => {
        for (let side = 0; side < 6; side++)
          child[side] = f32[at + 8 * (side % 3) + (side < 3 ? 0 : 4)] + this.center[side % 3];
        return separationOfBoxes(box, child, separationOf);
      },
      visit: (first, count) => u32.subarray(first, first + count).forEach((index) => visit(index)),
    });
  }
}
