// `cellwalk clash`.
import { extensionOf } from '../../../io/file-names.js';
import { PLAIN_DIALECT, type OutputColumn, type OutputTable } from '../../../io/tables/table.js';
import { loadScene, type Clash, type ClashOptions, type Scene } from '../../index.js';
import { readScene } from '../pose-flags.js';
import type { QueryFlags } from '../query-flags.js';
import { logStatus, print, printJson, taskOptions, warn } from '../terminal.js';
import { vectorColumns } from './contact-columns.js';
import { formatNumber, formatTable, formatVector } from '../../../core/figures.js';
import { encodeCsv } from './tables.js';
import { counted, labelOf, preferringCpu, withTracer } from './tracing.js';
import { Workspace } from './workspace.js';

type Flags = QueryFlags & Pick<ClashOptions, 'between' | 'tolerance'> & { clearance: number };
type NamedClash = Clash & { nameA: string; nameB: string };

const CLASH_FOUND = 3;

/**
 * An OBJ file opens as one object per material, which says nothing about what belongs together. With a material of the
 * scene's own it is one object, whose parts are the file's groups.
 */
async function asOneObject(scene: Scene, url: string, { up }: Flags): Promise<Scene> {
  if (extensionOf(url) !== 'obj' || scene.objects.length === 1) return scene;
  return loadScene({ objects: [{ type: 'mesh', url, up, material: { type: 'diffuse' } }] }, taskOptions);
}

function tableOf(clashes: NamedClash[]): OutputTable {
  const columns: OutputColumn[] = [
    { name: 'a', type: 'int32', at: (row) => clashes[row].a },
    { name: 'a_name', type: 'text', at: (row) => clashes[row].nameA },
    { name: 'b', type: 'int32', at: (row) => clashes[row].b },
    { name: 'b_name', type: 'text', at: (row) => clashes[row].nameB },
    { name: 'distance', type: 'float64', at: (row) => clashes[row].distance },
    ...vectorColumns('a_', (row, axis) => clashes[row].positionA[axis]),
    ...vectorColumns('b_', (row, axis) => clashes[row].positionB[axis]),
    { name: 'tolerance', type: 'float64', at: (row) => clashes[row].tolerance },
  ];
  return { count: clashes.length, columns };
}

const textOf = (clashes: NamedClash[]) =>
  formatTable([
    ['a', 'name', 'b', 'name', 'distance', 'position on a', 'position on b'],
    ...clashes.map(({ a, nameA, b, nameB, distance, positionA, positionB }) => [
      String(a),
      nameA,
      String(b),
      nameB,
      formatNumber(distance),
      formatVector(positionA),
      formatVector(positionB),
    ]),
  ]);

export async function run(location: string, flags: Flags): Promise<void> {
  const { clearance, tolerance, mask } = flags;
  const workspace = new Workspace();
  const output = await workspace.optionalOutput(flags.output, ['.csv', '.json']);
  const opened = await readScene(workspace.input(location), flags);
  const scene = flags.between === 'objects' ? opened : await asOneObject(opened, location, flags);
  const between = flags.between ?? (scene.objects.length === 1 ? 'parts' : 'objects');
  if (!flags.between && between === 'parts')
    logStatus('The scene is a single object, so its parts are checked.');

  const { found, names, stats } = await withTracer(scene, preferringCpu(flags), async (tracer) => ({
    found: await tracer.clashes({ clearance, between, tolerance, mask, ...taskOptions }),
    names:
      between === 'parts'
        ? tracer.parts.map((part) => part.names.join('/') || part.path)
        : scene.objects.map((_, object) => labelOf(scene, object)),
    stats: tracer.stats,
  }));
  const things = counted(names.length, between.slice(0, -1));
  const notes = names.length < 2 ? [`the scene has ${things}, so there is no pair to check`] : [];
  warn(notes);
  const clashes = found
    .map(({ a, b, ...gap }) => ({ a, nameA: names[a], b, nameB: names[b], ...gap }))
    .sort((one, other) => one.distance - other.distance || one.a - other.a || one.b - other.b);

  const result = { between, clearance, clashes, warnings: [...stats.warnings, ...notes] };
  // Excel reads a file as UTF-8 only if it starts with the byte-order mark.
  const hasByteOrderMark = clashes.some(({ nameA, nameB }) => /\P{ASCII}/u.test(nameA + nameB));
  output?.write(
    output.extension === '.json'
      ? `${JSON.stringify(result, null, 2)}\n`
      : await encodeCsv(tableOf(clashes), { ...PLAIN_DIALECT, hasByteOrderMark }),
  );
  if (flags.json) printJson({ ...result, output: output?.path });
  else if (!output && clashes.length > 0) print(textOf(clashes));
  const error = clashes.reduce((most, clash) => Math.max(most, clash.tolerance), 0);
  logStatus(
    `Found ${counted(clashes.length, 'clash', 'clashes')} among ${things}, at a clearance of ${clearance}` +
      `${error > 0 ? ` and a tolerance of ${formatNumber(error, 3)}` : ''}${output ? `: ${output.path}` : '.'}`,
  );
  if (clashes.length > 0) process.exitCode = CLASH_FOUND;
}
