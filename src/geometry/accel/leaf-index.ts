import { copyBox, emptyBox } from '../../core/math/box.js';
import { roundDown, roundUp } from '../../core/math/scalar.js';
import { WordList } from '../../core/words.js';
import type { Primitives } from './primitives.js';
import { ACCELERATORS, type BuiltAccel } from './registry.js';

/** Finds the leaves that list a primitive, without a traversal. The structure's nodes must be well formed. */
export class LeafIndex {
  /** Six numbers per leaf: the part of its box that a traversal can reach, which lies within all its ancestors. */
  private readonly boxes = new WordList();
  /** Two words per link of a linked list: the offset of a leaf's box, and the offset of the next link or 0. */
  private readonly links: WordList;
  /** The offset of each primitive's first link, or 0. */
  private readonly heads: Uint32Array;

  constructor({ name, structure }: BuiltAccel, primitives: Primitives) {
    const { boxes } = this;
    const heads = (this.heads = new Uint32Array(primitives.count));
    const links = (this.links = new WordList(2 + 2 * structure.references.length));
    links.allocate(2);
    // The reachable part of the last cell at each depth, after that of the whole structure.
    const path = [structure.bounds];
    ACCELERATORS[name].visitCells(structure, ({ box, depth, first, count }) => {
      const reachable = copyBox(path[depth], (path[depth + 1] ??= emptyBox()));
      for (let axis = 0; axis < 3; axis++) {
        reachable[axis] = Math.max(reachable[axis], box[axis]);
        reachable[axis + 3] = Math.min(reachable[axis + 3], box[axis + 3]);
      }
      if (count === 0) return;
      const leaf = boxes.allocate(6);
      for (let side = 0; side < 6; side++)
        boxes.f32[leaf + side] = side < 3 ? roundDown(reachable[side]) : roundUp(reachable[side]);
      for (let entry = first; entry < first + count; entry++) {
        const index = primitives.indexOf(structure.references[entry]);
        links.push(leaf);
        links.push(heads[index]);
        heads[index] = links.length - 2;
      }
    });
  }

  /** Returns whether a leaf that lists the primitive comes within `padding` of the point on every axis. */
  listsAt(index: number, point: Float64Array, padding: number): boolean {
    const boxes = this.boxes.f32;
    const links = this.links.u32;
    for (let link = this.heads[index]; link !== 0; link = links[link + 1]) {
      let axis = 0;
      for (let at = links[link]; axis < 3; axis++, at++)
        if (!(point[axis] >= boxes[at] - padding && point[axis] <= boxes[at + 3] + padding)) break;
      if (axis === 3) return true;
    }
    return false;
  }
}
