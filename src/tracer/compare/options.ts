// Validates the options of `compare`, and lists the structures that they ask for.
import * as z from 'zod/mini';
import { isRecord, parseOptions, strictObject, taskOptionFields } from '../../core/validation.js';
import { ACCELERATOR_NAMES, ACCELERATORS } from '../../geometry/accel/registry.js';
import { cameraSchema } from '../../scene/camera-schema.js';
import { seed } from '../../scene/values.js';
import { backendFields } from '../options.js';
import type { Candidate } from '../types/compare-options.js';
import { labelFor, PLAIN_GRID, structureNamed, withKnownName, type NamedStructure } from './names.js';
import { MAX_RUNS } from './rounds.js';

/** The primitive counts that `compareSizes` uses by default. */
export const DEFAULT_SIZES = [1e2, 1e3, 1e4, 1e5, 1e6];

export type { CompareOptions } from '../types/compare-options.js';

const acceleratorName = z.enum(ACCELERATOR_NAMES);

export const compareOptionsSchema = strictObject({
  accelerators: z.optional(
    z
      .array(
        z.union([
          strictObject({
            accelerator: acceleratorName,
            build: z.optional(z.unknown()),
            label: z.optional(z.string()),
          }),
          z.pipe(
            acceleratorName,
            z.transform((accelerator) => ({ accelerator, build: undefined, label: undefined })),
          ),
        ]),
      )
      .check(z.minLength(1)),
  ),
  sweep: z.optional(
    strictObject({
      accelerator: acceleratorName,
      parameter: z.string(),
      values: z.array(z.union([z.number(), z.string(), z.boolean()])).check(z.minLength(1), z.maxLength(64)),
    }),
  ),
  rays: z.optional(z.int().check(z.gte(64), z.lte(2 ** 24))),
  repeats: z.optional(z.int().check(z.gte(1), z.lte(MAX_RUNS))),
  timeBudgetMs: z._default(z.number().check(z.positive(), z.lte(2 ** 31 - 1)), 20_000),
  camera: z.optional(cameraSchema),
  seed: z._default(seed, 0),
  ...backendFields,
  ...taskOptionFields,
}).check(
  z.refine(({ accelerators, sweep }) => !(accelerators && sweep), {
    path: ['sweep'],
    error: 'expected either accelerators or a sweep, found both',
  }),
);

type ParsedCompareOptions = z.output<typeof compareOptionsSchema>;
export type NamedCandidate = Candidate & { label: string };

export const DEFAULT_CANDIDATES: readonly NamedCandidate[] = [
  { accelerator: 'grid', build: { levels: 1 }, label: PLAIN_GRID },
  ...ACCELERATOR_NAMES.filter((accelerator) => accelerator !== 'none').map((accelerator) => ({
    accelerator,
    label: accelerator,
  })),
];

/** Returns the candidates, each with a unique label. It validates all their parameters, so that errors come before any build. */
function candidatesOf(
  { accelerators, sweep }: ParsedCompareOptions,
  named?: NamedStructure,
): NamedCandidate[] {
  const swept = sweep?.values.map((value) => ({
    accelerator: sweep.accelerator,
    build: { ...named?.build, [sweep.parameter]: value },
    label: labelFor(named?.label ?? sweep.accelerator, { [sweep.parameter]: value }),
  }));
  const labelCounts = new Map<string, number>();
  return (swept ?? accelerators ?? DEFAULT_CANDIDATES).map(({ accelerator, build = {}, label }) => {
    parseOptions(ACCELERATORS[accelerator].options, build, `compare: build of ${accelerator}`);
    const base = label ?? labelFor(accelerator, build as object);
    const uses = (labelCounts.get(base) ?? 0) + 1;
    labelCounts.set(base, uses);
    return { accelerator, build: build as Candidate['build'], label: uses > 1 ? `${base} (${uses})` : base };
  });
}

/** Validates the options, in which a structure may have any name that a report prints. */
export function parseCompareOptions(given: unknown): ParsedCompareOptions & { candidates: NamedCandidate[] } {
  const known = isRecord(given) ? { ...given } : undefined;
  let named: NamedStructure | undefined;
  if (Array.isArray(known?.accelerators)) known.accelerators = known.accelerators.map(withKnownName);
  if (isRecord(known?.sweep) && typeof known.sweep.accelerator === 'string') {
    named = structureNamed(known.sweep.accelerator);
    if (named) known.sweep = { ...known.sweep, accelerator: named.accelerator };
  }
  const options = parseOptions(compareOptionsSchema, known ?? given, 'compare');
  return { ...options, candidates: candidatesOf(options, named) };
}
