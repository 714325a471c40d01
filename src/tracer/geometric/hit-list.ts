import { allocate } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import type { Crossings } from '../../cpu/geometric/crossings.js';
import { storeIdentity, storeSurface, type HitArrays } from '../../cpu/queries/intersect.js';
import { FIELD_TYPES, type OutputArrays, type OutputRecord } from '../../geometry/query.js';
import type { RayFilter } from '../../geometry/ray-filter.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { Ray } from '../../geometry/shapes/ray.js';
import type { World } from '../../geometry/world.js';

/** The results of `intersectAll` so far, in arrays that grow. */
export class HitList {
  readonly offsets: Uint32Array;
  private arrays: OutputArrays = {};
  private count = 0;
  private capacity = 0;
  private readonly hit = new Ray();

  constructor(
    private readonly world: World,
    private readonly rays: Rays,
    private readonly record: OutputRecord,
    private readonly side: RayFilter['side'],
    private readonly maxHits: number,
  ) {
    this.offsets = new Uint32Array(rays.length / RAY_WORDS + 1);
    this.resize(2 * this.offsets.length);
  }

  /** Takes the crossings of the next ray. */
  add(crossings: Crossings, ray: number): void {
    const { hit, side } = this;
    if (this.count + crossings.count > this.capacity) this.resize(2 * (this.count + crossings.count));
    const arrays = this.arrays as HitArrays & OutputArrays;
    const end = this.count + this.maxHits;
    for (let at = 0; at < crossings.count && this.count < end; at++) {
      const crossing = crossings.found[at];
      if (side !== 'both' && crossing.isFront !== (side === 'front')) continue;
      crossings.load(crossing, hit);
      arrays.t[this.count] = crossing.t * crossings.ray.tPerUnit;
      arrays.front[this.count] = +crossing.isFront;
      storeSurface(this.world, hit, arrays, this.count);
      storeIdentity(hit, arrays, this.count++);
    }
    this.offsets[ray + 1] = this.count;
  }

  finish(): HitArrays & { front: Uint8Array } {
    this.resize(this.count);
    return this.arrays as HitArrays & OutputArrays & { front: Uint8Array };
  }

  private resize(capacity: number): void {
    const inputType = this.rays.BYTES_PER_ELEMENT === 4 ? Float32Array : Float64Array;
    const resized = Object.entries(this.record).map(([name, type]) => {
      const { array = inputType, width } = FIELD_TYPES[type];
      const larger = allocate(`${formatCount(capacity)} hits`, () => new array(width * capacity));
      if (this.count > 0) larger.set(this.arrays[name].subarray(0, width * this.count));
      return [name, larger] as const;
    });
    this.arrays = Object.fromEntries(resized);
    this.capacity = capacity;
  }
}
