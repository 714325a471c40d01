// Speeds up the search of a long cdf with a guide table (Chen and Asau, 1974). A plain binary search spends its time on
// mispredicted branches and on cache misses.
import { findInterval } from '../../compile/appearance/distribution.js';

/** The range from 0 to 1 is cut into this many equal parts. It is a power of two, so that their ends are exact. */
const PARTS = 256;

/** A cdf of at most 65,536 intervals. */
export class GuidedCdf {
  /** The interval that holds the start of each part, and then the last interval. */
  private readonly guide = new Uint16Array(PARTS + 1);

  constructor(
    private readonly cdf: Float32Array,
    /** The offset of the cdf's first entry. */
    readonly at: number,
    count: number,
  ) {
    for (let part = 0, index = 0; part <= PARTS; part++) {
      while (index + 1 < count && cdf[at + index + 1] <= part / PARTS) index++;
      this.guide[part] = index;
    }
  }

  /** Returns the index of the interval that holds `random`, which is in [0, 1). */
  find(random: number): number {
    const part = (random * PARTS) | 0;
    return findInterval(this.cdf, this.at, this.guide[part], this.guide[part + 1], random);
  }
}
