// `cellwalk distance`.
import { POINT_LAYOUT } from '../../../io/tables/layouts.js';
import type { OutputColumn } from '../../../io/tables/table.js';
import { encodeColoredPly } from '../../colored-ply.js';
import { readScene } from '../pose-flags.js';
import type { QueryFlags, ScaleFlags, TableFlags } from '../query-flags.js';
import { usageError } from '../arguments.js';
import { logStatus, printJson, taskOptions } from '../terminal.js';
import { contactColumns, vectorColumns } from './contact-columns.js';
import { formatNumber, summaryOf } from '../../../core/figures.js';
import { reportScale, scaleFor } from './scale-report.js';
import { readTable, warnOfDroppedColumns, writeResults } from './tables.js';
import { announce, counted, withTracer } from './tracing.js';
import { Workspace } from './workspace.js';

type Flags = QueryFlags &
  TableFlags &
  ScaleFlags & { signed?: boolean; maxDistance?: number; tolerance?: number };

export async function run(location: string, pointsLocation: string, flags: Flags): Promise<void> {
  const { signed, maxDistance, mask, json } = flags;
  const workspace = new Workspace();
  const output = await workspace.optionalOutput(flags.output, ['.csv', '.npy', '.ply']);
  if ((flags.range ?? flags.legend) && output?.extension !== '.ply')
    throw usageError('--range and --legend are about colours, so they need -o FILE.ply');
  const legend = await workspace.optionalOutput(flags.legend, ['.svg']);
  const input = await readTable(workspace.input(pointsLocation), POINT_LAYOUT, flags);
  const scene = await readScene(workspace.input(location), flags);
  const { count, values: points } = input;
  const { found, parts, stats } = await withTracer(scene, flags, async (tracer) => {
    announce(tracer, `Measuring ${counted(count, 'point')}`);
    const options = { signed, maxDistance, tolerance: flags.tolerance, mask, ...taskOptions };
    return { found: await tracer.closest(points, options), parts: tracer.parts, stats: tracer.stats };
  });

  const { distance, tolerance } = found;
  const { count: inRange, min, max, mean, rms } = summaryOf([distance]);
  const outOfRange = count - inRange;
  let rows, range;
  if (output?.extension === '.ply') {
    const reach = Math.max(-min, max);
    const scale = scaleFor(signed ? 'blue-red' : 'viridis', flags.range, signed ? -reach : 0, reach);
    const mesh = {
      name: '',
      positions: points,
      indices: input.triangles ?? new Uint32Array(),
      values: distance,
    };
    warnOfDroppedColumns(input, output);
    output.write(encodeColoredPly([mesh], 'distance', scale));
    reportScale(
      scale,
      signed ? 'Signed distance' : 'Distance',
      outOfRange > 0 ? 'no surface in range' : undefined,
      legend,
    );
    range = [scale.min, scale.max];
  } else {
    const columns: OutputColumn[] = [
      ...vectorColumns('', (row, axis) => points[3 * row + axis]),
      { name: 'distance', type: 'float64', at: (row) => distance[row] },
      ...contactColumns(found, scene, parts, 'closest_'),
    ];
    rows = await writeResults({ count, columns }, input, { output, json });
  }

  const figures = Object.entries({ min, max, mean, RMS: rms, ...(tolerance > 0 && { tolerance }) });
  if (inRange > 0)
    logStatus(`Distances: ${figures.map(([name, value]) => `${name} ${formatNumber(value)}`).join(', ')}`);
  if (outOfRange > 0)
    logStatus(`No surface is in range of ${counted(outOfRange, 'point')}, which the figures leave out.`);
  if (output) logStatus(`Wrote ${counted(count, 'point')}: ${output.path}`);
  const warnings = [...input.warnings, ...stats.warnings];
  const summary = { points: count, outOfRange, min, max, mean, rms, tolerance, range };
  if (json) printJson({ ...summary, output: output?.path, backend: stats.backend, warnings, rows });
}
