// Reads rays or points from a NumPy .npy file, in versions 1 to 3 of the format.
import { formatCount, quote } from '../../core/format.js';
import { inBatches, type Coroutine } from '../../core/task.js';
import { fileError } from '../file-errors.js';
import { latin1 } from '../text.js';
import { columnsByPosition, PLAIN_DIALECT, type InputTable, type RowLayout } from './table.js';

export const NPY_MAGIC = '\x93NUMPY';

const READERS: Partial<Record<string, (view: DataView, at: number, isLittle: boolean) => number>> = {
  f4: (view, at, isLittle) => view.getFloat32(at, isLittle),
  f8: (view, at, isLittle) => view.getFloat64(at, isLittle),
  i1: (view, at) => view.getInt8(at),
  i2: (view, at, isLittle) => view.getInt16(at, isLittle),
  i4: (view, at, isLittle) => view.getInt32(at, isLittle),
  i8: (view, at, isLittle) => Number(view.getBigInt64(at, isLittle)),
  u1: (view, at) => view.getUint8(at),
  u2: (view, at, isLittle) => view.getUint16(at, isLittle),
  u4: (view, at, isLittle) => view.getUint32(at, isLittle),
  u8: (view, at, isLittle) => Number(view.getBigUint64(at, isLittle)),
};

/** Reads the header, which is a Python dictionary. */
function readHeader(bytes: Uint8Array, view: DataView, fail: (message: string) => never) {
  if (latin1(bytes, 2) === 'PK') fail('found an .npz archive; save one array with numpy.save');
  if (!NPY_MAGIC.startsWith(latin1(bytes, 6))) fail('expected a NumPy array, as numpy.save writes it');
  const cutShort = 'the file is cut short within its header';
  if (bytes.length < 12) fail(cutShort);
  const version = bytes[6];
  if (version < 1 || version > 3) fail(`expected version 1, 2 or 3 of the .npy format, found ${version}`);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) fail(cutShort);
  const text = new TextDecoder().decode(bytes.subarray(start, start + length));
  const entry = (key: string, value: string) =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${value}`).exec(text)?.[1] ??
    fail(`the header is damaged: it has no valid ${quote(key)}`);
  if (entry('descr', '(.)') === '[')
    fail(
      'expected a plain array, found a structured one; convert it with numpy.lib.recfunctions.structured_to_unstructured',
    );
  return {
    dataStart: start + length,
    type: entry('descr', `['"]([^'"]*)['"]`),
    isFortran: entry('fortran_order', '(True|False)') === 'True',
    shape: (entry('shape', '\\(([\\d\\s,L]*)\\)').match(/\d+/g) ?? []).map(Number),
  };
}

export function* readNpy(bytes: Uint8Array, file: string, layout: RowLayout): Coroutine<InputTable> {
  function fail(message: string): never {
    throw fileError(file, message, 'read-failed');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const { dataStart, type, isFortran, shape } = readHeader(bytes, view, fail);
  const read =
    READERS[/^[<>|=]?([fiu]\d)$/.exec(type)?.[1] ?? ''] ??
    fail(`expected an array of float32, float64 or integers, found the type ${quote(type)}`);
  const [count, width] = shape;
  const columns =
    (shape.length === 2 ? columnsByPosition(layout, width) : undefined) ??
    fail(
      `expected a two-dimensional array with rows of ${layout.expected}, found the shape (${shape.join(', ')}${shape.length === 1 ? ',' : ''})`,
    );
  const [size, isLittle] = [Number(type.at(-1)), !type.startsWith('>')];
  const [needed, found] = [size * count * width, bytes.length - dataStart];
  if (found !== needed)
    fail(
      `the shape (${count}, ${width}) needs ${formatCount(needed)} bytes of data, but the file has ${formatCount(found)}; ` +
        (found < needed ? 'it may be cut short' : 'it may hold more than one array'),
    );

  const { fields } = layout;
  const [rowStride, columnStride] = isFortran ? [size, size * count] : [size * width, size];
  const values = new Float64Array(fields.length * count);
  yield* inBatches(count, (start, end) => {
    for (let row = start; row < end; row++) {
      for (let field = 0; field < fields.length; field++)
        values[fields.length * row + field] =
          columns[field] < 0
            ? (fields[field].fallback ?? NaN)
            : read(view, dataStart + row * rowStride + columns[field] * columnStride, isLittle);
      const fault = layout.faultOf(values, fields.length * row);
      if (fault) fail(`row ${row}, counting from 0: ${fault}`);
    }
  });
  return { count, values, carried: [], dialect: PLAIN_DIALECT, warnings: [] };
}
