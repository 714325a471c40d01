// Traces rays through a scene's four-wide BVHs with assembly/queries.ts, and answers its calls back.
import type { Hits } from '../../hits.js';
import { isSeen } from '../../object-record.js';
import { RAY_WORDS, type Rays } from '../../rays.js';
import { NO_HIT, Ray } from '../../shapes/ray.js';
import { kindOf, recordOf } from '../../shapes/reference.js';
import { PRIMITIVE_TYPES } from '../../shapes/registry.js';
import type { World } from '../../world.js';
import type { AccelStructure } from '../accelerator.js';
import { intersectSide } from '../filter.js';
import binary from './assembly/queries.js?assembly';
import {
  ANY_HIT,
  ANY_OPAQUE_HIT,
  BATCH,
  CHECKS_MASKS,
  CHECKS_SIDES,
  COUNTERS,
  FILTER,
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
  storeHits(count: number, onlyDistances: boolean): number;
}

const startTraversal = instancesOf<WasmTraversal>(binary);

/** A running WebAssembly module, and the traverser whose rays it is tracing. */
interface Engine {
  wasm: WasmTraversal;
  memory: SimdMemory;
  user?: SimdTraverser;
}

/** By the structure of the TLAS, which most updates keep. */
const engines = new WeakMap<AccelStructure, Engine>();

export class SimdTraverser {
  private readonly wasm: WasmTraversal;
  readonly memory: SimdMemory;
  /** A copy of the WebAssembly's ray, for the shapes' tests and for `isHitOpaque`. */
  private readonly copy = new Ray();
  private isFull = false;

  private constructor(
    private readonly world: World,
    private readonly engine: Engine,
  ) {
    this.wasm = engine.wasm;
    this.memory = engine.memory;
  }

  /** Resolves to undefined where WebAssembly cannot run. The scene's structure must be `bvh4`. */
  static async open(world: World): Promise<SimdTraverser | undefined> {
    const { structure } = world.tlas.accel;
    const known = engines.get(structure);
    const engine = known?.memory.admit(world) ? known : await SimdTraverser.startEngine(world);
    if (engine) engines.set(structure, engine);
    return engine && new SimdTraverser(world, engine);
  }

  private static async startEngine(world: World): Promise<Engine | undefined> {
    // WebAssembly hands an address over as a signed number.
    const wasm = await startTraversal({
      loadNode: (level: number, slot: number) => engine?.memory.loadNode(level >>> 0, slot >>> 0),
      isSeen: (reference: number) => engine?.user?.isSeen(reference),
      intersectShape: (level: number, ray: number, reference: number) =>
        engine?.user?.intersectShape(level >>> 0, ray, reference),
      isHitOpaque: (ray: number) => engine?.user?.copy.isHitOpaque?.(engine.user.copyRay(ray)),
    });
    const engine: Engine | undefined = wasm && { wasm, memory: new SimdMemory(world, wasm.memory) };
    return engine;
  }

  /** Updates the ray's hit. Returns false, with the ray unchanged, if the scene does not fit in the memory. */
  traverse(ray: Ray): boolean {
    if (this.isFull) return false;
    const { memory } = this;
    try {
      const tlas = this.enter(ray);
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
   * Traces a batch of rays from number `first` on, with the filter of `ray`, and adds their work to its counters. It stops early after
   * `maxWork` steps and tests. Returns how many it traced, which is 0 if the scene does not fit in the memory.
   */
  traceBatch(rays: Rays, first: number, mode: number, maxWork: number, ray: Ray): number {
    if (this.isFull) return 0;
    const { memory } = this;
    const size = rays.BYTES_PER_ELEMENT;
    const batch = rays.subarray(RAY_WORDS * first, RAY_WORDS * (first + BATCH));
    try {
      const tlas = this.enter(ray);
      (size === 8 ? memory.f64 : memory.f32).set(batch, INPUT / size);
      const count = batch.length / RAY_WORDS;
      const traced = this.wasm.traceBatch(tlas, mode, count, size === 8, maxWork);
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
   * Writes the hits of the last batch to those arrays that are present. A hit on anything but a plain triangle gets only
   * its `t`. Returns the number of those, if they lack anything.
   */
  storeHits(hits: Pick<Hits, 't'> & Partial<Hits>, first: number, count: number): number {
    const { t, object, primitive, normal, uv } = hits;
    const unfinished = this.wasm.storeHits(count, (object ?? primitive ?? normal ?? uv) === undefined);
    const { buffer } = this.memory.u32;
    t.set(new Float64Array(buffer, OUTPUT_T, count), first);
    object?.set(new Int32Array(buffer, OUTPUT_OBJECT, count), first);
    primitive?.set(new Int32Array(buffer, OUTPUT_PRIMITIVE, count), first);
    normal?.set(new Float32Array(buffer, OUTPUT_NORMAL, 3 * count), 3 * first);
    uv?.set(new Float32Array(buffer, OUTPUT_UV, 2 * count), 2 * first);
    return unfinished;
  }

  /** Whether `storeHits` wrote more than `t` for one ray of the last batch. */
  isStored(index: number): boolean {
    return (this.memory.u32[OUTPUT_OBJECT / 4 + index] | 0) >= 0;
  }

  /** Gives `ray` the hit of one ray of the last batch. Returns false for a miss. */
  loadHit(index: number, ray: Ray): boolean {
    this.readHit(RAYS + index * RAY_BYTES, ray);
    return ray.reference !== NO_HIT;
  }

  /** Takes the module for rays with the filter of this one. Returns the address of the TLAS's header. */
  private enter({ mask, side, collect }: Ray): number {
    const { world, memory, copy } = this;
    const tlas = memory.enter(world);
    this.engine.user = this;
    copy.mask = mask;
    copy.side = side;
    copy.collect = collect;
    memory.u32[FILTER / 4] = (world.hasMasks ? CHECKS_MASKS : 0) | (side === 0 ? 0 : CHECKS_SIDES);
    return tlas;
  }

  private isSeen(reference: number): boolean {
    return isSeen(this.world, reference, this.copy.mask);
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
    if (this.copy.collect) {
      this.copy.collect(reference >>> 0, u32[(address + RAY_INSTANCE) >> 2]);
      return false;
    }
    const ray = this.copyRay(address);
    const { t: earlierT, reference: earlierReference } = ray;
    ray.prepare();
    ray.latestCompound = u32[(address + RAY_LATEST_COMPOUND) >> 2];
    ray.steps = ray.tests = 0;
    const owner = this.memory.levelAt(level);
    if (ray.side !== 0) intersectSide(owner, reference, ray);
    else
      PRIMITIVE_TYPES[kindOf(reference)].intersect(owner.geometry.f32, recordOf(reference), ray, reference);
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
