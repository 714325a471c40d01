import type { Task } from '../core/task.js';
import { wordsOf, type Words } from '../core/words.js';
import { COUNTER_NAMES, type RenderCounters } from '../shading/settings.js';
import { BLOCK_WORKGROUPS, MAP_READ, SLICE, USAGE } from './layout.js';
import type { Kernel, Resident } from './resident.js';

/** Rays or pixels in the buffers at one time. At 48 bytes each they stay well within the default limits. */
export const CHUNK_ITEMS = 2 ** 19;

const COUNTER_BYTES = 8 * COUNTER_NAMES.length;

/** One chunk of a call: a kernel, run over its input in dispatches of measured size. */
export interface Job {
  kernel: Kernel;
  input: ArrayBufferView<ArrayBufferLike>;
  inputUsage: number;
  outputBytes: number;
  workgroups: number;
  samples: number;
  raysInFrame: boolean;
  /** Gains the job's counts, if its kernel counts. */
  counters: RenderCounters | undefined;
  report(fraction: number): void;
  /** `output` is valid only during the call. */
  read(output: Words): void;
}

/** Each job has buffers of its own, so calls may overlap freely. */
export async function runJob(resident: Resident, job: Job, task: Task): Promise<void> {
  const { context } = resident;
  const { device } = context;
  const { pipeline, pacer } = job.kernel;
  const { outputBytes, samples, counters } = job;
  const buffers: GPUBuffer[] = [];
  const bufferOf = (label: string, size: number, usage: number) => buffers[buffers.push(context.buffer(label, size, usage)) - 1];
  const guard = <Result>(what: string, work: () => Result | Promise<Result>) => task.wait(context.guard(what, work));

  try {
    const { slice, output, totals, readback, bindGroup } = await guard('making buffers', () => {
      const input = bufferOf('input', job.input.byteLength, job.inputUsage | USAGE.COPY_DST);
      device.queue.writeBuffer(input, 0, job.input.buffer, job.input.byteOffset, job.input.byteLength);
      const made = {
        slice: bufferOf('slice', 4 * SLICE.words, USAGE.UNIFORM | USAGE.COPY_DST),
        output: bufferOf('output', outputBytes, USAGE.STORAGE | USAGE.COPY_SRC),
        totals: counters && bufferOf('counters', COUNTER_BYTES, USAGE.STORAGE | USAGE.COPY_SRC),
        readback: bufferOf('read-back', outputBytes + COUNTER_BYTES, USAGE.MAP_READ | USAGE.COPY_DST),
      };
      const bound = [made.slice, input, made.output, ...(made.totals ? [made.totals] : [])];
      return { ...made, bindGroup: context.bindGroup('job', pipeline.getBindGroupLayout(1), bound.map((buffer) => ({ buffer }))) };
    });

    const blocks = Math.ceil(job.workgroups / BLOCK_WORKGROUPS);
    const workgroups = blocks > 1 ? blocks * BLOCK_WORKGROUPS : job.workgroups;
    const stride = scatteringStride(blocks);
    pacer.restart();
    for (let first = 0, firstSample = 0; firstSample < samples; ) {
      const count = Math.min(pacer.size, workgroups - first);
      const endSample = Math.min(firstSample + Math.max(first === 0 ? Math.floor(pacer.size / workgroups) : 1, 1), samples);
      const isLast = first + count === workgroups && endSample === samples;
      const started = performance.now();
      await guard('tracing', () => {
        device.queue.writeBuffer(slice, 0, SLICE.pack({ first, blocks, stride, firstSample, endSample, raysInFrame: Number(job.raysInFrame) }));
        const encoder = device.createCommandEncoder({ label: 'cellwalk job' });
        encodeDispatch(encoder, pipeline, [resident.bindGroup, bindGroup], count);
        if (isLast) encoder.copyBufferToBuffer(output, 0, readback, 0, outputBytes);
        if (isLast && totals) encoder.copyBufferToBuffer(totals, 0, readback, outputBytes, COUNTER_BYTES);
        device.queue.submit([encoder.finish()]);
        return isLast ? readback.mapAsync(MAP_READ) : device.queue.onSubmittedWorkDone();
      });
      pacer.record(count * (endSample - firstSample), performance.now() - started);
      first += count;
      if (first === workgroups) [first, firstSample] = [0, endSample];
      job.report((firstSample + first / workgroups) / samples);
    }

    const result = wordsOf(new Uint32Array(await guard('reading results', () => readback.getMappedRange())));
    job.read(result);
    const counts = result.u32.subarray(outputBytes / 4);
    if (counters) COUNTER_NAMES.forEach((name, index) => (counters[name] += counts[2 * index] + 2 ** 32 * counts[2 * index + 1]));
  } finally {
    for (const buffer of buffers) buffer.destroy();
  }
}

/** The default limit on the workgroups of one dimension. */
const WIDEST_DISPATCH = 65_535;

export function encodeDispatch(encoder: GPUCommandEncoder, pipeline: GPUComputePipeline, bindGroups: GPUBindGroup[], workgroups: number): void {
  const pass = encoder.beginComputePass({ label: 'cellwalk' });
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
