// Builds a four-wide BVH on one thread: in WebAssembly if that can run, and otherwise with collapse.ts.
import { onDemand } from '../../../core/on-demand.js';
import { awaited, type Coroutine } from '../../../core/task.js';
import type { AccelStructure } from '../accelerator.js';
import { FRAGMENT_REFERENCE, FRAGMENT_WORDS, fragmentsOf } from '../bvh/fragments.js';
import type { Primitives } from '../primitives.js';
import type { Bvh4Options } from './options.js';
import { SimdBuilder } from './simd-builder.js';
import { MemoryFull } from './wasm.js';

const NO_WEBASSEMBLY =
  "WebAssembly with SIMD cannot run here, so builds and tracing on the CPU are slower. A Content Security Policy allows it with 'wasm-unsafe-eval'.";
const NO_MEMORY = 'WebAssembly ran out of memory, so bvh4 was built in JavaScript, which is slower.';

const loadFallback = onDemand(() => import('./collapse.js'));

export function* buildBvh4(primitives: Primitives, options: Bvh4Options): Coroutine<AccelStructure> {
  let warning = NO_WEBASSEMBLY;
  try {
    const { f32, u32, length } = yield* fragmentsOf(primitives, options.spatialSplits);
    const count = length / FRAGMENT_WORDS;
    const builder = yield* SimdBuilder.open(count, options.leafSize);
    if (builder) {
      const references = u32.subarray(FRAGMENT_REFERENCE);
      builder.setFragments(count, (index) => index, f32, FRAGMENT_WORDS, references, FRAGMENT_WORDS);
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
