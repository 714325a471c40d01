// Compiles the kernel that a new tracer will need first, while its acceleration structure is being built.
import { levelsOf, worldOf } from '../compile/pack-scene.js';
import intersectQuery from '../cpu/queries/intersect.js';
import type { GpuContext } from '../gpu/context.js';
import { queryKernel } from '../gpu/query-kernel.js';
import { pipelineOf, type KernelSpec } from '../gpu/scene-buffers.js';
import { loadShapeShaders } from '../gpu/wgsl/scene.js';
import { traitsOf } from '../gpu/wgsl/traits.js';
import { nameFor, type AccelSpec } from './build-world.js';
import type { Compiled } from './compiled.js';

/** Returns the kernel that a tracer's first call will run, or undefined if none is worth compiling ahead. */
export type FirstKernel = (
  unbuilt: Omit<Compiled, 'world'>,
  context: GpuContext,
) => KernelSpec | undefined | Promise<KernelSpec>;

/**
 * The guess for a caller who has not said what comes next. A software adapter takes seconds to compile a kernel, on the
 * cores that the build needs, so there a wrong guess costs too much.
 */
export const likelyKernel: FirstKernel = (_, { adapter }) =>
  adapter.software ? undefined : queryKernel(intersectQuery, { positions: false, counters: false });

/** Leaves the kernel in the device's cache. Any error is left for the call that needs the kernel to report. */
export function compileAhead(
  firstKernel: FirstKernel,
  unbuilt: Omit<Compiled, 'world'>,
  spec: AccelSpec,
  context: GpuContext,
): void {
  const compile = async () => {
    const { packed } = unbuilt;
    const kernel = await firstKernel(unbuilt, context);
    const traits = traitsOf(worldOf(packed, levelsOf(packed)), nameFor(packed.tlas, spec), context.device);
    await loadShapeShaders(traits);
    if (kernel) await pipelineOf(context, traits, kernel);
  };
  compile().catch(() => undefined);
}
