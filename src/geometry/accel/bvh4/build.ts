// Builds a four-wide BVH on one thread: in WebAssembly if that can run, and otherwise with collapse.ts.
import { onDemand } from '../../../core/on-demand.js';
import { awaited, type Coroutine } from '../../../core/task.js';
import type { AccelStructure } from '../accelerator.js';
import { FRAGMENT_REFERENCE, FRAGMENT_WORDS, fragmentsOf } from '../bvh/fragments.js';
import type { Primitives } from '../primitives.js';
import type { Bvh4Options } from './options.js';
import { SimdBuilder } from './simd-builder.js';
import { MemoryFull } from './wasm.js';

const loadFallback = onDemand(() => import('./collapse.js'));

export function* buildBvh4(primitives: Primitives, options: Bvh4Options): Coroutine<AccelStructure> {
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
  }
  return yield* (yield* awaited(loadFallback())).buildByCollapsing(primitives, options);
}
