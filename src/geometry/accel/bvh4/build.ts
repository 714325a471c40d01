// Runs the builder in assembly/build.ts. Where WebAssembly cannot run, collapse.ts builds the tree instead.
import { onDemand } from '../../../core/on-demand.js';
import { awaited, type Coroutine } from '../../../core/task.js';
import { SPHERE_KIND, TRIANGLE_KIND } from '../../shapes/registry.js';
import { isLarge, type AccelStructure } from '../accelerator.js';
import { FRAGMENT_REFERENCE, FRAGMENT_WORDS, fragmentsOf } from '../bvh/fragments.js';
import type { Primitives } from '../primitives.js';
import binary from './assembly/build.js?assembly';
import { NODE_WORDS } from './layout.js';
import type { Bvh4Options } from './options.js';
import { instancesOf, reserve } from './wasm.js';

/** The exports of assembly/build.ts, which documents them. */
interface WasmBuilder {
  memory: WebAssembly.Memory;
  nodesEnd: { value: number };
  finished: { value: number };
  depth: { value: number };
  heapBase(): number;
  makeFragments(to: number, boxes: number, references: number, count: number): void;
  start(at: number, count: number, rootDepth: number, leafSize: number, packetKinds: number): void;
  buildNodes(maxNodes: number, maxWork: number): number;
  gatherReferences(): void;
}

/** The boxes, with six numbers each, and the references of the fragments that a tree is built over. */
type Fragments = Pick<Primitives, 'boxes' | 'references'>;

const FRAGMENT_BYTES = 32;
/** Only the shapes that are tested four at a time share leaves. Any other is costly enough to deserve its own box. */
const PACKET_KINDS = (1 << TRIANGLE_KIND) | (1 << SPHERE_KIND);
/** The build can pause after this many nodes or fragments. */
const BATCH = 2048;
const BATCH_WORK = 100_000;
/** A builder whose memory is smaller than this is kept, since a scene may have thousands of small BLASes. */
const MAX_SPARE_BYTES = 2 ** 21;

const startBuilder = instancesOf<WasmBuilder>(binary);
const loadFallback = onDemand(() => import('./collapse.js'));
let spare: WasmBuilder | undefined;

export function* buildBvh4(primitives: Primitives, options: Bvh4Options): Coroutine<AccelStructure> {
  const kept = spare;
  spare = undefined;
  const builder = kept ?? (yield* awaited(startBuilder()));
  const extra = options.spatialSplits ?? (isLarge(primitives) ? 0 : 1);
  const tree =
    builder &&
    (yield* buildTree(
      builder,
      extra > 0 ? yield* splitLongPrimitives(primitives, extra) : primitives,
      options,
    ));
  if (!tree) return yield* (yield* awaited(loadFallback())).buildByCollapsing(primitives, options);
  if (builder.memory.buffer.byteLength < MAX_SPARE_BYTES) spare = builder;
  return { ...tree, bounds: primitives.bounds, intParams: [0, 0, 0, 0], floatParams: [0, 0, 0, 0] };
}

function* splitLongPrimitives(primitives: Primitives, extra: number): Coroutine<Fragments> {
  const { f32, u32, length } = yield* fragmentsOf(primitives, extra);
  const references = new Uint32Array(length / FRAGMENT_WORDS);
  const boxes = new Float32Array(6 * references.length);
  for (let index = 0; index < references.length; index++) {
    for (let side = 0; side < 6; side++) boxes[6 * index + side] = f32[FRAGMENT_WORDS * index + side];
    references[index] = u32[FRAGMENT_WORDS * index + FRAGMENT_REFERENCE];
  }
  return { boxes, references };
}

/** Returns undefined if the builder's memory cannot hold the tree. */
function* buildTree(builder: WasmBuilder, { boxes, references }: Fragments, { leafSize }: Bvh4Options) {
  const { memory } = builder;
  const count = references.length;
  // The input passes through a small area at the start, so that the memory holds it only once.
  const boxesAt = 64 * Math.ceil(builder.heapBase() / 64);
  const referencesAt = boxesAt + 24 * BATCH;
  const fragmentsAt = referencesAt + 4 * BATCH;
  const nodesAt = fragmentsAt + FRAGMENT_BYTES * count;
  if (!reserve(memory, nodesAt)) return undefined;
  for (let first = 0; first < count; first += BATCH) {
    const end = Math.min(first + BATCH, count);
    new Float32Array(memory.buffer, boxesAt, 6 * BATCH).set(boxes.subarray(6 * first, 6 * end));
    new Uint32Array(memory.buffer, referencesAt, BATCH).set(references.subarray(first, end));
    builder.makeFragments(fragmentsAt + FRAGMENT_BYTES * first, boxesAt, referencesAt, end - first);
    yield 0;
  }

  builder.start(fragmentsAt, count, 0, leafSize, PACKET_KINDS);
  // WebAssembly hands an address over as a signed number.
  const nodesEnd = () => builder.nodesEnd.value >>> 0;
  do {
    yield builder.finished.value / count;
    if (!reserve(memory, nodesEnd() + 4 * NODE_WORDS * BATCH)) return undefined;
  } while (builder.buildNodes(BATCH, BATCH_WORK));
  builder.gatherReferences();
  return {
    nodes: new Uint32Array(memory.buffer.slice(nodesAt, nodesEnd())),
    references: new Uint32Array(memory.buffer.slice(fragmentsAt, fragmentsAt + 4 * count)),
    stackSize: builder.depth.value,
  };
}
