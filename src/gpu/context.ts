import { CellwalkError, messageOf } from '../core/errors.js';
import { DeviceQueue } from './device-queue.js';
import { COMPUTE_STAGE } from './layout.js';
import { codeOf, type Source } from './wgsl/source.js';
import type { SceneTraits } from './wgsl/traits.js';

/** The WebGPU adapter that a tracer runs on. */
export interface AdapterInfo {
  /** The vendor and the model, as far as the browser reveals them. */
  name: string;
  /** True if the adapter is a CPU that emulates a GPU. Its timings say nothing about real GPUs. */
  software: boolean;
}

const PIPELINES_KEPT = 128;
/**
 * WebGPU reports a lost device separately from the call that failed, so a failed call waits this long for that report.
 */
const LOSS_NOTICE_MS = 250;

const contexts = new WeakMap<GPUDevice, GpuContext>();

/** Wraps a device, caches its pipelines, and turns its errors into `CellwalkError`s. */
export class GpuContext {
  readonly adapter: AdapterInfo;
  readonly queue: DeviceQueue;
  /** The layouts of a scene's bindings, with the geometry in one and in two. */
  private readonly sceneLayouts: GPUBindGroupLayout[];
  /** The longest time that any kernel has taken to compile on this device. */
  longestCompileMs = 0;
  private loss?: GPUDeviceLostInfo;
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();

  static of(device: GPUDevice): GpuContext {
    const context = contexts.get(device) ?? new GpuContext(device);
    contexts.set(device, context);
    return context;
  }

  private constructor(readonly device: GPUDevice) {
    this.adapter = describeAdapter((device as Partial<GPUDevice>).adapterInfo);
    this.queue = new DeviceQueue(device.queue);
    this.sceneLayouts = [4, 5].map((count) =>
      this.layoutOf('scene', [
        'uniform',
        ...new Array<GPUBufferBindingType>(count).fill('read-only-storage'),
      ]),
    );
    void device.lost.then((loss) => (this.loss = loss));
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  checkNotLost(): void {
    if (this.loss)
      throw new CellwalkError(
        'device-lost',
        `The GPU device was lost: ${this.loss.message || this.loss.reason}`,
      );
  }

  sceneLayout({ splitsGeometry }: SceneTraits): GPUBindGroupLayout {
    return this.sceneLayouts[Number(splitsGeometry)];
  }

  /** Each binding is given by the type of its buffer, or by the rest of its entry. */
  layoutOf(
    label: string,
    types: (GPUBufferBindingType | Partial<GPUBindGroupLayoutEntry>)[],
  ): GPUBindGroupLayout {
    const entries = types.map((type, binding): GPUBindGroupLayoutEntry => ({
      binding,
      visibility: COMPUTE_STAGE,
      ...(typeof type === 'string' ? { buffer: { type } } : type),
    }));
    return this.device.createBindGroupLayout({ label: `cellwalk ${label}`, entries });
  }

  buffer(label: string, size: number, usage: number): GPUBuffer {
    return this.device.createBuffer({ label: `cellwalk ${label}`, size, usage });
  }

  bindGroup(label: string, layout: GPUBindGroupLayout, resources: GPUBindingResource[]): GPUBindGroup {
    return this.device.createBindGroup({
      label: `cellwalk ${label}`,
      layout,
      entries: resources.map((resource, binding) => ({ binding, resource })),
    });
  }

  /**
   * Runs `work` inside error scopes, and rejects if WebGPU reports an error. Without scopes, an error throws nothing
   * and leaves zeros in the output. `work` must make all its WebGPU calls before its first `await`.
   */
  async guard<Result>(what: string, work: () => Result | Promise<Result>): Promise<Result> {
    this.checkNotLost();
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    for (const filter of filters) this.device.pushErrorScope(filter);
    const outcome = new Promise<Result>((resolve) => resolve(work()));
    // Out of memory is checked first, because the validation errors that follow it are only its effects.
    const scopes = Promise.all(filters.map(() => this.device.popErrorScope()));
    const [result, errors] = await Promise.allSettled([outcome, scopes]);
    const [memory, internal, validation] = errors.status === 'fulfilled' ? errors.value : [];
    if (result.status === 'rejected' && result.reason instanceof CellwalkError) throw result.reason;
    this.checkNotLost();
    if (memory) {
      throw new CellwalkError(
        'out-of-memory',
        `The GPU ran out of memory while ${what}. Dispose of other tracers, or use the CPU back end. ${memory.message}`,
      );
    }
    const reported = internal ?? validation;
    if (reported)
      throw new CellwalkError('gpu-error', `The GPU reported an error while ${what}: ${reported.message}`);
    if (result.status === 'fulfilled' && errors.status === 'fulfilled') return result.value;
    throw await this.failure(what, [result, errors].find((settled) => settled.status === 'rejected')?.reason);
  }

  /**
   * Returns the error for a call that failed although no error scope reported anything. Throws instead if the device
   * was lost.
   */
  async failure(what: string, cause: unknown): Promise<CellwalkError> {
    await Promise.race([this.device.lost, new Promise((resolve) => setTimeout(resolve, LOSS_NOTICE_MS))]);
    this.checkNotLost();
    return new CellwalkError('gpu-error', `The GPU failed while ${what}: ${messageOf(cause)}`, { cause });
  }

  /** Returns the pipeline for `key` from the cache, or compiles it. The least recently used one is evicted. */
  pipeline(
    key: string,
    source: () => Source,
    layouts: () => GPUBindGroupLayout[],
  ): Promise<GPUComputePipeline> {
    const pipeline = this.pipelines.get(key) ?? this.compile(source(), layouts);
    // Deleting and setting the entry keeps the map in order of use.
    this.pipelines.delete(key);
    this.pipelines.set(key, pipeline);
    if (this.pipelines.size > PIPELINES_KEPT) this.pipelines.delete([...this.pipelines.keys()][0]);
    pipeline.catch(() => this.pipelines.delete(key));
    return pipeline;
  }

  private async compile(source: Source, layouts: () => GPUBindGroupLayout[]): Promise<GPUComputePipeline> {
    const { device } = this;
    const [label, started] = ['cellwalk kernel', performance.now()];
    const module = await this.guard('compiling a kernel', async () => {
      const made = device.createShaderModule({ label, code: codeOf(source) });
      const errors = (await made.getCompilationInfo()).messages.filter(({ type }) => type === 'error');
      if (errors.length === 0) return made;
      const lines = errors.map(({ lineNum, linePos, message }) => {
        const origin = lineNum > 0 ? source.at(lineNum - 1) : undefined;
        return origin
          ? `${origin.file}:${origin.line}:${linePos}: ${message}\n  ${origin.text.trim()}`
          : message;
      });
      throw new CellwalkError('shader-error', lines.join('\n'));
    });
    const pipeline = await this.guard('making a pipeline', () => {
      const layout = device.createPipelineLayout({
        label,
        bindGroupLayouts: layouts(),
      });
      return device.createComputePipelineAsync({ label, layout, compute: { module, entryPoint: 'main' } });
    });
    this.longestCompileMs = Math.max(this.longestCompileMs, performance.now() - started);
    return pipeline;
  }
}

export function describeAdapter(info: Partial<GPUAdapterInfo> | undefined): AdapterInfo {
  const { vendor, architecture, device, description, isFallbackAdapter } = info ?? {};
  const words = [vendor, architecture, device, description].filter(Boolean);
  // For privacy, browsers hide the device's name or report only its number.
  const name = [
    vendor,
    device && !device.startsWith('0x') ? device.replaceAll('-', ' ').trim() : architecture,
  ]
    .filter(Boolean)
    .join(' ');
  return {
    // Deno gives the vendor and the device as numbers, and names both in the description.
    name: (Number(vendor) ? description : name) || 'unnamed adapter',
    software:
      isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|warp|basic render/i.test(words.join(' ')),
  };
}
