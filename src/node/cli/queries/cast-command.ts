// `cellwalk cast`.
import { RAY_LAYOUT } from '../../../io/tables/layouts.js';
import type { OutputColumn } from '../../../io/tables/table.js';
import type { AllHits, ChosenHits } from '../../index.js';
import { readScene } from '../pose-flags.js';
import type { QueryFlags, TableFlags } from '../query-flags.js';
import { logStatus, printJson, taskOptions } from '../terminal.js';
import { contactColumns } from './contact-columns.js';
import { readTable, writeResults } from './tables.js';
import { announce, counted, withTracer } from './tracing.js';
import { Workspace } from './workspace.js';

type Flags = QueryFlags & TableFlags & { all?: boolean };

const FIELDS = ['object', 'part', 'primitive', 'position', 'normal'] as const;
type Found = ChosenHits<(typeof FIELDS)[number]> & Partial<Pick<AllHits, 'offsets' | 'front'>>;

function raysOfHits(offsets: Uint32Array): Uint32Array {
  const rays = new Uint32Array(offsets[offsets.length - 1]);
  for (let ray = 0; ray + 1 < offsets.length; ray++) rays.fill(ray, offsets[ray], offsets[ray + 1]);
  return rays;
}

export async function run(location: string, raysLocation: string, flags: Flags): Promise<void> {
  const workspace = new Workspace();
  const output = await workspace.optionalOutput(flags.output, ['.csv', '.npy']);
  const input = await readTable(workspace.input(raysLocation), RAY_LAYOUT, flags);
  const scene = await readScene(workspace.input(location), flags);
  const { found, parts, stats } = await withTracer(scene, flags, async (tracer) => {
    announce(tracer, `Casting ${counted(input.count, 'ray')}`);
    const options = { fields: FIELDS, mask: flags.mask, ...taskOptions };
    const hits = flags.all
      ? tracer.intersectAll(input.values, options)
      : tracer.intersect(input.values, options);
    const found: Found = await hits;
    return { found, parts: tracer.parts, stats: tracer.stats };
  });

  const { t, offsets, front } = found;
  const rayOf = offsets && raysOfHits(offsets);
  const columns: OutputColumn[] = [
    { name: 't', type: 'float64', at: (row) => t[row] },
    ...contactColumns(found, scene, parts, ''),
  ];
  if (rayOf) columns.unshift({ name: 'ray', type: 'int32', at: (row) => rayOf[row] });
  if (front) columns.push({ name: 'front', type: 'flag', at: (row) => front[row] });
  const rows = await writeResults({ count: t.length, columns }, input, {
    output,
    json: flags.json,
    inputRowOf: rayOf && ((row) => rayOf[row]),
  });

  let misses = 0;
  for (let ray = 0; ray < input.count; ray++)
    if (offsets ? offsets[ray] === offsets[ray + 1] : found.object[ray] < 0) misses++;
  const hits = offsets ? t.length : input.count - misses;
  logStatus(
    `Found ${counted(hits, 'hit')}, and ${counted(misses, 'ray')} hit nothing${output ? `: ${output.path}` : '.'}`,
  );
  const { backend, warnings } = stats;
  if (flags.json)
    printJson({
      rays: input.count,
      hits,
      misses,
      output: output?.path,
      backend,
      warnings: [...input.warnings, ...warnings],
      rows,
    });
}
