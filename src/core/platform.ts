import { CellwalkError } from './errors.js';

export interface AdapterRequest {
  /** True when the caller asked for the GPU by name, so that a software adapter beats none. */
  insist: boolean;
}

export interface WorkerListener {
  onMessage(message: unknown): void;
  onError(reason: string): void;
}

export interface WorkerHandle {
  post(message: unknown): void;
  /** Whether the worker, which is busy, should keep the program from ending. */
  keepAlive?(busy: boolean): void;
  stop(): void;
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
  /** Starts a script that talks through `self`. Throws where there are no workers. */
  startWorker(script: string, listener: WorkerListener): WorkerHandle;
  cores(): number;
  /** An empty HTML document, to lay a report out in. */
  newDocument(): Promise<Document>;
}

export const platform: Platform = {
  locate: (place) => new URL(place, location.href),

  newDocument() {
    if (!('DOMParser' in globalThis))
      throw new CellwalkError(
        'invalid-option',
        'An HTML report cannot be made in a worker; make it in the page.',
      );
    return Promise.resolve(new DOMParser().parseFromString('<!doctype html>', 'text/html'));
  },

  cores: () => navigator.hardwareConcurrency || 1,

  startWorker(script, listener) {
    // A script in a string needs no help from the user's bundler, and works from any origin.
    const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    const worker = new Worker(url, { name: 'cellwalk' });
    worker.onmessage = (event) => listener.onMessage(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      listener.onError(event.message || 'the page does not allow it');
    };
    return {
      post: (message) => worker.postMessage(message),
      stop() {
        worker.terminate();
        URL.revokeObjectURL(url);
      },
    };
  },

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
