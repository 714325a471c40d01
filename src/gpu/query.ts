// Runs any query on the GPU, in chunks.
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import {
  chunkOf,
  FIELD_TYPES,
  type KernelInput,
  type OutputArrays,
  type QueryCall,
} from '../geometry/query.js';
import { SEE_ALL } from '../geometry/ray-filter.js';
import type { World } from '../geometry/world.js';
import { BUFFERS_KEPT } from './buffer-pool.js';
import { WORKGROUP_SIZE } from './layout.js';
import { outputLayoutOf, queryKernel } from './query-kernel.js';
import { runKernel, type KernelRun } from './run-kernel.js';
import type { GpuSceneBuffers } from './scene-buffers.js';

/** The number of rays or points in a chunk. At up to 64 bytes each, they stay well within the default limits. */
export const CHUNK_ITEMS = 2 ** 19;
/** Records are unpacked in blocks that fit in the cache, because each field takes a pass of its own over them. */
const BLOCK_RECORDS = 512;

const loadEncoders = onDemand(async () => (await import('./query-inputs.js')).INPUT_ENCODERS);

/**
 * A chunk is uploaded as soon as the one before it has been submitted, so the device traces one chunk while the host
 * prepares the next and unpacks an earlier one. `withSceneBuffers` runs a chunk again if the device is lost.
 */
export async function answerOnGpu(
  call: QueryCall,
  withSceneBuffers: (work: (sceneBuffers: GpuSceneBuffers) => Promise<void>) => Promise<void>,
  task: Task,
): Promise<void> {
  const running: Promise<void>[] = [];
  try {
    for (let first = 0; first < call.count; first += CHUNK_ITEMS) {
      await running.at(-BUFFERS_KEPT);
      const chunk = chunkOf(call, first, CHUNK_ITEMS);
      const report = (fraction: number) => task.report((first + fraction * chunk.count) / call.count);
      await new Promise<void>((onSubmitted, reject) => {
        const answered = withSceneBuffers((sceneBuffers) =>
          answerChunk(sceneBuffers, chunk, { report, onSubmitted }, task),
        );
        answered.catch(reject);
        running.push(answered);
      });
    }
  } finally {
    // Even after a failure, no chunk may outlive the call, because an update could then take its scene away.
    await Promise.allSettled(running);
  }
  await Promise.all(running);
}

async function answerChunk(
  sceneBuffers: GpuSceneBuffers,
  call: QueryCall,
  watch: Pick<KernelRun, 'report' | 'onSubmitted'>,
  task: Task,
): Promise<void> {
  const { query, switches, filter = SEE_ALL, count, output, instruments } = call;
  const kernel = await task.wait(sceneBuffers.kernel(queryKernel(query, switches, filter.side !== 'both')));
  const { context, world } = sceneBuffers;
  const encode = await encoderFor(call);
  const { words, inRenderSpace, rayParameters, samples } = context.queue.blocking(() => encode(world));
  const record = query.output(switches);
  const layout = outputLayoutOf(record);

  const read = ({ u32, f32 }: Words) => {
    const fields = Object.entries(record).map(([name, type]) => {
      const { width, wgsl } = FIELD_TYPES[type];
      const array = output[name];
      const offset = layout.offsets[name];
      if (array.BYTES_PER_ELEMENT !== 4)
        return { copy: convertField, from: wgsl.includes('f') ? f32 : u32, to: array, offset, width };
      const bits = new Uint32Array(array.buffer, array.byteOffset, array.length);
      return { copy: copyField, from: u32, to: bits, offset, width };
    });
    if (layout.words === 1) fields[0].to.set(fields[0].from.subarray(0, count));
    else
      for (let first = 0; first < count; first += BLOCK_RECORDS)
        for (const field of fields)
          field.copy(field, layout.words, first, Math.min(first + BLOCK_RECORDS, count));

    for (const [name, type] of Object.entries(record))
      if (type === 'rayParameter' && rayParameters) restoreRayParameters(output[name], rayParameters);
    query.kernel.afterKernel?.(output, world);
  };

  const run = {
    kernel,
    input: words,
    inRenderSpace,
    samples,
    filter,
    outputBytes: 4 * layout.words * count,
    workgroups: Math.ceil(count / WORKGROUP_SIZE),
    instruments,
    ...watch,
    read,
  };
  await runKernel(sceneBuffers, run, task);
}

async function encoderFor(call: QueryCall): Promise<(world: World) => KernelInput> {
  const { query, input, count } = call;
  const { encode } = query.kernel;
  if (encode) return (world) => encode(call, world);
  // Rays in f32 go to the kernel as they are.
  if (query.input === 'ray' && input.BYTES_PER_ELEMENT === 4)
    return () => ({ words: input, inRenderSpace: false });
  const encoders = await loadEncoders();
  return (world) => encoders[query.input === 'ray' ? 'ray' : 'point'](input, count, world);
}

/** One field of the kernel's records, and the array that it is unpacked into. */
interface FieldCopy {
  from: Uint32Array | Float32Array;
  to: Uint32Array | OutputArrays[string];
  offset: number;
  width: number;
}

/** Copies the bits of a 32-bit field. It sees only Uint32Arrays, which lets V8 compile a fast loop. */
function copyField({ from, to, offset, width }: FieldCopy, stride: number, first: number, end: number): void {
  for (let component = 0; component < width; component++)
    for (let index = first; index < end; index++)
      to[width * index + component] = from[stride * index + offset + component];
}

/** Copies a field into an array of another element type. */
function convertField(
  { from, to, offset, width }: FieldCopy,
  stride: number,
  first: number,
  end: number,
): void {
  for (let at = width * first, source = stride * first + offset; at < width * end; source += stride)
    for (let component = 0; component < width; component++) to[at++] = from[source + component];
}

function restoreRayParameters(
  t: OutputArrays[string],
  { starts, scales }: { starts: Float64Array; scales: Float64Array },
): void {
  for (let index = 0; index < t.length; index++) t[index] = starts[index] + t[index] * scales[index];
}
