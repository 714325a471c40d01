import * as z from 'zod';
import { strictObject } from '../../core/validation.js';
import { MAX_TREE_DEPTH, memoryBudgetOption } from '../accelerator.js';

export const kdOptions = strictObject({
  split: z.enum(['sah', 'spatial-median', 'object-median']).default('sah'),
  /** The cost of a test, in steps. */
  intersectionCost: z.number().positive().default(1.5),
  /** The share of its cost that a split is let off for cutting away empty space. */
  emptyBonus: z.number().min(0).max(0.9).default(0.2),
  /** A cell with this many primitives or fewer is not split. */
  leafSize: z.int().min(0).optional(),
  maxDepth: z.int().min(0).max(MAX_TREE_DEPTH).optional(),
  /** Whether primitives are clipped to each cell, or only their boxes. */
  clip: z.boolean().default(true),
  memoryBudget: memoryBudgetOption,
});

export type KdOptions = z.output<typeof kdOptions>;
