// Writes a table as a structured NumPy array, in version 1 of the .npy format.
import { allocate } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { inBatches, type Coroutine } from '../../core/task.js';
import { NPY_MAGIC } from './read-npy.js';
import type { OutputColumn, OutputTable } from './table.js';

/** The data starts at a multiple of this many bytes. */
const ALIGNMENT = 64;
const PREFIX_BYTES = 10;

interface NpyField {
  type: string;
  size: number;
  write(view: DataView, at: number, row: number): void;
}

function fieldOf(column: OutputColumn, count: number): NpyField {
  switch (column.type) {
    case 'float64':
      return { type: '<f8', size: 8, write: (view, at, row) => view.setFloat64(at, column.at(row), true) };
    case 'int32':
      return { type: '<i4', size: 4, write: (view, at, row) => view.setInt32(at, column.at(row), true) };
    case 'flag':
      return { type: '|b1', size: 1, write: (view, at, row) => view.setUint8(at, column.at(row)) };
    case 'text': {
      // NumPy's strings are UTF-32, padded with zeros to the length of the longest.
      let length = 1;
      for (let row = 0; row < count; row++) length = Math.max(length, column.at(row).length);
      const write: NpyField['write'] = (view, start, row) => {
        let at = start - 4;
        for (const character of column.at(row))
          view.setUint32((at += 4), character.codePointAt(0) ?? 0, true);
      };
      return { type: `<U${length}`, size: 4 * length, write };
    }
  }
}

/** The columns' names must be Python identifiers in ASCII. */
export function* writeNpy({ count, columns }: OutputTable): Coroutine<Uint8Array> {
  const fields = columns.map((column) => fieldOf(column, count));
  const types = fields.map(({ type }, at) => `('${columns[at].name}', '${type}')`).join(', ');
  const dictionary = `{'descr': [${types}], 'fortran_order': False, 'shape': (${count},), }`;
  const dataStart = ALIGNMENT * Math.ceil((PREFIX_BYTES + dictionary.length + 1) / ALIGNMENT);
  const header = `${`${NPY_MAGIC}\x01\0\0\0${dictionary}`.padEnd(dataStart - 1)}\n`;
  const rowSize = fields.reduce((sum, { size }) => sum + size, 0);
  const bytes = allocate(`${formatCount(count)} rows`, () => new Uint8Array(dataStart + count * rowSize));
  const view = new DataView(bytes.buffer);
  bytes.set(Array.from(header, (character) => character.charCodeAt(0)));
  view.setUint16(PREFIX_BYTES - 2, dataStart - PREFIX_BYTES, true);
  yield* inBatches(count, (start, end) => {
    for (let row = start, at = dataStart + start * rowSize; row < end; row++)
      for (const field of fields) {
        field.write(view, at, row);
        at += field.size;
      }
  });
  return bytes;
}
