// Lets a program use the tracer's scene from WebGPU code of its own.
import * as z from 'zod/mini';
import userFunctions from '../../shaders/gpu/interop.wgsl?raw';
import { CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { parseOptions, strictObject } from '../core/validation.js';
import { rayFilterFields, type QueryDescription, type QuerySwitches } from '../geometry/query.js';
import { rayFilterOf, SIGN_OF_SIDE, type RayFilter } from '../geometry/ray-filter.js';
import { RAY_WORDS } from '../geometry/rays.js';
import { encodeDispatch } from './single-dispatch.js';
import { DISPATCH, USAGE, WORKGROUP_SIZE } from './layout.js';
import { outputLayoutOf, queryKernel, querySource } from './query-kernel.js';
import type { GpuSceneBuffers } from './scene-buffers.js';
import { sceneSource } from './wgsl/scene.js';
import { addShaderFiles, codeOf, shaderFile, type Source } from './wgsl/source.js';
import type { SceneTraits } from './wgsl/traits.js';

/** A batch of rays that is already in a GPU buffer. */
export interface BufferQuery {
  /** A STORAGE buffer with eight f32 per ray, in the same order as for `intersect`. */
  rays: GPUBuffer;
  /** Another STORAGE buffer, which receives the results. */
  results: GPUBuffer;
  /** The number of rays. The default is all the rays after `raysOffset`. */
  count?: number;
  /** The byte offset of the first ray. It must be a multiple of the device's `minStorageBufferOffsetAlignment`. */
  raysOffset?: number;
  /** The byte offset of the first result, with the same alignment. */
  resultsOffset?: number;
  /** The objects that the rays see, as for `intersect`. */
  mask?: number;
  /** The side from which the rays can hit a surface. Any but `"both"` needs `tracer.gpu({ sides: true })`. */
  side?: 'both' | 'front' | 'back';
}

/** The options of `tracer.gpu`. */
export interface GpuSceneOptions {
  /** Whether to compile the two more kernels with which a `BufferQuery` can take a `side`. The default is `false`. */
  sides?: boolean;
  /**
   * Whether `wgsl` also defines `cellwalkClosest`, `cellwalkContains` and `cellwalkWindingNumber`. That builds the trees of
   * the geometric queries, and uploads them with a second copy of the scene. The default is `false`.
   */
  geometric?: boolean;
}

/**
 * A tracer's scene on its device, for a program with WebGPU code of its own. It is valid until the tracer's next
 * `update`.
 */
export interface GpuScene {
  /** The device that holds the scene. */
  readonly device: GPUDevice;
  /**
   * Adds a compute pass that writes one `CellwalkHit` of 32 bytes per ray. For a miss, `t` is infinite and `object` is
   * -1.
   */
  encodeIntersect(encoder: GPUCommandEncoder, query: BufferQuery): void;
  /** Adds a compute pass that writes one u32 per ray: 1 if the ray hits anything, and otherwise 0. */
  encodeOccluded(encoder: GPUCommandEncoder, query: BufferQuery): void;
  /**
   * Returns WGSL that defines `cellwalkIntersect`, `cellwalkOccluded`, their `Filtered` forms and `CellwalkHit`, with its
   * bindings in `group` (0 by default).
   */
  wgsl(group?: number): string;
  /** The layout of `bindGroup`, for the caller's pipeline layout. */
  readonly bindGroupLayout: GPUBindGroupLayout;
  /** The scene's buffers. Bind them at the group that was given to `wgsl`. */
  readonly bindGroup: GPUBindGroup;
}

const storageBuffer = z.custom<GPUBuffer>(
  (value) => ((value as Partial<GPUBuffer> | undefined)?.usage ?? 0) & USAGE.STORAGE,
  'expected a GPUBuffer with STORAGE usage',
);
const whole = z.int().check(z.gte(0));

addShaderFiles({ 'gpu/interop': userFunctions });

const DECLARATION = /^(?:@.*?\) )*(?:fn|struct|alias|const|var<[^>]*>) (\w+)/;

/** Renames everything that `source` declares at module scope. */
function renamed(source: Source, rename: (name: string) => string): Source {
  const declared = new Set(source.map(({ text }) => DECLARATION.exec(text)?.[1]));
  const inCode = (code: string) =>
    code.replace(/\b[A-Za-z]\w*/g, (word) => (declared.has(word) ? rename(word) : word));
  return source
    .map((line) => ({ ...line, text: inCode(line.text.split('//')[0]) }))
    .filter(({ text }) => text.trim() !== '');
}

/** The WGSL for the caller's own kernel. Every internal name gets a prefix, so that none can clash with the caller's. */
function librarySource(traits: SceneTraits, group: number, mask: number, library?: QueryDescription): Source {
  const options = { group, counting: false, checksSides: true };
  const source = [
    ...(library
      ? querySource(library, { hasAnswer: false }, traits, options)
      : sceneSource(traits, { ...options, trueNormals: true })),
    ...shaderFile('gpu/interop', { queryMask: mask >>> 0 }),
  ];
  return renamed(source, (name) => (/^cellwalk/i.test(name) ? name : `cellwalk_${name}`));
}

export const parseGpuOptions = (options: unknown): GpuSceneOptions =>
  parseOptions(
    strictObject({ sides: z.optional(z.boolean()), geometric: z.optional(z.boolean()) }),
    options,
    'gpu',
  );

/** `mask` is for the queries that give none. `library` is a query whose WGSL the caller gets too. */
export async function gpuSceneOf(
  sceneBuffers: GpuSceneBuffers,
  queries: Record<'intersect' | 'occluded', QueryDescription>,
  { sides, mask: queryMask = -1 }: GpuSceneOptions & { mask?: number },
  library?: QueryDescription,
): Promise<GpuScene> {
  const { context, bindGroup, traits } = sceneBuffers;
  const { device } = context;
  // A single dispatch in plain order covers any number of rays. Each filter has a uniform of its own, because the caller
  // may encode several queries before submitting any.
  const dispatchOf = ({ mask, side }: RayFilter) =>
    sceneBuffers.constant(
      `single dispatch ${mask} ${side}`,
      DISPATCH.pack({
        first: 0,
        blocks: 0,
        blockSize: 1,
        firstSample: 0,
        endSample: 1,
        inRenderSpace: 0,
        mask,
        side: SIGN_OF_SIDE[side],
      }),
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
    ...rayFilterFields,
  });

  const encoderOf = async (owner: string, description: QueryDescription, switches: QuerySwitches) => {
    const pipelineOf = async (checksSides: boolean) =>
      (await sceneBuffers.kernel(queryKernel(description, switches, checksSides))).pipeline;
    const [bothSides, oneSide] = await Promise.all([pipelineOf(false), sides ? pipelineOf(true) : undefined]);
    const resultBytes = 4 * outputLayoutOf(description.output(switches)).words;
    return (encoder: GPUCommandEncoder, query: BufferQuery) => {
      context.checkNotLost();
      if (sceneBuffers.destroyed)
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
        ...given
      } = parseOptions(schema, query, owner);
      const filter = rayFilterOf({ ...given, mask: given.mask ?? queryMask });
      const pipeline = filter.side === 'both' ? bothSides : oneSide;
      if (!pipeline)
        throw new CellwalkError(
          'invalid-option',
          `${owner}: side: call tracer.gpu({ sides: true }) to use this option`,
        );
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
        { buffer: dispatchOf(filter) },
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
  };
  const [encodeIntersect, encodeOccluded] = await Promise.all([
    encoderOf('encodeIntersect', queries.intersect, { positions: false, counters: false }),
    encoderOf('encodeOccluded', queries.occluded, { counters: false }),
  ]);

  return {
    device,
    bindGroup,
    bindGroupLayout: context.sceneLayout(traits),
    encodeIntersect,
    encodeOccluded,
    wgsl: (group = 0) =>
      `${codeOf(librarySource(traits, parseOptions(whole.check(z.lte(device.limits.maxBindGroups - 1)), group, 'wgsl: group'), queryMask, library))}\n`,
  };
}
