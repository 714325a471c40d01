import type { Task } from '../core/task.js';
import { wordsOf, type Words } from '../core/words.js';
import type { Interval } from '../math/interval.js';
import { clamp } from '../math/scalar.js';
import { COUNTER_NAMES, type RenderCounters } from '../shading/settings.js';
import { BLOCK_WORKGROUPS, MAP_READ, SLICE, USAGE } from './layout.js';
import type { Kernel, Resident } from './resident.js';
import { Stopwatch, type Meter } from './stopwatch.js';

/** Rays or pixels in the buffers at one time. At up to 64 bytes each they stay well within the default limits. */
export const CHUNK_ITEMS = 2 ** 19;

const COUNTER_BYTES = 8 * COUNTER_NAMES.length;

/** One chunk of a call: a kernel, run over its input in dispatches of measured size. */
export interface Job {
  kernel: Kernel;
  input: ArrayBufferView;
  inputUsage: number;
  outputBytes: number;
  workgroups: number;
  /** For a render: its first sample and the one after its last, what it adds to, and its third bind group. */
  samples?: Interval;
  earlierOutput?: Float32Array;
  appearance?: GPUBindGroup;
  raysInFrame: boolean;
  meter: Meter<RenderCounters>;
  report(fraction: number): void;
  /** `output` is valid only during the call. */
  read(output: Words): void;
}

/** Each job has buffers to itself, so calls may overlap freely. */
export async function runJob(resident: Resident, job: Job, task: Task): Promise<void> {
  const { context, scratch } = resident;
  const { pipeline, pacer } = job.kernel;
  const { outputBytes, samples: [start, end] = [0, 1], appearance, meter } = job;
  const { counters } = meter;
  if (!context.device.features.has('timestamp-query')) delete meter.kernelMs;
  const stopwatch = meter.kernelMs === undefined ? undefined : new Stopwatch(context);
  const blocks = Math.ceil(job.workgroups / BLOCK_WORKGROUPS);
  const workgroups = blocks > 1 ? blocks * BLOCK_WORKGROUPS : job.workgroups;
  const scattering = { blocks, stride: scatteringStride(blocks), raysInFrame: Number(job.raysInFrame) };
  const taken: GPUBuffer[] = [];
  let bound: ReturnType<typeof bind> | undefined;

  const submit = (first: number, count: number, firstSample: number, endSample: number) =>
    context.guard('tracing', () => {
      const { device } = context;
      const encoder = device.createCommandEncoder({ label: 'cellwalk job' });
      const { slice, output, totals, readback, bindGroup } = (bound ??= bind(resident, job, encoder, taken));
      const isLast = first + count === workgroups && endSample === end;
      device.queue.writeBuffer(slice, 0, SLICE.pack({ ...scattering, first, firstSample, endSample }));
      const encodePass = (writes?: GPUComputePassTimestampWrites) =>
        encodeDispatch(
          encoder,
          pipeline,
          [resident.bindGroup, bindGroup, ...(appearance ? [appearance] : [])],
          count,
          writes,
        );
      if (stopwatch) stopwatch.time(encoder, encodePass);
      else encodePass();
      if (isLast) encoder.copyBufferToBuffer(output, 0, readback, 0, outputBytes);
      if (isLast && totals) encoder.copyBufferToBuffer(totals, 0, readback, outputBytes, COUNTER_BYTES);
      device.queue.submit([encoder.finish()]);
      return isLast
        ? readback.mapAsync(MAP_READ, 0, outputBytes + COUNTER_BYTES)
        : device.queue.onSubmittedWorkDone();
    });

  // One dispatch waits behind the one that runs, so that the GPU is not idle while news of it travels.
  const queued: { done: Promise<unknown>; size: number; fraction: number }[] = [];
  let clock = performance.now();
  const finishOldest = async () => {
    const [{ done, size, fraction }] = queued.splice(0, 1);
    await task.wait(done);
    pacer.record(size, performance.now() - clock);
    clock = performance.now();
    job.report(fraction);
  };

  try {
    pacer.restart();
    for (let first = 0, firstSample = start, endSample = start; firstSample < end;) {
      if (first === 0) endSample = Math.min(firstSample + pacer.samplesAtOnce(workgroups), end);
      const count = clamp(Math.floor(pacer.size / (endSample - firstSample)), 1, workgroups - first);
      const done = submit(first, count, firstSample, endSample);
      done.catch(() => undefined);
      const size = count * (endSample - firstSample);
      first += count;
      if (first === workgroups) [first, firstSample] = [0, endSample];
      if (
        queued.push({
          done,
          size,
          fraction: (firstSample - start + ((endSample - firstSample) * first) / workgroups) / (end - start),
        }) > 1
      )
        await finishOldest();
    }
    await finishOldest();
    if (stopwatch) meter.kernelMs = (meter.kernelMs ?? 0) + (await task.wait(stopwatch.totalMs()));

    const readback = bound?.readback;
    if (readback?.mapState !== 'mapped') throw await context.failure('reading results', 'they were unmapped');
    const result = wordsOf(new Uint32Array(readback.getMappedRange(0, outputBytes + COUNTER_BYTES)));
    job.read(result);
    const counts = result.u32.subarray(outputBytes / 4);
    if (counters)
      COUNTER_NAMES.forEach(
        (name, index) => (counters[name] += counts[2 * index] + 2 ** 32 * counts[2 * index + 1]),
      );
    readback.unmap();
    for (const buffer of taken.splice(0)) scratch.giveBack(buffer);
  } finally {
    // After a failure they may be invalid, or about to be mapped.
    for (const buffer of taken) buffer.destroy();
    stopwatch?.destroy();
  }
}

function bind({ context, scratch }: Resident, job: Job, encoder: GPUCommandEncoder, taken: GPUBuffer[]) {
  const bindings: GPUBufferBinding[] = [];
  const take = (label: string, size: number, usage: number) => {
    const buffer = scratch.take(label, size, usage | USAGE.COPY_DST);
    taken.push(buffer);
    if (usage !== USAGE.MAP_READ) bindings.push({ buffer, size });
    return buffer;
  };
  const slice = take('slice', 4 * SLICE.words, USAGE.UNIFORM);
  const { buffer, byteOffset, byteLength } = job.input;
  context.device.queue.writeBuffer(
    take('input', byteLength, job.inputUsage),
    0,
    buffer,
    byteOffset,
    byteLength,
  );
  const output = take('output', job.outputBytes, USAGE.STORAGE | USAGE.COPY_SRC);
  const { earlierOutput: earlier } = job;
  if (earlier)
    context.device.queue.writeBuffer(output, 0, earlier.buffer, earlier.byteOffset, earlier.byteLength);
  const totals = job.meter.counters && take('counters', COUNTER_BYTES, USAGE.STORAGE | USAGE.COPY_SRC);
  if (totals) encoder.clearBuffer(totals);
  const readback = take('read-back', job.outputBytes + COUNTER_BYTES, USAGE.MAP_READ);
  return {
    slice,
    output,
    totals,
    readback,
    bindGroup: context.bindGroup('job', job.kernel.pipeline.getBindGroupLayout(1), bindings),
  };
}

/** The default limit on the workgroups of one dimension. */
const WIDEST_DISPATCH = 65_535;

export function encodeDispatch(
  encoder: GPUCommandEncoder,
  pipeline: GPUComputePipeline,
  bindGroups: GPUBindGroup[],
  workgroups: number,
  timestampWrites?: GPUComputePassTimestampWrites,
): void {
  const pass = encoder.beginComputePass({ label: 'cellwalk', timestampWrites });
  pass.setPipeline(pipeline);
  bindGroups.forEach((bindGroup, group) => pass.setBindGroup(group, bindGroup));
  const rows = Math.ceil(workgroups / WIDEST_DISPATCH);
  pass.dispatchWorkgroups(Math.ceil(workgroups / rows), rows);
  pass.end();
}

/** A step near the golden section of `count` that visits each of its places once. */
function scatteringStride(count: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let stride = Math.round(0.618 * count);
  while (divisor(stride, count) !== 1) stride++;
  return stride;
}
