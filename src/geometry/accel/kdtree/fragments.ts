// The contents of the cells of a kd-tree during its build. A primitive that straddles a splitting plane is clipped to
// each side (Wald and Havran's "perfect splits"), so a cell holds fragments of primitives.
import { emptyBox } from '../../../core/math/box.js';
import { WordList } from '../../../core/words.js';
import { kindOf, recordOf } from '../../shapes/reference.js';
import { TRIANGLE_KIND } from '../../shapes/registry.js';
import { splitTriangle } from '../../shapes/triangle-split.js';
import type { Primitives } from '../primitives.js';

/** A fragment is the part of a primitive that lies in a cell: six words for its box, then the primitive's index. */
const FRAGMENT_WORDS = 7;
export const FRAGMENT_PRIMITIVE = 6;

/** A plane that splits a cell. */
export interface Split {
  axis: number;
  plane: number;
  /** Whether fragments that lie flat in the plane go to the low child. */
  planarGoesLow: boolean;
}

/** Fragments stay where they are in `records`, and each cell has a range of `lists` that holds their offsets. */
export class Fragments {
  readonly records: WordList;
  readonly lists: WordList;
  /** The number of fragments that `partition` put on each side. */
  lowCount = 0;
  highCount = 0;
  private readonly straddlers: Uint32Array;
  private readonly region = emptyBox();
  private readonly clipped = emptyBox();

  /** Makes one list, of every primitive. Without `clip`, only the boxes of primitives are ever cut. */
  constructor(
    private readonly primitives: Primitives,
    private readonly clip: boolean,
  ) {
    const { count, boxes } = primitives;
    this.records = new WordList(FRAGMENT_WORDS * (1.1 * count + 256));
    this.lists = new WordList(4 * count);
    this.straddlers = new Uint32Array(count);
    this.records.allocate(FRAGMENT_WORDS * count);
    this.lists.allocate(count);
    copyBoxes(boxes, this.records, this.lists.u32);
  }

  /**
   * Divides the last list. The low side's fragments stay at `start`, and the high side's go to `start + count`. New
   * records are made only for the high side, so they can be freed once that side is built.
   */
  partition(start: number, count: number, split: Split): void {
    this.lists.allocate(count);
    const straddling = this.partitionWhole(start, count, split);
    let high = this.records.allocate(straddling * FRAGMENT_WORDS);
    const { f32, u32 } = this.records;
    const lists = this.lists.u32;
    const { axis, plane } = split;
    for (let straddler = 0; straddler < straddling; straddler++, high += FRAGMENT_WORDS) {
      const low = this.straddlers[straddler] | 0;
      for (let word = 0; word < FRAGMENT_WORDS; word++) u32[high + word] = u32[low + word];
      f32[low + axis + 3] = f32[high + axis] = plane;
      if (this.clip) this.clipHalves(low, high, axis);
      if (!isInsideOut(f32, low)) lists[start + this.lowCount++] = low;
      if (!isInsideOut(f32, high)) lists[start + count + this.highCount++] = high;
    }
  }

  /**
   * Lists the fragments that lie on one side, puts the others in `straddlers`, and returns their number. Each fragment
   * is written to all three lists, and only one advances, since a processor could not predict a branch.
   */
  private partitionWhole(start: number, count: number, { axis, plane, planarGoesLow }: Split): number {
    const { straddlers } = this;
    const { f32 } = this.records;
    const lists = this.lists.u32;
    const end = start + count;
    const planarIsLow = +planarGoesLow;
    let low = start;
    let high = end;
    let straddling = 0;
    for (let entry = start; entry < end; entry++) {
      const fragment = lists[entry] | 0;
      // A fragment that only touches the plane goes to one side, since a ray near the plane visits both.
      const extendsLow = +(f32[fragment + axis] < plane);
      const extendsHigh = +(f32[fragment + axis + 3] > plane);
      const straddles = extendsLow & extendsHigh;
      const goesLow = (extendsLow | planarIsLow) & ~extendsHigh;
      lists[low] = lists[high] = straddlers[straddling] = fragment;
      low += goesLow;
      straddling += straddles;
      high += 1 - goesLow - straddles;
    }
    this.lowCount = low - start;
    this.highCount = high - end;
    return straddling;
  }

  /** Shrinks the two halves of a fragment's box to the parts of the primitive within them. */
  private clipHalves(low: number, high: number, axis: number): void {
    const { primitives } = this;
    const { f32, u32 } = this.records;
    const index = u32[low + FRAGMENT_PRIMITIVE];
    const reference = primitives.references[index];
    const isPlainTriangle = kindOf(reference) === TRIANGLE_KIND && primitives.paddings[index] === 0;
    if (isPlainTriangle && splitTriangle(primitives.geometry, recordOf(reference), axis, f32, low, high))
      return;
    this.clipToBox(index, low);
    this.clipToBox(index, high);
  }

  private clipToBox(index: number, fragment: number): void {
    const { region, clipped } = this;
    const { f32 } = this.records;
    for (let side = 0; side < 6; side++) region[side] = f32[fragment + side];
    if (!this.primitives.clip(index, region, clipped)) f32[fragment] = Infinity;
    else for (let side = 0; side < 6; side++) f32[fragment + side] = clipped[side];
  }
}

function copyBoxes(boxes: Float32Array, { f32, u32 }: WordList, list: Uint32Array): void {
  for (let index = 0, fragment = 0; 6 * index < boxes.length; index++, fragment += FRAGMENT_WORDS) {
    for (let side = 0; side < 6; side++) f32[fragment + side] = boxes[6 * index + side];
    u32[fragment + FRAGMENT_PRIMITIVE] = index;
    list[index] = fragment;
  }
}

const isInsideOut = (boxes: Float32Array, at: number): boolean =>
  boxes[at] > boxes[at + 3] || boxes[at + 1] > boxes[at + 4] || boxes[at + 2] > boxes[at + 5];
