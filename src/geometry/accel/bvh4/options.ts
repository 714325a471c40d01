import * as z from 'zod/mini';
import { strictObject } from '../../../core/validation.js';
import { WIDTH } from './layout.js';

/** Validates `Bvh4BuildOptions`, which documents each parameter. */
export const bvh4Options = strictObject({
  leafSize: z._default(z.int().check(z.gte(1), z.lte(WIDTH)), WIDTH),
  spatialSplits: z._default(z.number().check(z.gte(0), z.lte(3)), 0),
});

/** The build parameters after validation. */
export type Bvh4Options = z.output<typeof bvh4Options>;
