// Runs the builder in assembly/build.ts. Other threads can help: each takes a cell that is still waiting, builds its
// subtree with a builder of its own, and hands that back. The tree does not depend on who built which part.
import { awaited, type Coroutine } from '../../../core/task.js';
import { recordOf } from '../../shapes/reference.js';
import { SPHERE_KIND, TRIANGLE_KIND } from '../../shapes/registry.js';
import { TRIANGLE } from '../../shapes/triangle.js';
import type { AccelStructure } from '../accelerator.js';
import { BVH } from '../bvh/layout.js';
import { Primitives } from '../primitives.js';
import binary from './assembly/build.js?assembly';
import { LINKS, NODE_WORDS, WIDTH } from './layout.js';
import { instancesOf, MemoryFull, reserve } from './wasm.js';

/** The exports of assembly/build.ts, which documents them. */
interface WasmBuilder {
  memory: WebAssembly.Memory;
  nodesEnd: { value: number };
  finished: { value: number };
  depth: { value: number };
  heapBase(): number;
  makeFragments(
    to: number,
    references: number,
    count: number,
    records: number,
    firstWord: number,
    endWord: number,
  ): number;
  start(at: number, count: number, rootDepth: number, leafSize: number, packetKinds: number): void;
  rootCell(): number;
  buildNodes(maxNodes: number, maxWork: number): number;
  takeCell(minCount: number, maxCount: number): number;
  gatherReferences(): void;
}

/** A fragment is eight words: the low corner of its box, its reference, the high corner, and the number 1. */
const FRAGMENT = { words: 8, bytes: 32, reference: 3, high: 4, isMeasured: 7 };
/** The offsets, in words, of the fields of `Cell` in assembly/cell.ts. */
const CELL = { high: 4, start: 8, count: 9, depth: 10, slot: 11, words: 12 };
/** Only the shapes that are tested four at a time share leaves. Any other is costly enough to deserve its own box. */
const PACKET_KINDS = (1 << TRIANGLE_KIND) | (1 << SPHERE_KIND);
/** The build can pause after this many fragments have been read or nodes built, or after this much work. */
const BATCH = 2048;
const BATCH_WORK = 100_000;
/** A builder whose memory is smaller than this is kept, since a scene may have thousands of small BLASes. */
const MAX_SPARE_BYTES = 2 ** 21;

/** A cell that another thread is to build. */
export interface SubtreeRequest {
  fragments: Uint32Array<ArrayBuffer>;
  depth: number;
  leafSize: number;
}

const startWasm = instancesOf<WasmBuilder>(binary);
let spare: WasmBuilder | undefined;

/** Builds one tree. Its methods throw `MemoryFull` if the tree does not fit. */
export class SimdBuilder {
  /** The input passes through two small areas at the start of the memory, so that the memory holds it only once. */
  private readonly recordsAt: number;
  private readonly referencesAt: number;
  private readonly fragmentsAt: number;
  private readonly nodesAt: number;
  private readonly bounds = new Float64Array(6);
  /** The subtrees that other threads have built, with the word of each one's link and the index of its first fragment. */
  private readonly subtrees: { slot: number; first: number; tree: AccelStructure }[] = [];
  private taken = 0;
  private isStarted = false;

  private constructor(
    private readonly wasm: WasmBuilder,
    private readonly count: number,
    private readonly leafSize: number,
  ) {
    this.recordsAt = 64 * Math.ceil(wasm.heapBase() / 64);
    this.referencesAt = this.recordsAt + 4 * TRIANGLE.words * BATCH;
    this.fragmentsAt = this.referencesAt + 4 * BATCH;
    this.nodesAt = this.fragmentsAt + FRAGMENT.bytes * count;
    reserve(wasm.memory, this.nodesAt);
  }

  /** Returns a builder for `count` fragments, or undefined where WebAssembly cannot run. */
  static *open(count: number, leafSize: number): Coroutine<SimdBuilder | undefined> {
    const kept = spare;
    spare = undefined;
    const wasm = kept ?? (yield* awaited(startWasm()));
    return wasm && new SimdBuilder(wasm, count, leafSize);
  }

  /** Lets `openNow` succeed. */
  static readonly compile = startWasm.compile;

  /** Does the same as `open`, for a caller that cannot wait. */
  static openNow(count: number, leafSize: number): SimdBuilder | undefined {
    const wasm = spare ?? startWasm.now();
    spare = undefined;
    return wasm && new SimdBuilder(wasm, count, leafSize);
  }

  /** The number of fragments that no thread has begun on. */
  get remaining(): number {
    return this.isStarted ? this.count - this.wasm.finished.value - this.taken : this.count;
  }

  /** Makes one fragment of each primitive. */
  *measure(geometry: Float32Array, references: Uint32Array): Coroutine<void> {
    const { wasm, recordsAt, referencesAt } = this;
    for (let first = 0; first < references.length; first += BATCH) {
      const batch = references.subarray(first, first + BATCH);
      const firstWord = recordOf(batch[0]);
      const records = geometry.subarray(firstWord, firstWord + TRIANGLE.words * BATCH);
      new Float32Array(wasm.memory.buffer, recordsAt, records.length).set(records);
      new Uint32Array(wasm.memory.buffer, referencesAt, BATCH).set(batch);
      const to = this.fragmentsAt + FRAGMENT.bytes * first;
      if (
        wasm.makeFragments(to, referencesAt, batch.length, recordsAt, firstWord, firstWord + records.length)
      ) {
        const words = new Float32Array(wasm.memory.buffer, to, FRAGMENT.words * batch.length);
        const others: number[] = [];
        for (let index = 0; index < batch.length; index++)
          if (!words[FRAGMENT.words * index + FRAGMENT.isMeasured]) others.push(index);
        const measured = Uint32Array.from(others, (index) => batch[index]);
        const { boxes } = yield* Primitives.measure(geometry, measured);
        this.setFragments(measured.length, (index) => first + others[index], boxes, 6, measured, 1);
      }
      yield 0;
    }
  }

  /** Sets `count` fragments from arrays of boxes and references, whose entries start `stride` numbers apart. */
  setFragments(
    count: number,
    placeOf: (index: number) => number,
    boxes: Float32Array,
    boxStride: number,
    references: Uint32Array,
    referenceStride: number,
  ): void {
    const f32 = new Float32Array(this.wasm.memory.buffer, this.fragmentsAt);
    const u32 = new Uint32Array(f32.buffer, this.fragmentsAt);
    for (let index = 0; index < count; index++) {
      const at = FRAGMENT.words * placeOf(index);
      for (let axis = 0; axis < 3; axis++) {
        f32[at + axis] = boxes[boxStride * index + axis];
        f32[at + FRAGMENT.high + axis] = boxes[boxStride * index + 3 + axis];
      }
      u32[at + FRAGMENT.reference] = references[referenceStride * index];
      f32[at + FRAGMENT.isMeasured] = 1;
    }
  }

  /** Builds every cell that no other thread takes meanwhile. */
  *build(rootDepth = 0): Coroutine<void> {
    const { wasm, count } = this;
    wasm.start(this.fragmentsAt, count, rootDepth, this.leafSize, PACKET_KINDS);
    const root = new Float32Array(wasm.memory.buffer, wasm.rootCell(), CELL.words);
    this.bounds.set([...root.subarray(0, 3), ...root.subarray(CELL.high, CELL.high + 3)]);
    this.isStarted = true;
    for (;;) {
      reserve(wasm.memory, this.nodesEnd + 4 * NODE_WORDS * BATCH);
      if (!wasm.buildNodes(BATCH, BATCH_WORK)) return;
      yield 1 - this.remaining / count;
    }
  }

  /** Has `buildElsewhere` build the largest waiting cell within the limits. Returns undefined if there is none. */
  share(
    minCount: number,
    maxCount: number,
    buildElsewhere: (request: SubtreeRequest) => Promise<AccelStructure>,
  ): Promise<void> | undefined {
    const address = this.isStarted ? this.wasm.takeCell(minCount, maxCount) : 0;
    if (!address) return undefined;
    const { buffer } = this.wasm.memory;
    const cell = new Uint32Array(buffer, address, CELL.words);
    const [start, count] = [cell[CELL.start], cell[CELL.count]];
    const place = {
      slot: (cell[CELL.slot] - this.nodesAt) / 4,
      first: (start - this.fragmentsAt) / FRAGMENT.bytes,
    };
    const fragments = new Uint32Array(buffer, start, FRAGMENT.words * count).slice();
    this.taken += count;
    return buildElsewhere({ fragments, depth: cell[CELL.depth], leafSize: this.leafSize }).then(
      (tree) => void this.subtrees.push({ ...place, tree }),
    );
  }

  /** Builds a cell that `share` has handed out. */
  static *buildSubtree({ fragments, depth, leafSize }: SubtreeRequest): Coroutine<AccelStructure> {
    const builder = yield* SimdBuilder.open(fragments.length / FRAGMENT.words, leafSize);
    if (!builder) throw new MemoryFull();
    new Uint32Array(builder.wasm.memory.buffer, builder.fragmentsAt).set(fragments);
    yield* builder.build(depth);
    return builder.finish();
  }

  /** Returns the tree, once all its parts are built. */
  finish(): AccelStructure {
    const { wasm, subtrees } = this;
    const { buffer } = wasm.memory;
    wasm.gatherReferences();
    const references = new Uint32Array(buffer, this.fragmentsAt, this.count).slice();
    let end = (this.nodesEnd - this.nodesAt) / 4;
    const nodes = new Uint32Array(subtrees.reduce((words, { tree }) => words + tree.nodes.length, end));
    nodes.set(new Uint32Array(buffer, this.nodesAt, end));
    for (const { slot, first, tree } of subtrees) {
      rebaseLinks(tree.nodes, end / NODE_WORDS, first);
      nodes.set(tree.nodes, end);
      references.set(tree.references, first);
      nodes[slot] = (end / NODE_WORDS) << BVH.BVH_SHIFT;
      end += tree.nodes.length;
    }
    const stackSize = Math.max(wasm.depth.value, ...subtrees.map(({ tree }) => tree.stackSize));
    this.isStarted = false;
    if (buffer.byteLength < MAX_SPARE_BYTES) spare = wasm;
    return {
      nodes,
      references,
      bounds: this.bounds,
      intParams: [0, 0, 0, 0],
      floatParams: [0, 0, 0, 0],
      stackSize,
    };
  }

  /** WebAssembly hands an address over as a signed number. */
  private get nodesEnd(): number {
    return this.wasm.nodesEnd.value >>> 0;
  }
}

function rebaseLinks(nodes: Uint32Array, firstNode: number, firstReference: number): void {
  for (let row = LINKS; row < nodes.length; row += NODE_WORDS)
    for (let at = row; at < row + WIDTH && nodes[at] !== 0; at++)
      nodes[at] += (nodes[at] & BVH.BVH_COUNT_BITS ? firstReference : firstNode) << BVH.BVH_SHIFT;
}
