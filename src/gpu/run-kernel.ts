// Uploads a query kernel's input, runs the kernel, and reads its output back.
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import { wordsOf, type Words } from '../core/words.js';
import type { Instruments } from '../geometry/counters.js';
import { addTotals, COUNTER_BYTES } from './counter-totals.js';
import { queueDispatches, type DispatchJob } from './dispatch.js';
import { MAP_READ, USAGE } from './layout.js';
import type { GpuSceneBuffers } from './scene-buffers.js';

const loadTimer = onDemand(() => import('./timer.js'));

/** One chunk of a call: a kernel with its input and output. */
export interface KernelRun extends Omit<DispatchJob, 'bindings' | 'timer' | 'appearance'> {
  input: ArrayBufferView;
  outputBytes: number;
  instruments: Instruments;
  /** Is called when all the work has been submitted, and only the results are still to come. */
  onSubmitted?(): void;
  /** Receives the results. `output` is valid only during the call. */
  read(output: Words): void;
}

/** Each run has buffers of its own, so calls may overlap freely. */
export async function runKernel(sceneBuffers: GpuSceneBuffers, run: KernelRun, task: Task): Promise<void> {
  const { context, bufferPool } = sceneBuffers;
  const { device } = context;
  const { outputBytes, instruments } = run;
  const { counters, kernelTime } = instruments;
  const readBytes = outputBytes + (counters ? COUNTER_BYTES : 0);
  const isTimed = kernelTime && device.features.has('timestamp-query');
  const timer = isTimed ? new (await loadTimer()).GpuTimer(context) : undefined;
  const taken: GPUBuffer[] = [];
  const take = (label: string, size: number, usage: number, content?: ArrayBufferView) => {
    const buffer = bufferPool.take(label, size, usage | USAGE.COPY_DST);
    taken.push(buffer);
    if (content)
      context.queue.blocking(() =>
        device.queue.writeBuffer(buffer, 0, content.buffer, content.byteOffset, content.byteLength),
      );
    return { buffer, size };
  };
  let uploaded: Promise<unknown> | undefined;
  try {
    const results = USAGE.STORAGE | USAGE.COPY_SRC;
    const bindings: ReturnType<typeof take>[] = [];
    uploaded = context.guard('tracing', () =>
      bindings.push(
        take('input', run.input.byteLength, USAGE.STORAGE, run.input),
        take('output', outputBytes, results),
        ...(counters ? [take('counters', COUNTER_BYTES, results, new Uint8Array(COUNTER_BYTES))] : []),
      ),
    );
    uploaded.catch(() => undefined);
    const { done } = await queueDispatches(sceneBuffers, { ...run, bindings, timer }, task);
    const reading = context.guard('tracing', async () => {
      const { buffer, size } = take('read-back', readBytes, USAGE.MAP_READ);
      const encoder = device.createCommandEncoder({ label: 'cellwalk read-back' });
      bindings
        .slice(1)
        .forEach((from, index) =>
          encoder.copyBufferToBuffer(from.buffer, 0, buffer, index * outputBytes, from.size),
        );
      device.queue.submit([encoder.finish()]);
      await buffer.mapAsync(MAP_READ, 0, size);
      return buffer;
    });
    run.onSubmitted?.();
    const [readback, kernelMs = 0] = await task.wait(
      Promise.all([reading, timer?.totalMs(), uploaded, done]),
    );

    if (readback.mapState !== 'mapped') throw await context.failure('reading results', 'they were unmapped');
    const result = wordsOf(new Uint32Array(readback.getMappedRange(0, readBytes)));
    context.queue.blocking(() => run.read(result));
    // Nothing can fail from here on, so a run that is repeated after a device loss is measured only once.
    if (isTimed) kernelTime.ms = (kernelTime.ms ?? 0) + kernelMs;
    if (counters) addTotals(counters, result.u32.subarray(outputBytes / 4));
    readback.unmap();
    for (const buffer of taken.splice(0)) bufferPool.release(buffer);
  } catch (error) {
    // If the upload failed, any other error is only its effect.
    if (uploaded) await task.wait(uploaded);
    throw error;
  } finally {
    // After a failure, these buffers may be invalid or about to be mapped, so they cannot be reused.
    for (const buffer of taken) buffer.destroy();
    timer?.destroy();
  }
}
