// Traces rays through a scene's four-wide BVHs with assembly/traversal.ts, and answers its calls back.
import { Ray } from '../../shapes/ray.js';
import { kindOf, recordOf } from '../../shapes/reference.js';
import { PRIMITIVE_TYPES } from '../../shapes/registry.js';
import type { World } from '../../world.js';
import binary from './assembly/traversal.js?assembly';
import {
  ANY_HIT,
  ANY_OPAQUE_HIT,
  NEAREST_HIT,
  RAY_ADDRESS,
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
import { MemoryFull, SimdMemory } from './simd-memory.js';
import { instancesOf } from './wasm.js';

/** The exports of assembly/traversal.ts, which documents them. */
interface WasmTraversal {
  memory: WebAssembly.Memory;
  heapBase: () => number;
  trace: (tlas: number, mode: number) => void;
}

const startTraversal = instancesOf<WasmTraversal>(binary);

export class SimdTraverser {
  private readonly memory: SimdMemory;
  private readonly traceInWasm: WasmTraversal['trace'];
  /** A copy of the WebAssembly's ray, for the shapes' tests and for `isHitOpaque`. */
  private readonly copy = new Ray();
  private isFull = false;

  private constructor(world: World, { memory, heapBase, trace }: WasmTraversal) {
    this.memory = new SimdMemory(world, memory, heapBase());
    this.traceInWasm = trace;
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
        f64[(RAY_ADDRESS + RAY_ORIGIN) / 8 + axis] = ray.origin[axis];
        f64[(RAY_ADDRESS + RAY_DIRECTION) / 8 + axis] = ray.direction[axis];
      }
      f64[(RAY_ADDRESS + RAY_T_MIN) / 8] = ray.tMin;
      f64[(RAY_ADDRESS + RAY_T) / 8] = ray.t;
      u32[(RAY_ADDRESS + RAY_REFERENCE) / 4] = ray.reference;
      this.copy.isHitOpaque = ray.isHitOpaque;
      this.traceInWasm(tlas, ray.anyHit ? (ray.isHitOpaque ? ANY_OPAQUE_HIT : ANY_HIT) : NEAREST_HIT);
    } catch (error) {
      if (!(error instanceof MemoryFull)) throw error;
      this.isFull = true;
      return false;
    }
    const { u32 } = memory;
    ray.steps += u32[(RAY_ADDRESS + RAY_STEPS) / 4];
    ray.tests += u32[(RAY_ADDRESS + RAY_TESTS) / 4];
    if (u32[(RAY_ADDRESS + RAY_REFERENCE) / 4] !== ray.reference) this.readHit(RAY_ADDRESS, ray);
    return true;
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
