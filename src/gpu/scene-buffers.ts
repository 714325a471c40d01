import type { World } from '../geometry/world.js';
import {
  ARENA_NAMES,
  arenaLimit,
  bindingLimit,
  changedRanges,
  checkFits,
  layOut,
  type ArenaName,
  type WorldLayout,
} from './arenas.js';
import { BufferPool } from './buffer-pool.js';
import type { GpuContext } from './context.js';
import { BINDING_ALIGNMENT, USAGE } from './layout.js';
import { BATCH_DISPATCHES, Pacer } from './pacer.js';
import { loadShapeShaders } from './wgsl/scene.js';
import type { Source } from './wgsl/source.js';
import { traitsOf, type SceneTraits } from './wgsl/traits.js';

/** A binding may not be empty, so each buffer holds at least one element of the widest array type. */
const MIN_BYTES = 16;
/** The fraction of spare room for a rebuilt TLAS to grow into, so that the BLASes need not be uploaded again. */
const SPARE_FRACTION = 0.1;
/** A scene that has outgrown a buffer is likely to go on changing, so the new buffer has more room. */
const GROWN_SPARE_FRACTION = 0.25;

/** Describes a kernel that reads the scene. */
export interface KernelSpec {
  /** Together with the scene's traits, this identifies the kernel in the pipeline cache. It must be plain data. */
  key: unknown;
  /** Whether the kernel binds a buffer for its counters. */
  counters: boolean;
  /** A render kernel takes its input as a uniform, and also binds the materials and lights. */
  isRender?: boolean;
  /** The layout of a render kernel's materials and images. */
  appearanceLayout?: (context: GpuContext) => GPUBindGroupLayout;
  source(traits: SceneTraits): Source;
}

export interface Kernel {
  pipeline: GPUComputePipeline;
  pacer: Pacer;
}

const keyOf = (traits: SceneTraits, spec: KernelSpec) => JSON.stringify([traits, spec.key]);

/** Compiles a kernel for any scene with these traits, or takes it from the device's cache. */
export function pipelineOf(
  context: GpuContext,
  traits: SceneTraits,
  spec: KernelSpec,
): Promise<GPUComputePipeline> {
  const bindings: GPUBufferBindingType[] = [
    'uniform',
    spec.isRender ? 'uniform' : 'read-only-storage',
    'storage',
  ];
  if (spec.counters) bindings.push('storage');
  const layouts = () => [
    context.sceneLayout(traits),
    context.layoutOf('job', bindings),
    ...(spec.appearanceLayout ? [spec.appearanceLayout(context)] : []),
  ];
  return context.pipeline(keyOf(traits, spec), () => spec.source(traits), layouts);
}

/** A compiled scene in a device's memory, with the kernels that read it. */
export class GpuSceneBuffers {
  readonly traits: SceneTraits;
  readonly bindGroup: GPUBindGroup;
  readonly bufferPool: BufferPool;
  /** The uniforms of one batch of dispatches. Batches share it, because the queue orders the writes between them. */
  readonly dispatchUniforms: GPUBuffer;
  /** The number of bytes that this upload wrote to the device. */
  sentBytes = 0;
  /** The pacer of the kernel that was asked for last. */
  latestPacer?: Pacer;
  private buffers = new Map<string, GPUBuffer>();

  /** Takes over the buffers of `earlier`, and uploads only what changed. `pacers` outlive any one upload. */
  static async upload(
    context: GpuContext,
    world: World,
    earlier?: GpuSceneBuffers,
    pacers = new Map<string, Pacer>(),
  ): Promise<GpuSceneBuffers> {
    const layout = layOut(world);
    for (const name of ARENA_NAMES) checkFits(name, layout[name].words, context.device);
    await loadShapeShaders(traitsOf(world, world.tlas.accel.name));
    const reused = earlier?.context === context && !earlier.destroyed ? earlier : undefined;
    // Only a new buffer can fail, so there is nothing to wait for if the scene fits in the old ones.
    if (ARENA_NAMES.every((name) => reused?.bufferFor(name, layout)))
      return new GpuSceneBuffers(context, world, layout, pacers, reused);
    let made: GpuSceneBuffers | undefined;
    try {
      return await context.guard('uploading the scene', async () => {
        made = new GpuSceneBuffers(context, world, layout, pacers, reused);
        await context.device.queue.onSubmittedWorkDone();
        return made;
      });
    } catch (error) {
      made?.destroy();
      throw error;
    } finally {
      earlier?.destroy();
    }
  }

  private constructor(
    readonly context: GpuContext,
    readonly world: World,
    private readonly layout: WorldLayout,
    private readonly pacers: Map<string, Pacer>,
    earlier?: GpuSceneBuffers,
  ) {
    const { device } = context;
    this.traits = traitsOf(world, world.tlas.accel.name, device);
    this.bufferPool = earlier?.bufferPool ?? new BufferPool(context);
    if (earlier) [this.buffers, earlier.buffers] = [earlier.buffers, this.buffers];
    this.dispatchUniforms = this.uniform('dispatches', BATCH_DISPATCHES * BINDING_ALIGNMENT);

    const spare = earlier ? GROWN_SPARE_FRACTION : world.blases.length > 0 ? SPARE_FRACTION : 0;
    const arenas = ARENA_NAMES.map((name) => {
      const { words, runs } = layout[name];
      const kept = this.bufferFor(name, layout);
      if (!kept) this.buffers.get(name)?.destroy();
      const elements = Math.max(Math.ceil((4 * words * (1 + spare)) / MIN_BYTES), 1);
      const size = Math.min(MIN_BYTES * elements, arenaLimit(name, device));
      const buffer = kept ?? context.buffer(name, size, USAGE.STORAGE | USAGE.COPY_DST);
      this.buffers.set(name, buffer);
      for (const [start, run] of runs)
        for (const [first, end] of changedRanges(run, kept && earlier?.layout[name].runs.get(start))) {
          if (first < end) device.queue.writeBuffer(buffer, 4 * (start + first), run, first, end - first);
          this.sentBytes += 4 * (end - first);
        }
      return buffer;
    });
    const reach = bindingLimit(device);
    const bindings = [this.constant('scene', layout.uniform), ...arenas].map((buffer) => ({
      buffer,
      size: Math.min(buffer.size, reach),
    }));
    this.bindGroup = context.bindGroup('scene', context.sceneLayout(this.traits), [
      ...bindings,
      ...(this.traits.splitsGeometry ? [{ buffer: arenas[0], offset: reach }] : []),
    ]);
  }

  /** True after `destroy`, and after a later upload has taken the buffers over. */
  get destroyed(): boolean {
    return this.buffers.size === 0;
  }

  /** Returns a uniform buffer with these words, which is destroyed together with the scene's buffers. */
  constant(label: string, words: Uint32Array<ArrayBuffer>): GPUBuffer {
    const buffer = this.uniform(label, words.byteLength);
    this.context.device.queue.writeBuffer(buffer, 0, words);
    return buffer;
  }

  /** Returns a kernel for this scene, with the pacer that has timed it so far. */
  async kernel(spec: KernelSpec): Promise<Kernel> {
    const key = keyOf(this.traits, spec);
    // The same job on another structure starts from the width that is known, so that the two can be timed fairly.
    const job = JSON.stringify(spec.key);
    const pacer = this.pacers.get(key) ?? new Pacer(this.pacers.get(job)?.search.copy());
    this.pacers.set(key, pacer).set(job, pacer);
    this.latestPacer = pacer;
    return { pacer, pipeline: await pipelineOf(this.context, this.traits, spec) };
  }

  destroy(): void {
    if (this.destroyed) return;
    this.bufferPool.close();
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
  }

  private uniform(label: string, bytes: number): GPUBuffer {
    const buffer =
      this.buffers.get(label) ?? this.context.buffer(label, bytes, USAGE.UNIFORM | USAGE.COPY_DST);
    this.buffers.set(label, buffer);
    return buffer;
  }

  /** Returns the buffer of an arena, if it is large enough for `layout`. */
  private bufferFor(name: ArenaName, layout: WorldLayout): GPUBuffer | undefined {
    const buffer = this.buffers.get(name);
    return buffer && buffer.size >= 4 * layout[name].words ? buffer : undefined;
  }
}
