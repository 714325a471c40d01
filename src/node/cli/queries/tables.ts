// Reads the input table of `cast` or `distance`, and writes a table of results.
import { quote } from '../../../core/format.js';
import { Task } from '../../../core/task.js';
import { readContent } from '../../../io/content.js';
import { fileError } from '../../../io/file-errors.js';
import { extensionOf } from '../../../io/file-names.js';
import type { Resource } from '../../../io/resource.js';
import { POINT_LAYOUT } from '../../../io/tables/layouts.js';
import { readCsv } from '../../../io/tables/read-csv.js';
import { NPY_MAGIC, readNpy } from '../../../io/tables/read-npy.js';
import { readPlyPoints } from '../../../io/tables/read-ply-points.js';
import type { Dialect, InputTable, OutputColumn, OutputTable, RowLayout } from '../../../io/tables/table.js';
import { writeCsv } from '../../../io/tables/write-csv.js';
import { writeNpy } from '../../../io/tables/write-npy.js';
import { latin1 } from '../../../io/text.js';
import type { TableFlags } from '../query-flags.js';
import { print, taskOptions, warn } from '../terminal.js';
import type { Output } from './workspace.js';

export async function readTable(
  resource: Resource,
  layout: RowLayout,
  flags: TableFlags,
): Promise<InputTable> {
  const task = new Task('load', taskOptions);
  const [file, extension, bytes] = [
    resource.name,
    extensionOf(resource.name),
    await readContent(resource, task),
  ];
  const isPoints = layout === POINT_LAYOUT;
  const isNpy = ['npy', 'npz'].includes(extension) || latin1(bytes, NPY_MAGIC.length) === NPY_MAGIC;
  if (!isNpy && latin1(bytes, 4) === 'PK\x03\x04')
    throw fileError(file, 'found a workbook or a zip archive; save the table as CSV', 'unsupported-format');
  if (['obj', 'stl', 'gltf', 'glb', 'json', 'nff'].includes(extension))
    throw fileError(
      file,
      `found a scene or a model where ${isPoints ? 'a table or a PLY file of points' : 'a table of rays'} belongs; the scene is the first argument`,
      'unsupported-format',
    );
  const table = await task.run(
    isNpy
      ? readNpy(bytes, file, layout)
      : isPoints && extension === 'ply'
        ? readPlyPoints(bytes, file)
        : readCsv(bytes, file, layout, {
            decimal: flags.decimal && (flags.decimal === 'point' ? '.' : ','),
            leadingColumns: isPoints && extension === 'xyz',
          }),
  );
  warn(table.warnings);
  return table;
}

export async function encodeCsv(table: OutputTable, dialect: Dialect): Promise<Uint8Array> {
  const { encoding, hasByteOrderMark } = dialect;
  const pieces: Buffer[] = [];
  const add = (text: string) =>
    void pieces.push(Buffer.from(text, encoding === 'utf-8' ? 'utf8' : 'utf16le'));
  if (hasByteOrderMark) add('\ufeff');
  await new Task('trace', taskOptions).run(writeCsv(table, dialect, add));
  const bytes = Buffer.concat(pieces);
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** Warns that a binary format does not get the further columns of the input. */
export function warnOfDroppedColumns({ carried }: InputTable, { path }: Output): void {
  if (carried.length > 0)
    warn([
      `${path}: only CSV keeps the input's other columns: ${carried.map(({ name }) => quote(name)).join(', ')}`,
    ]);
}

/** Puts the input's further columns before the results. One whose name is taken gets a prefix. */
function withCarried(
  results: OutputTable,
  input: InputTable,
  inputRowOf: (row: number) => number,
): OutputTable {
  const taken = new Set(results.columns.map(({ name }) => name));
  const carried = input.carried.map(({ name: given, cells }): OutputColumn => {
    let name = given;
    while (taken.has(name)) name = `input_${name}`;
    taken.add(name);
    if (name !== given) warn([`the input's column ${quote(given)} is written as ${quote(name)}`]);
    return { name, type: 'text', at: (row) => cells[inputRowOf(row)] };
  });
  return { count: results.count, columns: [...carried, ...results.columns] };
}

/**
 * Writes the results to `output` or, without one, to standard output. With `json` they are returned instead of printed,
 * to become part of the command's JSON.
 */
export async function writeResults(
  results: OutputTable,
  input: InputTable,
  {
    output,
    json,
    inputRowOf = (row) => row,
  }: { output?: Output; json?: boolean; inputRowOf?: (row: number) => number },
): Promise<object[] | undefined> {
  const task = new Task('trace', taskOptions);
  if (output?.extension === '.npy') {
    warnOfDroppedColumns(input, output);
    output.write(await task.run(writeNpy(results)));
    return undefined;
  }
  const table = withCarried(results, input, inputRowOf);
  if (output) output.write(await encodeCsv(table, input.dialect));
  else if (!json) await new Task('trace').run(writeCsv(table, input.dialect, print));
  else
    return Array.from({ length: table.count }, (_, row) =>
      Object.fromEntries(table.columns.map(({ name, at }) => [name, at(row)])),
    );
  return undefined;
}
