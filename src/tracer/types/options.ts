// The public types of the options of `createTracer` and of the ray queries. The files in this folder do not depend on
// zod, and ../schema-checks.ts holds them equal to the schemas that validate them.
import type { TaskOptions } from '../../core/task.js';
import type { AcceleratorName, BuildOptions } from '../../geometry/accel/build-options.js';
import type { HitField } from '../../geometry/hits.js';

/** The options that choose where a tracer runs. */
export interface BackendOptions {
  /**
   * The back end. Where there is no WebGPU, `"auto"` falls back to the CPU with a warning, and `"gpu"` rejects. The
   * default is `"auto"`, which also answers small batches on the CPU, because that is sooner than a round trip to a GPU.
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

/** The options that every query takes. */
export interface MaskOptions extends TaskOptions {
  /** 32 bits. The query sees the objects whose masks share a bit with this one. By default it has all bits. */
  mask?: number;
}

/** The options of every ray query. */
export interface QueryOptions extends MaskOptions {
  /**
   * The side from which a ray can hit a surface; it passes through the other. The front is the side of the outward normal,
   * from which a triangle's vertices run counter-clockwise. The default is `"both"`.
   */
  side?: 'both' | 'front' | 'back';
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

/** The options of `intersect` for a caller who chooses the fields. */
export interface FieldOptions<Field extends HitField = HitField> extends QueryOptions {
  /** The fields to return, beside `t`. The others are neither worked out nor read back. */
  fields: readonly Field[];
}

/** The options of a single ray of `tracer.cpu()`. */
export interface RaycastOptions extends Pick<QueryOptions, 'mask' | 'side'> {
  /** Only hits with a greater `t` count. The default is `0`. */
  tMin?: number;
  /** Only hits with a smaller `t` count. The default is `Infinity`. */
  tMax?: number;
}
