import * as z from 'zod/mini';
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { parseOptions, strictObject } from '../core/validation.js';
import { RAY_WORDS } from '../cpu/rays.js';
import { encodeDispatch } from './job.js';
import { librarySource } from './kernel.js';
import { HIT, SLICE, USAGE, WORKGROUP_SIZE } from './layout.js';
import type { Resident } from './resident.js';
import { codeOf } from './source.js';

export interface BufferQuery {
  /** Eight f32 a ray, as for `intersect`. */
  rays: GPUBuffer;
  results: GPUBuffer;
  /** By default, all the rays after `raysOffset`. */
  count?: number;
  /** In bytes; multiples of the device's `minStorageBufferOffsetAlignment`. */
  raysOffset?: number;
  resultsOffset?: number;
}

/** A tracer's scene on its device, for a program with WebGPU code of its own. It lasts until the tracer's next `update`. */
export interface GpuScene {
  readonly device: GPUDevice;
  /** Adds a compute pass that writes 32 bytes a ray, laid out as `CellwalkHit`. A miss has `t` infinite and `object` -1. */
  encodeIntersect(encoder: GPUCommandEncoder, query: BufferQuery): void;
  /** Adds a compute pass that writes one u32 a ray: 1 when it is blocked. */
  encodeOccluded(encoder: GPUCommandEncoder, query: BufferQuery): void;
  /** WGSL that defines `cellwalkIntersect`, `cellwalkOccluded` and `CellwalkHit`, with its bindings in `group`. */
  wgsl(group?: number): string;
  readonly bindGroupLayout: GPUBindGroupLayout;
  readonly bindGroup: GPUBindGroup;
}

const storageBuffer = z.custom<GPUBuffer>(
  (value) => ((value as Partial<GPUBuffer> | undefined)?.usage ?? 0) & USAGE.STORAGE,
  'expected a GPUBuffer with STORAGE usage',
);
const whole = z.int().check(z.gte(0));

export async function gpuSceneOf(resident: Resident): Promise<GpuScene> {
  const { context, bindGroup, traits } = resident;
  const { device } = context;
  const [nearest, any] = await Promise.all(
    [false, true].map((anyHit) =>
      resident.kernel({ entry: 'query', anyHit, positions: false, counters: false }),
    ),
  );
  // One slice of unscattered blocks, enough for any count.
  const slice = resident.constant(
    'whole slice',
    SLICE.pack({ first: 0, blocks: 2 ** 27, stride: 1, firstSample: 0, endSample: 1, raysInFrame: 0 }),
  );
  const offset = z._default(
    whole.check(
      z.refine(
        (bytes) => bytes % device.limits.minStorageBufferOffsetAlignment === 0,
        `expected a multiple of ${device.limits.minStorageBufferOffsetAlignment}`,
      ),
    ),
    0,
  );
  const schema = strictObject({
    rays: storageBuffer,
    results: storageBuffer,
    count: z.optional(whole),
    raysOffset: offset,
    resultsOffset: offset,
  });

  const encoderOf =
    (owner: string, pipeline: GPUComputePipeline, resultBytes: number) =>
    (encoder: GPUCommandEncoder, query: BufferQuery) => {
      context.checkNotLost();
      if (resident.destroyed)
        throw new CellwalkError(
          'disposed',
          `${owner}: the tracer was updated or disposed of; call tracer.gpu() again.`,
        );
      const {
        rays,
        results,
        raysOffset,
        resultsOffset,
        count = Math.max(Math.floor((rays.size - raysOffset) / (4 * RAY_WORDS)), 0),
      } = parseOptions(schema, query, owner);
      const bind = (name: string, buffer: GPUBuffer, start: number, size: number) => {
        const room = Math.min(buffer.size - start, device.limits.maxStorageBufferBindingSize);
        if (size <= room) return { buffer, offset: start, size };
        throw new CellwalkError(
          'invalid-option',
          `${owner}: ${name}: ${formatCount(count)} rays need ${formatCount(size)} bytes, and only ${formatCount(room)} can be bound`,
        );
      };
      if (rays === results)
        throw new CellwalkError('invalid-option', `${owner}: rays and results must be two buffers`);
      if (count === 0) return;
      const bindings = [
        { buffer: slice },
        bind('rays', rays, raysOffset, 4 * RAY_WORDS * count),
        bind('results', results, resultsOffset, resultBytes * count),
      ];
      encodeDispatch(
        encoder,
        pipeline,
        [bindGroup, context.bindGroup('query', pipeline.getBindGroupLayout(1), bindings)],
        Math.ceil(count / WORKGROUP_SIZE),
      );
    };

  return {
    device,
    bindGroup,
    bindGroupLayout: context.sceneLayout,
    encodeIntersect: encoderOf('encodeIntersect', nearest.pipeline, 4 * HIT.words),
    encodeOccluded: encoderOf('encodeOccluded', any.pipeline, 4),
    wgsl: (group = 0) =>
      `${codeOf(librarySource(traits, parseOptions(whole.check(z.lte(device.limits.maxBindGroups - 1)), group, 'wgsl: group')))}\n`,
  };
}
