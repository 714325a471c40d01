// A GPU that does no work, on a virtual clock. It takes the time that a real one of a given width would take.
import { onTestFinished } from 'vitest';
import { DISPATCH } from '../../src/gpu/layout.js';

/** Replaces `performance.now` until the test ends. Time passes only inside `run`, when nothing else can go on. */
export function virtualClock() {
  const events = [];
  const clock = {
    now: 0,
    /** Resolves at `time`. Events at the same time keep their order. */
    at: (time) =>
      new Promise((resolve) =>
        events.splice(events.findLastIndex((event) => event.time <= time) + 1, 0, { time, resolve }),
      ),
    after: (ms) => clock.at(clock.now + ms),
    async run(work) {
      let isSettled = false;
      work.finally(() => (isSettled = true)).catch(() => undefined);
      for (;;) {
        await new Promise(setImmediate);
        if (isSettled) return work;
        clock.now = Math.max(clock.now, events[0]?.time ?? 0);
        while (events[0]?.time <= clock.now) events.shift().resolve();
      }
    },
  };
  performance.now = () => clock.now;
  onTestFinished(() => delete performance.now);
  return clock;
}

/** The twin of `workgroupIndex` in shaders/gpu/dispatch.wgsl. */
export function workgroupIndex(index, { blocks, blockSize }) {
  let block = Math.floor(index / blockSize);
  if (block >= blocks) return index;
  const topBit = 31 - Math.clz32(blocks);
  do
    for (let step = 0; step < 3; step++) {
      block = (Math.imul(block, 0x9e3779b1) + 1) & ((2 << topBit) - 1);
      block ^= block >> ((topBit >> 1) + 1);
    }
  while (block >= blocks);
  return block * blockSize + (index % blockSize);
}

/** The time that `width` slots take for workgroups with these times, if each goes to the first slot that is free. */
function makespan(times, width) {
  // The slots are a binary heap of the times at which they become free.
  const slots = new Float64Array(Math.min(width, times.length));
  let end = 0;
  for (const time of times) {
    const free = slots[0] + time;
    let at = 0;
    for (let child = 1; child < slots.length; at = child, child = 2 * at + 1) {
      if (slots[child + 1] < slots[child]) child++;
      if (slots[child] >= free) break;
      slots[at] = slots[child];
    }
    slots[at] = free;
    end = Math.max(end, free);
  }
  return end;
}

/**
 * Models a device that runs `width` workgroups at once, and one dispatch after another. The host notices that work has
 * finished `latencyMs` later or, with `polls`, at the next multiple of `latencyMs`. With `timestampMs`, the device has
 * timestamp queries, and they say that each pass took that long. Writing a buffer and reading one keep the host busy
 * according to `hostBytesPerMs`, and each dispatch for `encodeMs`. A kernel compiles in `compileMs`. Every word that is read back
 * is the model's `word`.
 *
 * A workgroup's time per sample is the `cost` of the buffer at binding 1, or else of the pipeline, or else of the model.
 * It is a number, or a function of the workgroup's index.
 */
export function modelledGpu(
  clock,
  {
    width,
    latencyMs = 1,
    polls = false,
    cost = 1,
    timestampMs,
    hostBytesPerMs = Infinity,
    encodeMs = 0,
    compileMs = 0,
  },
) {
  const gpu = {
    cost,
    word: 1,
    dispatches: [],
    freeAt: 0,
    buffers: 0,
    live: new Set(),
    writtenBytes: 0,
    shaders: [],
  };
  const noticed = async () => {
    const { freeAt } = gpu;
    // A browser passes the request on only when the host yields.
    await undefined;
    const time = Math.max(freeAt, clock.now);
    return clock.at(polls ? latencyMs * (Math.floor(time / latencyMs) + 1) : time + latencyMs);
  };

  function runDispatch([{ resource: uniform }, { resource: input }], count, pipeline) {
    const words = uniform.buffer.written.get(uniform.offset);
    const fields = {};
    for (const name in DISPATCH.offsets) fields[name] = words[DISPATCH.offsets[name]];
    const samples = fields.endSample - fields.firstSample;
    const costOf = input.buffer.cost ?? pipeline.cost ?? gpu.cost;
    const timeOf = (_, index) => samples * costOf(workgroupIndex(fields.first + index, fields));
    const ms =
      typeof costOf === 'number'
        ? Math.ceil(count / width) * samples * costOf
        : makespan(Array.from({ length: count }, timeOf), width);
    const start = Math.max(gpu.freeAt, clock.now);
    gpu.freeAt = start + ms;
    gpu.dispatches.push({ fields, count, samples, start, ms, pipeline });
  }

  function createBuffer(descriptor) {
    gpu.buffers++;
    const buffer = {
      ...descriptor,
      written: new Map(),
      mapState: 'unmapped',
      mapAsync: () => noticed().then(() => (buffer.mapState = 'mapped')),
      getMappedRange(_, size) {
        if (!size) return BigInt64Array.of(0n, BigInt(1e6 * timestampMs)).buffer;
        clock.now += size / hostBytesPerMs;
        return new Uint32Array(size / 4).fill(gpu.word).buffer;
      },
      unmap: () => (buffer.mapState = 'unmapped'),
      destroy: () => gpu.live.delete(buffer),
    };
    gpu.live.add(buffer);
    return buffer;
  }

  function createCommandEncoder() {
    const commands = [];
    const groups = [];
    const pass = {
      setPipeline: (pipeline) => (pass.pipeline = pipeline),
      setBindGroup: (index, group) => (groups[index] = group),
      dispatchWorkgroups: (count) => (
        (clock.now += encodeMs),
        commands.push([groups[1].entries, count, pass.pipeline])
      ),
      end() {},
    };
    return {
      beginComputePass: () => pass,
      copyBufferToBuffer() {},
      resolveQuerySet() {},
      finish: () => commands,
    };
  }

  gpu.device = {
    features: new Set(timestampMs === undefined ? [] : ['timestamp-query']),
    limits: { maxStorageBufferBindingSize: 2 ** 27, maxBufferSize: 2 ** 28 },
    lost: new Promise((resolve) => (gpu.lose = () => resolve({ message: 'reset' }))),
    destroy() {},
    queue: {
      writeBuffer(buffer, offset, data, _, size = data.byteLength) {
        clock.now += size / hostBytesPerMs;
        gpu.writtenBytes += size;
        buffer.written.set(offset, data);
      },
      submit: (buffers) => buffers.flat().forEach((command) => runDispatch(...command)),
      onSubmittedWorkDone: noticed,
    },
    createBuffer,
    createCommandEncoder,
    createSampler: () => ({}),
    createTexture: () => ({ createView: () => ({}), destroy() {} }),
    createBindGroup: (descriptor) => descriptor,
    createBindGroupLayout: () => ({}),
    createPipelineLayout: () => ({}),
    createQuerySet: () => ({ destroy() {} }),
    createShaderModule: ({ code }) => (
      gpu.shaders.push(code),
      { getCompilationInfo: async () => ({ messages: [] }) }
    ),
    createComputePipelineAsync: async () => {
      if (compileMs > 0) await clock.after(compileMs);
      return { getBindGroupLayout: () => ({}) };
    },
    pushErrorScope() {},
    popErrorScope: async () => null,
  };
  return gpu;
}
