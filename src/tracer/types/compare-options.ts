import type { TaskOptions } from '../../core/task.js';
import type { AcceleratorName, BuildOptions } from '../../geometry/accel/build-options.js';
import type { CameraDescription } from '../../scene/types/camera.js';
import type { BackendOptions } from './options.js';

/** An acceleration structure to compare, with its build parameters. */
export interface Candidate {
  /** The kind of structure. */
  accelerator: AcceleratorName;
  /** The build parameters that differ from the defaults. */
  build?: BuildOptions[AcceleratorName];
  /** The name in the report. By default it is made from `accelerator` and `build`. */
  label?: string;
}

/** The options of `compare`. */
export interface CompareOptions extends BackendOptions, TaskOptions {
  /** The structures to compare. By default they are the grid (with one level and with two), the octree, the kd-tree and the two BVHs. */
  accelerators?: readonly (AcceleratorName | Candidate)[];
  /** Compares one structure with itself, for several values of one build parameter. It excludes `accelerators`. */
  sweep?: {
    /** The kind of structure. */
    accelerator: AcceleratorName;
    /** The name of the build parameter, such as `"leafSize"`. */
    parameter: string;
    /** The values to try, at most 64. */
    values: readonly (number | string | boolean)[];
  };
  /**
   * The approximate number of camera rays. Each hit adds a shadow ray and a diffuse bounce. By default it is 2²⁰ on a
   * hardware GPU, and otherwise 2¹⁵.
   */
  rays?: number;
  /** The exact number of timed runs. By default there are five, and then more until the order is clear or the time is up. */
  repeats?: number;
  /**
   * The time in milliseconds that each structure may take to trace, and again to build. The runs after the first five
   * may take this long together, for all the sizes of a sweep. The default is `20000`.
   */
  timeBudgetMs?: number;
  /** The camera. By default it is the scene's. */
  camera?: CameraDescription;
  /** Seeds the bounce directions, and the scenes that `compareSizes` generates. The default is `0`. */
  seed?: number;
}

/** Options in which a structure may also be named as a report prints it, such as `"plain grid"` or `"kd-tree leafSize=2"`. */
export type WithLabels<Options extends CompareOptions> = Omit<Options, 'accelerators' | 'sweep'> & {
  /** The structures to compare. */
  accelerators?: readonly (
    | string
    | (Omit<Candidate, 'accelerator'> & {
        /** The structure's name or label. */
        accelerator: string;
      })
  )[];
  /** The values of one build parameter to compare. */
  sweep?: Omit<NonNullable<CompareOptions['sweep']>, 'accelerator'> & {
    /** The structure's name or label. */
    accelerator: string;
  };
};

/** The options of `compareSizes`. */
export interface SizesOptions extends CompareOptions {
  /** The approximate number of primitives in each scene. By default they are the powers of ten from 10² to 10⁶. */
  sizes?: readonly number[];
}
