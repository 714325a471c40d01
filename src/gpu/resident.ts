import type { World } from '../compile/world.js';
import { KINDS } from '../shapes/registry.js';
import { ARENA_NAMES, bindingLimit, checkFits, layOut, type ArenaName, type WorldLayout } from './arenas.js';
import type { GpuContext } from './context.js';
import type { QueryJob } from './kernel.js';
import { kernelKey, kindsOf, querySource, traitsOf, type KernelJob, type SceneTraits } from './kernel.js';
import { USAGE } from './layout.js';
import { Pacer } from './pacer.js';
import { Scratch } from './scratch.js';
import { loadShapeShaders, type Source } from './source.js';

/** One element of the widest array: no binding may be empty. */
const LEAST_BYTES = 16;
/** Room for a rebuilt top level to grow, so that the models need not be sent again. */
const SPARE_SHARE = 0.1;

/** A buffer this large has its length compiled in. Smaller scenes gain more from sharing their kernels. */
const FIXED_FROM_BYTES = 2 ** 20;

export interface Kernel {
  pipeline: GPUComputePipeline;
  pacer: Pacer;
}

/** A world in a device's memory. */
export class Resident {
  readonly traits: SceneTraits;
  readonly bindGroup: GPUBindGroup;
  readonly scratch: Scratch;
  /** What this upload had to send. */
  sentBytes = 0;
  private readonly buffers = new Map<string, GPUBuffer>();
  private readonly pacers = new Map<string, Pacer>();

  /** Takes over the buffers of `earlier` where they fit, and sends only the levels that changed. */
  static async upload(context: GpuContext, world: World, earlier?: Resident): Promise<Resident> {
    const layout = layOut(world);
    for (const name of ARENA_NAMES) checkFits(name, layout[name].words, context.device);
    await loadShapeShaders(kindsOf(traitsOf(world, {})).map((kind) => KINDS[kind].name));
    let made: Resident | undefined;
    try {
      return await context.guard('uploading the scene', async () => {
        made = new Resident(context, world, layout, earlier?.context === context ? earlier : undefined);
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
    earlier?: Resident,
  ) {
    const { device } = context;
    this.scratch = new Scratch(context);
    this.constant('scene', layout.uniform);

    for (const name of ARENA_NAMES) {
      const { words, runs } = layout[name];
      const kept = earlier?.surrender(name, 4 * words);
      const wanted = 4 * words * (world.models.length > 0 ? 1 + SPARE_SHARE : 1);
      const size = Math.min(LEAST_BYTES * Math.ceil(Math.max(wanted / LEAST_BYTES, 1)), bindingLimit(device));
      const buffer = kept ?? context.buffer(name, size, USAGE.STORAGE | USAGE.COPY_DST);
      this.buffers.set(name, buffer);
      for (const [start, run] of runs) {
        if (kept && earlier?.layout[name].runs.get(start) === run) continue;
        device.queue.writeBuffer(buffer, 4 * start, run);
        this.sentBytes += run.byteLength;
      }
    }
    this.bindGroup = context.bindGroup(
      'scene',
      context.sceneLayout,
      [...this.buffers.values()].map((buffer) => ({ buffer })),
    );
    const fixed = [...this.buffers].filter(
      ([name, { size }]) => name !== 'surfaces' && size >= FIXED_FROM_BYTES,
    );
    this.traits = traitsOf(world, Object.fromEntries(fixed.map(([name, { size }]) => [name, size / 4])));
  }

  get destroyed(): boolean {
    return this.buffers.size === 0;
  }

  /** A uniform buffer that lasts as long as the scene's do. */
  constant(label: string, words: Uint32Array<ArrayBuffer>): GPUBuffer {
    const buffer =
      this.buffers.get(label) ?? this.context.buffer(label, words.byteLength, USAGE.UNIFORM | USAGE.COPY_DST);
    this.context.device.queue.writeBuffer(buffer, 0, words);
    this.buffers.set(label, buffer);
    return buffer;
  }

  kernel(job: QueryJob): Promise<Kernel> {
    return this.kernelFrom(job, querySource);
  }

  async kernelFrom<Job extends KernelJob>(
    job: Job,
    sourceOf: (traits: SceneTraits, job: Job) => Source,
  ): Promise<Kernel> {
    const key = kernelKey(this.traits, job);
    const bindings: GPUBufferBindingType[] = [
      'uniform',
      job.entry === 'render' ? 'uniform' : 'read-only-storage',
      'storage',
    ];
    if (job.counters) bindings.push('storage');
    const { context } = this;
    const layouts = () => [
      context.sceneLayout,
      context.layoutOf('job', bindings),
      ...(job.entry === 'render' ? [context.appearanceLayout] : []),
    ];
    const pacer = this.pacers.get(key) ?? new Pacer();
    this.pacers.set(key, pacer);
    return {
      pacer,
      pipeline: await context.pipeline(key, () => sourceOf(this.traits, job), layouts),
    };
  }

  destroy(): void {
    this.scratch.close();
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
  }

  private surrender(name: ArenaName, bytes: number): GPUBuffer | undefined {
    const buffer = this.buffers.get(name);
    if (!buffer || buffer.size < bytes) return undefined;
    this.buffers.delete(name);
    return buffer;
  }
}
