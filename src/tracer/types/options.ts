// The public types of the options of `createTracer` and of the ray queries. The files in this folder do not depend on
// zod, and ../schema-checks.ts holds them equal to the schemas that validate them.
import type { TaskOptions } from '../../core/task.js';
import type { AcceleratorName, BuildOptions } from '../../geometry/accel/build-options.js';

/** The options that choose where a tracer runs. */
export interface BackendOptions {
  /**
   * The back end. Where there is no WebGPU, `"auto"` falls back to the CPU with a warning, and `"gpu"` rejects. The
   * default is `"auto"`.
   */
  backend?: 'auto' | 'gpu' | 'cpu';
  /** Your own device, which cellwalk never destroys. By default cellwalk requests one. */
  device?: GPUDevice;
  /**
   * The maximum number of workers for builds and for the CPU back end. With 0, everything runs on the calling thread.
   * By default it is one per core, and 0 in a comparison.
   */
  threads?: number;
}

/** The options of `createTracer`. */
export interface TracerOptions extends BackendOptions, TaskOptions {
  /** The acceleration structure. The default is `"auto"`, which aims for the shortest wait. */
  accelerator?: AcceleratorName | 'auto';
  /** The build parameters. They need an `accelerator` other than `"auto"`. */
  build?: BuildOptions[AcceleratorName];
  /**
   * For `"auto"`: how many rays the tracer will cast in its life. If they could repay another build, other
   * structures are timed on the device, and the fastest is kept. By default the quickest build is used.
   */
  expectedRays?: number;
}

/** The options of every ray query. */
export interface QueryOptions extends TaskOptions {
  /** Whether to count traversal steps and intersection tests, which costs some speed. The default is `false`. */
  counters?: boolean;
  /** Whether to return how long the rays took. The default is `false`. */
  timing?: boolean;
}

/** The options of `intersect`. */
export interface IntersectOptions extends QueryOptions {
  /** Whether to return each hit's `position` and `clearance`. The default is `false`. */
  positions?: boolean;
}
