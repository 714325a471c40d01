import { CellwalkError } from './errors.js';

export interface AdapterRequest {
  /** True when the caller asked for the GPU by name, so that a software adapter beats none. */
  insist: boolean;
}

/** What differs between a page or worker, which is the default, and Node, whose entry point fills it in. */
export interface Platform {
  /** Turns what a user typed as a scene's place into a URL. */
  locate(place: string): URL;
  /** Reads a `file:` URL, where there is a file system. */
  readFile?: (url: URL) => Promise<Uint8Array>;
  /** Rejects with `gpu-unavailable` and the reason. */
  requestAdapter(request: AdapterRequest): Promise<GPUAdapter>;
  /** Called when no device is in use any more. */
  releaseGpu?: () => void;
}

export const platform: Platform = {
  locate: (place) => new URL(place, location.href),

  async requestAdapter() {
    const gpu = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
    if (!gpu) {
      const reason = globalThis.isSecureContext
        ? 'this browser does not have it'
        : 'it needs a page served over HTTPS or from localhost';
      throw new CellwalkError('gpu-unavailable', `WebGPU is not available: ${reason}.`);
    }
    const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
    if (adapter) return adapter;
    throw new CellwalkError('gpu-unavailable', 'WebGPU is not available: the browser offers no adapter.');
  },
};
