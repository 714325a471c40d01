// Traces rays through a scene's four-wide BVHs with assembly/queries.ts, and answers its calls back.
import type { Hits } from '../../hits.js';
import { RAY_WORDS, type Rays } from '../../rays.js';
import { NO_HIT, Ray } from '../../shapes/ray.js';
import { kindOf, recordOf } from '../../shapes/reference.js';
import { PRIMITIVE_TYPES } from '../../shapes/registry.js';
import type { World } from '../../world.js';
import binary from './assembly/queries.js?assembly';
import {
  ANY_HIT,
  ANY_OPAQUE_HIT,
  BATCH,
  COUNTERS,
  INPUT,
  NEAREST_HIT,
  OUTPUT_IS_HIT,
  OUTPUT_NORMAL,
  OUTPUT_OBJECT,
  OUTPUT_PRIMITIVE,
  OUTPUT_T,
  OUTPUT_UV,
  RAY_BYTES,
  RAYS,
  RAY_DIRECTION,
  RAY_INNER_REFERENCE,
  RAY_INSTANCE,
  RAY_LATEST_COMPOUND,
  RAY_LOCAL,
  RAY_ORIGIN,
  RAY_REFERENCE,
  RAY_STEPS,
  RAY_T,
  RAY_T_MIN,
  RAY_TESTS,
} from './memory-layout.js';
import { SimdMemory } from './simd-memory.js';
import { instancesOf, MemoryFull } from './wasm.js';

/** The exports of assembly/queries.ts, which documents them. */
interface WasmTraversal {
  memory: WebAssembly.Memory;
  traceRay(tlas: number, mode: number): void;
  traceBatch(tlas: number, mode: number, count: number, isDouble: boolean, maxWork: number): number;
  storeHits(count: number): number;
}

const startTraversal = instancesOf<WasmTraversal>(binary);

export class SimdTraverser {
  private readonly memory: SimdMemory;
  /** A copy of the WebAssembly's ray, for the shapes' tests and for `isHitOpaque`. */
  private readonly copy = new Ray();
  private isFull = false;

  private constructor(
    world: World,
    private readonly wasm: WasmTraversal,
  ) {
    this.memory = new SimdMemory(world, wasm.memory);
  }

  /** Resolves to undefined where WebAssembly cannot run. The scene's structure must be `bvh4`. */
  static async open(world: World): Promise<SimdTraverser | undefined> {
    // WebAssembly hands an address over as a signed number.
    const wasm = await startTraversal({
      loadNode: (level: number, slot: number) => traverser?.memory.loadNode(level >>> 0, slot >>> 0),
      intersectShape: (level: number, ray: number, reference: number) =>
        traverser?.intersectShape(level >>> 0, ray, reference),
      isHitOpaque: (ray: number) => traverser?.copy.isHitOpaque?.(traverser.copyRay(ray)),
    });
    const traverser: SimdTraverser | undefined = wasm && new SimdTraverser(world, wasm);
    return traverser;
  }

  /** Updates the ray's hit. Returns false, with the ray unchanged, if the scene does not fit in the memory. */
  traverse(ray: Ray): boolean {
    if (this.isFull) return false;
    const { memory } = this;
    try {
      const tlas = memory.headerOf(0);
      const { f64, u32 } = memory;
      for (let axis = 0; axis < 3; axis++) {
        f64[(RAYS + RAY_ORIGIN) / 8 + axis] = ray.origin[axis];
        f64[(RAYS + RAY_DIRECTION) / 8 + axis] = ray.direction[axis];
      }
      f64[(RAYS + RAY_T_MIN) / 8] = ray.tMin;
      f64[(RAYS + RAY_T) / 8] = ray.t;
      u32[(RAYS + RAY_REFERENCE) / 4] = ray.reference;
      this.copy.isHitOpaque = ray.isHitOpaque;
      this.wasm.traceRay(tlas, ray.anyHit ? (ray.isHitOpaque ? ANY_OPAQUE_HIT : ANY_HIT) : NEAREST_HIT);
    } catch (error) {
      return this.giveUp(error);
    }
    const { u32 } = memory;
    ray.steps += u32[(RAYS + RAY_STEPS) / 4];
    ray.tests += u32[(RAYS + RAY_TESTS) / 4];
    if (u32[(RAYS + RAY_REFERENCE) / 4] !== ray.reference) this.readHit(RAYS, ray);
    return true;
  }

  /**
   * Traces a batch of rays from number `first` on, and adds their work to the counters of `ray`. It stops early after
   * `maxWork` steps and tests. Returns how many it traced, which is 0 if the scene does not fit in the memory.
   */
  traceBatch(rays: Rays, first: number, anyHit: boolean, maxWork: number, ray: Ray): number {
    if (this.isFull) return 0;
    const { memory } = this;
    const size = rays.BYTES_PER_ELEMENT;
    const batch = rays.subarray(RAY_WORDS * first, RAY_WORDS * (first + BATCH));
    try {
      const tlas = memory.headerOf(0);
      (size === 8 ? memory.f64 : memory.f32).set(batch, INPUT / size);
      const count = batch.length / RAY_WORDS;
      const traced = this.wasm.traceBatch(tlas, anyHit ? ANY_HIT : NEAREST_HIT, count, size === 8, maxWork);
      ray.steps += memory.u32[COUNTERS / 4];
      ray.tests += memory.u32[COUNTERS / 4 + 1];
      return traced;
    } catch (error) {
      return Number(this.giveUp(error));
    }
  }

  /** Writes 1 for each ray of the last batch that hit anything, and 0 for the others. */
  storeFlags(isHit: Uint8Array, first: number, count: number): void {
    isHit.set(new Uint8Array(this.memory.u32.buffer, OUTPUT_IS_HIT, count), first);
  }

  /**
   * Writes the hits of the last batch. A hit on anything but a plain triangle gets only its `t`, and the object -1.
   * Returns the number of those.
   */
  storeHits(hits: Hits, first: number, count: number): number {
    const unfinished = this.wasm.storeHits(count);
    const { buffer } = this.memory.u32;
    hits.t.set(new Float64Array(buffer, OUTPUT_T, count), first);
    hits.object.set(new Int32Array(buffer, OUTPUT_OBJECT, count), first);
    hits.primitive.set(new Int32Array(buffer, OUTPUT_PRIMITIVE, count), first);
    hits.normal.set(new Float32Array(buffer, OUTPUT_NORMAL, 3 * count), 3 * first);
    hits.uv.set(new Float32Array(buffer, OUTPUT_UV, 2 * count), 2 * first);
    return unfinished;
  }

  /** Gives `ray` the hit of one ray of the last batch. Returns false for a miss. */
  loadHit(index: number, ray: Ray): boolean {
    this.readHit(RAYS + index * RAY_BYTES, ray);
    return ray.reference !== NO_HIT;
  }

  private giveUp(error: unknown): false {
    if (!(error instanceof MemoryFull)) throw error;
    this.isFull = true;
    return false;
  }

  private readHit(address: number, ray: Ray): void {
    const { f64, u32 } = this.memory;
    ray.t = f64[(address + RAY_T) >> 3];
    ray.reference = u32[(address + RAY_REFERENCE) >> 2];
    ray.innerReference = u32[(address + RAY_INNER_REFERENCE) >> 2];
    for (let axis = 0; axis < 3; axis++) ray.local[axis] = f64[((address + RAY_LOCAL) >> 3) + axis];
  }

  private copyRay(address: number): Ray {
    const { copy } = this;
    const { f64, u32 } = this.memory;
    for (let axis = 0; axis < 3; axis++) {
      copy.origin[axis] = f64[((address + RAY_ORIGIN) >> 3) + axis];
      copy.direction[axis] = f64[((address + RAY_DIRECTION) >> 3) + axis];
    }
    copy.tMin = f64[(address + RAY_T_MIN) >> 3];
    copy.instance = u32[(address + RAY_INSTANCE) >> 2];
    this.readHit(address, copy);
    return copy;
  }

  private intersectShape(level: number, address: number, reference: number): boolean {
    const { f64, u32 } = this.memory;
    const ray = this.copyRay(address);
    const { t: earlierT, reference: earlierReference } = ray;
    ray.prepare();
    ray.latestCompound = u32[(address + RAY_LATEST_COMPOUND) >> 2];
    ray.steps = ray.tests = 0;
    const geometry = this.memory.levelAt(level).geometry.f32;
    PRIMITIVE_TYPES[kindOf(reference)].intersect(geometry, recordOf(reference), ray, reference);
    u32[(address + RAY_LATEST_COMPOUND) >> 2] = ray.latestCompound;
    u32[(address + RAY_STEPS) >> 2] += ray.steps;
    u32[(address + RAY_TESTS) >> 2] += ray.tests;
    if (ray.reference === earlierReference && ray.t === earlierT) return false;
    f64[(address + RAY_T) >> 3] = ray.t;
    u32[(address + RAY_REFERENCE) >> 2] = ray.reference;
    for (let axis = 0; axis < 3; axis++) f64[((address + RAY_LOCAL) >> 3) + axis] = ray.local[axis];
    return true;
  }
}
