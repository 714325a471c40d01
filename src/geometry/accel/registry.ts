// The list of all acceleration structures.
import type { Accelerator, AccelStructure } from './accelerator.js';
import type { AcceleratorName } from './build-options.js';
import { bvh } from './bvh/index.js';
import { bvh4 } from './bvh4/index.js';
import { grid } from './grid/index.js';
import { kdtree } from './kdtree/index.js';
import { none } from './none/index.js';
import { octree } from './octree/index.js';

const registry = { grid, octree, kdtree, bvh, bvh4, none };

export type { AcceleratorName } from './build-options.js';

/** The schema of each structure's build parameters. */
export type BuildSchemas = { [Name in keyof typeof registry]: (typeof registry)[Name]['options'] };

export const ACCELERATORS: Readonly<Record<AcceleratorName, Accelerator>> = registry;
export const ACCELERATOR_NAMES = Object.keys(registry) as AcceleratorName[];

/** A built structure, with the name of its kind. */
export interface BuiltAccel {
  name: AcceleratorName;
  structure: AccelStructure;
}
