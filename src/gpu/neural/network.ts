// Runs the U-Net of Open Image Denoise on one tile after another, with the kernels of oidn-web.
// The package's main file cannot be imported in Node, so these imports name the files that can.
import { planModelExecution } from 'oidn-web/lib/graphOptimizer.js';
import { validateUNetModel, type ValidatedUNetModel } from 'oidn-web/lib/modelSpec.js';
import { NativeUNetExecutor } from 'oidn-web/lib/nativeUNet.js';
import { parseTZA } from 'oidn-web/lib/tza.js';
import { wasmBytes } from '../../core/inline-wasm.js';
import type { Task } from '../../core/task.js';
import type { GpuContext } from '../context.js';
import type { FilmBuffers } from '../render/film-buffers.js';
import { RecordingDevice, type RecordedDispatch } from './recording-device.js';
import { SlicePacer } from './slice-pacer.js';
import weightsUrl from './weights/rt_hdr_alb_nrm.tza?url&inline';

/** The work in flight besides what covers the latency. */
const RESERVE_MS = 60;
const KERNEL_TAPS = 9;

let model: ValidatedUNetModel | undefined;

interface DeviceState {
  recorder: RecordingDevice;
  pacer: SlicePacer;
}

const states = new WeakMap<GpuContext, DeviceState>();

/** Returns the multiply-adds of each dispatch for a tile. A layer that only moves values counts as one per tap. */
function workOfLayers(graph: ValidatedUNetModel, width: number, height: number): number[] {
  const { plannedNodes } = planModelExecution(graph, width, height, { fuseConvPool: false });
  const layers = plannedNodes.map(({ node, outputShape: shape }) => {
    const inputs = graph.convChannels.get('conv' in node ? node.conv.id : node.id)?.inputChannels ?? 1;
    return shape.width * shape.height * shape.channels * inputs * KERNEL_TAPS;
  });
  // The first dispatch interleaves the inputs.
  return [width * height * graph.inputChannels * KERNEL_TAPS, ...layers];
}

export class Network {
  /** Uploads the weights, and compiles the kernels unless the device has them already. */
  static async open(buffers: FilmBuffers, task: Task): Promise<Network> {
    const { context } = buffers;
    const graph = (model ??= validateUNetModel(parseTZA(wasmBytes(weightsUrl).buffer)));
    const state = states.get(context) ?? {
      recorder: new RecordingDevice(context.device),
      pacer: new SlicePacer(),
    };
    states.set(context, state);
    // The library's usual kernels share values in workgroup memory, which a software adapter has to emulate.
    const kernel = context.adapter.software ? 'direct' : 'auto';
    // Half floats would make the picture depend on the features that the device was asked for.
    const executor = buffers.enqueue(
      'loading the neural denoiser',
      () => new NativeUNetExecutor(state.recorder.standIn, graph, { precision: 'fp32', kernel }),
    );
    try {
      await task.wait(context.guard('compiling the neural denoiser', () => executor.prepare()));
    } catch (error) {
      executor.dispose();
      throw error;
    }
    return new Network(buffers, graph, executor, state);
  }

  private hasLayers = false;

  private constructor(
    private readonly buffers: FilmBuffers,
    private readonly graph: ValidatedUNetModel,
    private readonly executor: NativeUNetExecutor,
    private readonly state: DeviceState,
  ) {}

  /**
   * Queues the work for one tile, given its colours, albedos and normals. It waits only while the device has enough
   * work queued. Returns the buffer that will hold the denoised colours until the next call.
   */
  async run(inputs: GPUBuffer[], width: number, height: number, task: Task): Promise<GPUBuffer> {
    const { buffers, state } = this;
    const [output, dispatches] = buffers.enqueue('denoising', () =>
      state.recorder.record(() => this.executor.execute(inputs, width, height)),
    );
    // The first tile allocates the layers. No other work may use them unless that has succeeded.
    if (!this.hasLayers) await task.wait(buffers.finish());
    this.hasLayers = true;
    const work = workOfLayers(this.graph, width, height);
    const total = work.reduce((sum, value) => sum + value);
    let queued = 0;
    for (const [layer, dispatch] of dispatches.entries()) {
      const count = Math.max(...dispatch.workgroups);
      const stepWork = work[layer] / count;
      for (let first = 0; first < count;) {
        const shortOfWork = buffers.context.queue.whenShortOfWork(RESERVE_MS);
        if (shortOfWork) await task.wait(shortOfWork);
        task.report(queued / total);
        buffers.check();
        const steps = Math.min(Math.ceil(state.pacer.allowedWork / stepWork), count - first);
        this.submitSlice(dispatch, first, steps, steps * stepWork);
        first += steps;
        queued += steps * stepWork;
      }
    }
    return output;
  }

  /** Frees the weights and the layers, which take far more memory than the film. Queued work still finishes. */
  close(): void {
    this.executor.dispose();
  }

  /** Submits `count` steps from `first` along the dispatch's longest axis. */
  private submitSlice(dispatch: RecordedDispatch, first: number, count: number, work: number): void {
    const { buffers, state } = this;
    const { context } = buffers;
    const { pipeline, bindGroup, workgroups } = dispatch;
    const axis = workgroups.indexOf(Math.max(...workgroups));
    const encode = () => {
      const buffer = buffers.uniform('slice', new Uint32Array(4).fill(first, axis, axis + 1));
      const encoder = context.device.createCommandEncoder({ label: 'cellwalk network' });
      const pass = encoder.beginComputePass({ label: 'cellwalk' });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroup);
      pass.setBindGroup(1, context.bindGroup('slice', pipeline.getBindGroupLayout(1), [{ buffer }]));
      const [x, y, z] = workgroups.with(axis, count);
      pass.dispatchWorkgroups(x, y, z);
      pass.end();
      return encoder.finish();
    };
    context.checkNotLost();
    buffers.watch(
      context.guard('denoising', () =>
        context.queue.submit(encode, state.pacer.expectedMs(work), (timing) =>
          state.pacer.record(work, timing),
        ),
      ),
    );
  }
}
