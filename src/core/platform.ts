import { CellwalkError } from './errors.js';

export interface AdapterRequest {
  /** True when the caller asked for the GPU back end. A software adapter is then better than no adapter. */
  insist: boolean;
}

export interface WorkerListener {
  onMessage(message: unknown): void;
  onError(reason: string): void;
}

export interface WorkerHandle {
  post(message: unknown, transfer?: ArrayBuffer[]): void;
  /** Sets whether the worker keeps the program from exiting. It should only do so while it is busy. */
  keepAlive?(busy: boolean): void;
  stop(): void;
}

/**
 * Everything that differs between a browser and Node. The default is the browser's, and Node's entry point replaces it.
 */
export interface Platform {
  /** Turns the path or URL that a user gave for a scene into a URL. */
  locate(place: string): URL;
  /** Reads a `file:` URL. It is present only where there is a file system. */
  readFile?: (url: URL) => Promise<Uint8Array>;
  /** Finds a WebGPU adapter, or rejects with `gpu-unavailable` and the reason. */
  requestAdapter(request: AdapterRequest): Promise<GPUAdapter>;
  /** Is called when the last device is no longer in use. */
  releaseGpu?: () => void;
  /** Starts a worker whose script exchanges messages through `self`. It throws where there are no workers. */
  startWorker(script: string, listener: WorkerListener): WorkerHandle;
  cores(): number;
  /** Returns an empty HTML document, in which a report is laid out. */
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
    // A worker made from a string needs no help from the user's bundler, and works from any origin.
    const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    const worker = new Worker(url, { name: 'cellwalk' });
    worker.onmessage = (event) => listener.onMessage(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      listener.onError(event.message || 'the page does not allow it');
    };
    return {
      post: (message, transfer = []) => worker.postMessage(message, transfer),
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
