import type * as z from 'zod';
import type { Steps } from '../core/task.js';
import type { Accelerator, Structure } from './accelerator.js';
import { grid } from './grid/index.js';
import { kdtree } from './kdtree/index.js';
import { none } from './none/index.js';
import { octree } from './octree/index.js';
import type { Primitives } from './primitives.js';

const registry = { grid, octree, kdtree, none };

export type AcceleratorName = keyof typeof registry;
/** The build parameters of each structure. */
export type BuildOptions = { [Name in AcceleratorName]: z.input<(typeof registry)[Name]['options']> };

export const ACCELERATORS: Readonly<Record<AcceleratorName, Accelerator>> = registry;
export const ACCELERATOR_NAMES = Object.keys(registry) as AcceleratorName[];

export interface Built {
  accelerator: Accelerator;
  structure: Structure;
}

/** `options` are as the accelerator's schema returns them. */
export function* build(name: AcceleratorName, primitives: Primitives, options: unknown): Steps<Built> {
  // Nothing has no box to divide, so no builder has to think of it.
  const accelerator = primitives.count > 0 ? ACCELERATORS[name] : ACCELERATORS.none;
  return { accelerator, structure: yield* accelerator.build(primitives, options) };
}
