import { allocate } from '../core/errors.js';
import { WordList, wordsOf, type Words } from '../core/words.js';

/** A list that has outgrown its buffer gets this fraction of spare room. */
const SPARE_FRACTION = 0.25;

/**
 * A list that goes on after `earlier`, in the spare room of the same buffer if there is any. Whoever holds `earlier` sees
 * no change, since the new words lie beyond its end. So only the latest scene may be appended to.
 */
export class AppendingList extends WordList {
  constructor(earlier: Words) {
    super(0);
    Object.assign(this, wordsOf(new Uint32Array(earlier.u32.buffer)));
    this.length = earlier.u32.length;
  }

  override allocate(count: number): number {
    const [start, end] = [this.length, this.length + count];
    if (end > this.u32.length) {
      const larger = allocate(
        "the scene's geometry",
        () => new Uint32Array(Math.ceil(end * (1 + SPARE_FRACTION))),
      );
      larger.set(this.u32.subarray(0, start));
      Object.assign(this, wordsOf(larger));
    }
    // An update that failed may have left words here.
    this.u32.fill(0, start, end);
    this.length = end;
    return start;
  }

  override finish(): Words {
    return wordsOf(this.u32.subarray(0, this.length));
  }
}

/** Returns `earlier` with zeros after it, up to this length. */
export function extended(earlier: Words, length: number): Words {
  const list = new AppendingList(earlier);
  list.allocate(length - list.length);
  return list.finish();
}

/** Returns a new list with the words of all these, one after another. */
export function joined(lists: Uint32Array[]): Uint32Array<ArrayBuffer> {
  const all = new Uint32Array(lists.reduce((sum, { length }) => sum + length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return all;
}
