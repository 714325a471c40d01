// The result of a comparison. Reports are stored as JSON, so their keys must not change.
import type { AcceleratorName } from '../../geometry/accel/build-options.js';
import type { AdapterInfo } from '../../gpu/context.js';
import type { GeneratorName } from '../../scene/types/objects.js';

export const REPORT_VERSION = 2;

/** The kinds of ray in a comparison: camera rays, and from each of their hits a shadow ray and a diffuse bounce. */
export type RayKind = 'camera' | 'shadow' | 'bounce';
export const RAY_KINDS = ['camera', 'shadow', 'bounce'] as const satisfies RayKind[];

/** The measurements of one acceleration structure on one kind of ray. */
export interface RayFigures {
  /** The number of rays timed in each repeat. */
  rays: number;
  /** The speed in the median repeat. */
  raysPerSecond: number;
  /** Half the range of the repeats' times, as a fraction of the median. */
  spread: number;
  /** The mean number of traversal steps per ray. */
  stepsPerRay: number;
  /** The mean number of intersection tests per ray. */
  testsPerRay: number;
}

/** A small square image in a report. */
export interface ReportImage {
  /** The width and the height in pixels. */
  size: number;
  /** One byte per pixel, top row first, in base64. */
  pixels: string;
}

/** The measurements of one acceleration structure. */
export interface ReportEntry {
  /** The entry's name, which is unique in the report. */
  label: string;
  /** The kind of structure. */
  accelerator: AcceleratorName;
  /** The build parameters in use. */
  build: Readonly<Record<string, unknown>>;
  /** The time taken to compile the scene and build the structure, in milliseconds. */
  buildMs: number;
  /** The time taken to upload the scene to the GPU, in milliseconds. */
  uploadMs: number;
  /** The time taken to compile the GPU kernels, in milliseconds. No other figure includes it. */
  compileMs: number;
  /** The size of the geometry and the structure together. */
  bytes: number;
  /** The size of the structure's nodes and reference lists. */
  structureBytes: number;
  /** The number of nodes or cells, at all depths. */
  nodes: number;
  /** The depth of the deepest leaf. */
  depth: number;
  /** The mean number of times that a primitive is listed in a leaf. */
  referencesPerPrimitive: number;
  /** The number of leaves that hold no primitives. */
  emptyCells: number;
  /** The expected steps plus tests for a random line through the scene's bounds that does not stop at a hit. */
  expectedCost: number;
  /** The figures for each kind of ray, or null if the scene produced no rays of that kind. */
  rays: Record<RayKind, RayFigures | null>;
  /** The speed over all kinds of ray together. */
  raysPerSecond: number;
  /** The spread over all kinds of ray together, as a fraction of the time. */
  spread: number;
  /** Whether the structure was too slow for the time budget, and so was measured on a sample of the rays. */
  cutOff: boolean;
  /** The number of rays whose result differs from that of the reference, a BVH. */
  mismatches: number;
  /**
   * The number of rays after which this structure overtakes the one that was built and uploaded soonest. It is 0 for
   * that structure itself, and null for a structure that does not trace clearly faster.
   */
  paysOffAfterRays: number | null;
  /** The lowest and the highest speed that the runs leave likely: a 90% confidence interval. Since version 2. */
  interval?: [number, number];
  /** The number of timed runs of this structure. Since version 2. */
  repeats?: number;
  /** The largest number of primitives that one leaf lists. Since version 2. */
  fullestLeaf?: number;
  /** The work of each camera ray. A byte is 16 × log₂ of its steps plus tests. Since version 2. */
  heatMap?: ReportImage;
}

/** The result of comparing acceleration structures on one scene. */
export interface Report {
  /** The version of the report format. New reports have version 2, and `formatReports` takes both. */
  version: 1 | 2;
  /** The name of the scene. */
  scene: string;
  /** The number of primitives in the scene. */
  primitives: number;
  /** The back end that traced the rays. */
  backend: 'gpu' | 'cpu';
  /** The GPU adapter, or null on the CPU back end. */
  adapter: AdapterInfo | null;
  /** `"gpu"` is the time in kernels alone, from timestamp queries. `"wall"` is the elapsed time, including transfers. */
  clock: 'gpu' | 'wall';
  /** The number of timed runs of the structure that had the most. */
  repeats: number;
  /** One entry per structure that was measured. */
  entries: ReportEntry[];
  /** The structures that could not be built, or not within the time budget. */
  failures: {
    /** The structure's label. */
    label: string;
    /** Why the build failed. */
    reason: string;
  }[];
  /** The labels of the fastest entry and of any that are not clearly slower. */
  fastest: string[];
  /**
   * What `fastest` means: one clear `"winner"`, a `"tie"` within 5%, or times that are `"too-noisy"` to tell. It is absent
   * in version 1, and if nothing was measured.
   */
  outcome?: 'winner' | 'tie' | 'too-noisy';
  /** Whether every structure returned the same hits. */
  agree: boolean;
  /** The conclusion, as a sentence. */
  verdict: string;
  /** Paragraphs that say why, from the steps and tests that were counted. Since version 2. */
  explanation?: string[];
  /** What the camera sees, in shades of grey. Since version 2. */
  picture?: ReportImage;
  /** The warnings from loading the scene and creating the tracer. */
  warnings: string[];
  /** The build parameter in which the entries differ. Present with the option `sweep`. */
  parameter?: string;
  /** The generator that made the scene. Present in the reports of `compareSizes`. */
  generator?: GeneratorName;
  /** The version of the suite. Present in the reports of `cellwalk compare --suite` and of "Benchmark this device". */
  suite?: number;
}
