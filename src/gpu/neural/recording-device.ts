// oidn-web submits a whole tile at once, with one dispatch per layer. On a slow device that takes long enough to get it
// reset, and cannot be aborted. So the library gets a stand-in for the device, which hands its dispatches to the caller
// instead of submitting them, and compiles its kernels so that a dispatch can be run in slices.
import { CellwalkError } from '../../core/errors.js';

/** A dispatch of the library's. Group 1 of its pipeline takes a uniform vec3u: the first workgroup of a slice. */
export interface RecordedDispatch {
  pipeline: GPUComputePipeline;
  bindGroup: GPUBindGroup;
  workgroups: number[];
}

const ENTRY_POINT =
  /(@compute @workgroup_size\(([^)]*)\)\s*fn main\(.*?)(gid|workgroupId)(: vec3<u32>\s*\) \{)/s;

/** Adds the slice's first workgroup to the index that a kernel is called with. */
function withSliceOffset(code: string): string {
  if (!ENTRY_POINT.test(code))
    throw new CellwalkError('shader-error', 'A kernel of oidn-web has an unexpected entry point.');
  return code.replace(ENTRY_POINT, (_, start: string, size: string, name: string, end: string) => {
    const offset = name === 'gid' ? `firstWorkgroup * vec3u(${size})` : 'firstWorkgroup';
    return `@group(1) @binding(0) var<uniform> firstWorkgroup: vec3u;\n${start}inSlice${end} let ${name} = inSlice + ${offset};`;
  });
}

export class RecordingDevice {
  /** What the library takes for the device. It keeps its compiled kernels for as long as this object lives. */
  readonly standIn: GPUDevice;
  private recorded: RecordedDispatch[] = [];

  constructor(device: GPUDevice) {
    const beginComputePass = () => {
      const state = {} as RecordedDispatch;
      return {
        setPipeline: (pipeline: GPUComputePipeline) => (state.pipeline = pipeline),
        setBindGroup: (_group: 0, bindGroup: GPUBindGroup) => (state.bindGroup = bindGroup),
        dispatchWorkgroups: (...workgroups: number[]) => this.recorded.push({ ...state, workgroups }),
        end: () => undefined,
      };
    };
    this.standIn = {
      features: device.features,
      limits: device.limits,
      createBuffer: (descriptor: GPUBufferDescriptor) => device.createBuffer(descriptor),
      createBindGroup: (descriptor: GPUBindGroupDescriptor) => device.createBindGroup(descriptor),
      createShaderModule: ({ label, code }: GPUShaderModuleDescriptor) =>
        device.createShaderModule({ label, code: withSliceOffset(code) }),
      createComputePipelineAsync: (descriptor: GPUComputePipelineDescriptor) =>
        device.createComputePipelineAsync(descriptor),
      createCommandEncoder: () => ({ beginComputePass, finish: () => undefined }),
      queue: { submit: () => undefined },
    } as unknown as GPUDevice;
  }

  /** Returns the result of `work`, and the dispatches that it made. */
  record<Result>(work: () => Result): [Result, RecordedDispatch[]] {
    this.recorded = [];
    return [work(), this.recorded.splice(0)];
  }
}
