import { allocate } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { isFlipped, type Crossings } from '../../cpu/geometric/crossings.js';
import { storeIdentity, storeSurface, type HitArrays } from '../../cpu/queries/intersect.js';
import {
  HIT_BYTES,
  HIT_FRONT,
  HIT_NORMAL,
  HIT_OBJECT,
  HIT_PRIMITIVE,
  HIT_REFERENCE,
  HIT_WEIGHTS,
} from '../../geometry/accel/bvh4/memory-layout.js';
import type { SimdMemory } from '../../geometry/accel/bvh4/simd-memory.js';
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

  /** Takes the hits of the next ray from the records of a WebAssembly batch. */
  addRecords({ f64, f32, u32 }: SimdMemory, first: number, count: number, ray: number): void {
    const { hit, side, world } = this;
    if (this.count + count > this.capacity) this.resize(2 * (this.count + count));
    const arrays = this.arrays as HitArrays & OutputArrays;
    const { t, front, object, primitive, normal, uv, position } = arrays;
    const isExtended = position ?? arrays.barycentric ?? arrays.reference;
    const end = this.count + this.maxHits;
    for (let record = first; record < first + count * HIT_BYTES && this.count < end; record += HIT_BYTES) {
      const reference = u32[(record + HIT_REFERENCE) >> 2];
      const plainObject = u32[(record + HIT_OBJECT) >> 2] | 0;
      const isFront =
        (u32[(record + HIT_FRONT) >> 2] === 1) !== (plainObject < 0 && isFlipped(world.tlas, reference));
      if (side !== 'both' && isFront !== (side === 'front')) continue;
      const index = this.count++;
      const second = f64[(record + HIT_WEIGHTS) >> 3];
      const third = f64[(record + HIT_WEIGHTS + 8) >> 3];
      t[index] = f64[record >> 3];
      front[index] = +isFront;
      if (isExtended || plainObject < 0) {
        hit.reference = reference;
        [hit.local[0], hit.local[1], hit.local[2]] = [1 - second - third, second, third];
        storeSurface(world, hit, arrays, index);
        storeIdentity(hit, arrays, index);
        continue;
      }
      if (object) object[index] = plainObject;
      if (primitive) primitive[index] = u32[(record + HIT_PRIMITIVE) >> 2];
      for (let axis = 0; normal && axis < 3; axis++)
        normal[3 * index + axis] = f32[((record + HIT_NORMAL) >> 2) + axis];
      if (uv) {
        uv[2 * index] = second;
        uv[2 * index + 1] = third;
      }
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
