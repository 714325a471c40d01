// Runs a kernel as a series of short dispatches.
import type { NumberRange } from '../core/math/interval.js';
import type { Task } from '../core/task.js';
import { SEE_ALL, SIGN_OF_SIDE, type RayFilter } from '../geometry/ray-filter.js';
import { DISPATCH, BINDING_ALIGNMENT } from './layout.js';
import { Schedule, type Dispatch } from './pacer.js';
import type { GpuSceneBuffers, Kernel } from './scene-buffers.js';
import type { GpuTimer } from './timer.js';

/** A kernel, and the workgroups and samples to run it on. */
export interface DispatchJob {
  kernel: Kernel;
  /** Bindings 1, 2 and so on of group 1. Binding 0 is the dispatch uniform. */
  bindings: GPUBufferBinding[];
  /** For a render, the bind group of the materials and lights. */
  appearance?: GPUBindGroup;
  workgroups: number;
  /** For a render, the first sample and the one after the last. */
  samples?: NumberRange;
  /** Whether the input is in render space already. */
  inRenderSpace?: boolean;
  /** For a query, what its rays see. */
  filter?: RayFilter;
  timer?: GpuTimer;
  report?(fraction: number): void;
}

/**
 * Resolves as soon as the job's last dispatch is submitted, and waits before that only while the device has enough work
 * queued. `done` settles when the GPU has finished. The caller is free to ignore it.
 */
export async function queueDispatches(
  sceneBuffers: GpuSceneBuffers,
  job: DispatchJob,
  task: Task,
): Promise<{ done: Promise<void> }> {
  const { context } = sceneBuffers;
  const schedule = new Schedule(
    job.kernel.pacer,
    job.workgroups,
    job.samples ?? [0, 1],
    context.queue.isIdle,
  );
  const encode = batchEncoder(sceneBuffers, job);
  let done = Promise.resolve();
  let hasFailed = false as boolean;
  while (schedule.plannedWork < schedule.work) {
    const shortOfWork = context.queue.whenShortOfWork(schedule.reserveMs);
    if (shortOfWork) {
      await task.wait(shortOfWork);
      job.report?.(schedule.plannedWork / schedule.work);
    }
    task.check();
    if (hasFailed) await task.wait(done);
    const { dispatches, expectedMs, record } = schedule.nextBatch();
    const batchDone = context.guard('tracing', () =>
      context.queue.submit(() => encode(dispatches), expectedMs, record),
    );
    batchDone.catch(() => (hasFailed = true));
    done = done.then(() => batchDone);
    done.catch(() => undefined);
  }
  job.report?.(1);
  return { done };
}

/** Returns a function that encodes a batch of the job's dispatches as one pass, and writes their uniforms. */
function batchEncoder(
  sceneBuffers: GpuSceneBuffers,
  job: DispatchJob,
): (dispatches: Dispatch[]) => GPUCommandBuffer {
  const { context, dispatchUniforms: buffer } = sceneBuffers;
  const { kernel, appearance, timer, filter = SEE_ALL } = job;
  const bindGroups: GPUBindGroup[] = [];
  return (dispatches) => {
    const encoder = context.device.createCommandEncoder({ label: 'cellwalk job' });
    const pass = encoder.beginComputePass({ label: 'cellwalk', timestampWrites: timer?.writes });
    pass.setPipeline(kernel.pipeline);
    pass.setBindGroup(0, sceneBuffers.bindGroup);
    if (appearance) pass.setBindGroup(2, appearance);
    dispatches.forEach((dispatch, slot) => {
      const offset = slot * BINDING_ALIGNMENT;
      const words = DISPATCH.pack({
        ...dispatch,
        blocks: Math.floor(job.workgroups / dispatch.blockSize),
        endSample: dispatch.firstSample + dispatch.samples,
        inRenderSpace: job.inRenderSpace ? 1 : 0,
        mask: filter.mask,
        side: SIGN_OF_SIDE[filter.side],
      });
      context.device.queue.writeBuffer(buffer, offset, words);
      bindGroups[slot] ??= context.bindGroup('job', kernel.pipeline.getBindGroupLayout(1), [
        { buffer, offset, size: words.byteLength },
        ...job.bindings,
      ]);
      pass.setBindGroup(1, bindGroups[slot]);
      pass.dispatchWorkgroups(dispatch.count);
    });
    pass.end();
    timer?.read(encoder);
    return encoder.finish();
  };
}
