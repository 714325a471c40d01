// Builds a four-wide BVH on one thread: in WebAssembly if that can run, and otherwise with collapse.ts.
import { onDemand } from '../../../core/on-demand.js';
import { awaited, type Coroutine } from '../../../core/task.js';
import type { AccelStructure } from '../accelerator.js';
import type { Primitives } from '../primitives.js';
import type { Bvh4Options } from './options.js';
import { SimdBuilder } from './simd-builder.js';
import { MemoryFull } from './wasm.js';

const NO_WEBASSEMBLY =
  "WebAssembly with SIMD cannot run here, so builds and tracing on the CPU are slower. A Content Security Policy allows it with 'wasm-unsafe-eval'.";
const NO_MEMORY = 'WebAssembly ran out of memory, so bvh4 was built in JavaScript, which is slower.';

const loadFallback = onDemand(() => import('./collapse.js'));
const loadFragments = onDemand(() => import('../bvh/fragments.js'));

/** Returns the number of fragments, then their boxes and their references, each with its stride. */
function* fragmentLists(
  primitives: Primitives,
  spatialSplits: number,
): Coroutine<[number, Float32Array, number, Uint32Array, number]> {
  if (spatialSplits === 0) return [primitives.count, primitives.boxes, 6, primitives.references, 1];
  const { FRAGMENT_REFERENCE, FRAGMENT_WORDS, fragmentsOf } = yield* awaited(loadFragments());
  const { f32, u32, length } = yield* fragmentsOf(primitives, spatialSplits);
  return [length / FRAGMENT_WORDS, f32, FRAGMENT_WORDS, u32.subarray(FRAGMENT_REFERENCE), FRAGMENT_WORDS];
}

export function* buildBvh4(primitives: Primitives, options: Bvh4Options): Coroutine<AccelStructure> {
  let warning = NO_WEBASSEMBLY;
  try {
    const [count, ...lists] = yield* fragmentLists(primitives, options.spatialSplits);
    const builder = yield* SimdBuilder.open(count, options.leafSize);
    if (builder) {
      builder.setFragments(count, (index) => index, ...lists);
      yield* builder.build();
      // Every kind of structure has the same bounds, so that all of them give the same hits to the last bit.
      return { ...builder.finish(), bounds: primitives.bounds };
    }
  } catch (error) {
    if (!(error instanceof MemoryFull)) throw error;
    warning = NO_MEMORY;
  }
  return { ...(yield* (yield* awaited(loadFallback())).buildByCollapsing(primitives, options)), warning };
}
