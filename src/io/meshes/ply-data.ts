import type { Problem } from '../../core/errors.js';
import { fileError } from '../file-errors.js';
import { Scanner } from '../scanner.js';
import { decodeText, latin1, utf16Encoding } from '../text.js';
import { PLY_TYPES, readPlyHeader, type PlyHeader, type PlyProperty, type PlyType } from './ply-header.js';

/** All the values of one property, concatenated. For a list property, `sizes` holds the length of each list. */
export interface Column extends PlyProperty {
  values: Float32Array | Float64Array | Int32Array | Uint32Array;
  length: number;
  sizes?: Uint32Array;
}

/** Makes room in a column for `count` more values. */
export function reserve(data: PlyData, column: Column, count: number): void {
  if (column.length + count <= column.values.length) return;
  const grown = data.arrayFor(column.type, 2 * (column.length + count));
  grown.set(column.values);
  column.values = grown;
}

/** A reader of the numbers that follow a PLY header, in text or in binary. */
export interface PlyData {
  /** Returns the number of bytes or characters that are left. */
  remaining(): number;
  /** Returns the minimum number of bytes or characters that a value takes. */
  sizeOf(type: PlyType): number;
  read(type: PlyType, what: string): number;
  /** For each property of a text file, the first word that `read` has returned as NaN. */
  notFinite: Map<string, Problem>;
  /** Returns an array that holds every value that `read` can return for a type. */
  arrayFor(type: PlyType, length: number): Column['values'];
  /**
   * A fast path that reads the items from `first` to `end` a column at a time. It reads nothing and returns false unless
   * they are all there, and each of their lists is as long as in the first item.
   */
  readAlike?(columns: Column[], first: number, end: number): boolean;
  /** These bracket each item of an element, such as one vertex. In a text file, an item is one line. */
  startItem(): void;
  endItem(): void;
  fail(message: string): never;
  /** Whether anything but a final line ending follows the last item. */
  hasMore(): boolean;
}

const MAX_HEADER_BYTES = 65_536;

export function openPly(bytes: Uint8Array, file: string): { header: PlyHeader; data: PlyData } {
  const start = utf16Encoding(bytes) ? '' : latin1(bytes, MAX_HEADER_BYTES);
  const end = /^format\s+binary/m.test(start) ? /^end_header[ \t]*/m.exec(start) : null;
  if (!end) {
    if (/^format\s+binary/m.test(start))
      throw fileError(file, 'expected "end_header"; the file may be cut short');
    const text = decodeText(bytes, file);
    const scanner: Scanner = new Scanner(text, file, true);
    const header = readPlyHeader(scanner);
    if (header.format !== 'ascii')
      scanner.fail('the header says binary, but the file has been saved as text');
    return { header, data: textData(scanner, text.length) };
  }
  const headerEnd = end.index + end[0].length;
  const header = readPlyHeader(new Scanner(decodeText(bytes.subarray(0, headerEnd), file), file, true));
  // The data may begin with the byte 0x0a. If the header's first line ends in a lone CR, such a byte after
  // the last CR is therefore data, and not part of a CRLF.
  const lineEnd =
    start[headerEnd] === '\r' && start[headerEnd + 1] === '\n' && !/^[^\r\n]*\r[^\n]/.test(start) ? 2 : 1;
  return {
    header,
    data: binaryData(bytes.subarray(headerEnd + lineEnd), header.format === 'binary_little_endian', file),
  };
}

function textData(scanner: Scanner, length: number): PlyData {
  const notFinite = new Map<string, Problem>();
  return {
    notFinite,
    remaining: () => Math.round(length * (1 - scanner.fraction)),
    sizeOf: () => 2,
    arrayFor: (_type, count) => new Float64Array(count),
    read(_type, what) {
      const value = scanner.numberOrNaN(what);
      if (Number.isNaN(value) && !notFinite.has(what)) notFinite.set(what, scanner.notFinite(what));
      return value;
    },
    startItem: () => scanner.skipBlanks(false),
    endItem() {
      const word = scanner.word();
      if (word) scanner.unexpected('the end of the line, as the header lists no more properties', word);
    },
    fail: (message) => scanner.fail(message),
    hasMore: () => scanner.keyword() !== '',
  };
}

function valueAt(view: DataView, at: number, type: PlyType, isLittle: boolean): number {
  switch (type) {
    case 'float32':
      return view.getFloat32(at, isLittle);
    case 'int32':
      return view.getInt32(at, isLittle);
    case 'uint8':
      return view.getUint8(at);
    case 'uint32':
      return view.getUint32(at, isLittle);
    case 'float64':
      return view.getFloat64(at, isLittle);
    case 'int8':
      return view.getInt8(at);
    case 'int16':
      return view.getInt16(at, isLittle);
    case 'uint16':
      return view.getUint16(at, isLittle);
  }
}

const ARRAYS: Partial<Record<PlyType, new (length: number) => Column['values']>> = {
  float32: Float32Array,
  float64: Float64Array,
  uint32: Uint32Array,
};

function binaryData(bytes: Uint8Array, isLittle: boolean, file: string): PlyData {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let next = 0;
  const fail = (message: string): never => {
    throw fileError(file, message);
  };
  const take = (size: number) =>
    (next += size) <= bytes.length
      ? next - size
      : fail('the file holds less data than its header declares; it may be cut short');
  /** Whether `count` values, which are `stride` bytes apart, are all equal to `value`. */
  const allAre = (value: number, type: PlyType, start: number, stride: number, count: number) => {
    let item = 0;
    while (item < count && valueAt(view, start + item * stride, type, isLittle) === value) item++;
    return item === count;
  };
  /** Appends `size` values from each of `count` items, which are `stride` bytes apart. */
  const append = (column: Column, start: number, size: number, stride: number, count: number) => {
    const { values, type, length } = column;
    column.length += size * count;
    for (let entry = 0; entry < size; entry++)
      for (let item = 0, at = start + entry * PLY_TYPES[type]; item < count; item++, at += stride)
        values[length + item * size + entry] = valueAt(view, at, type, isLittle);
  };
  return {
    notFinite: new Map(),
    remaining: () => bytes.length - next,
    sizeOf: (type) => PLY_TYPES[type],
    read: (type) => valueAt(view, take(PLY_TYPES[type]), type, isLittle),
    arrayFor: (type, length) => new (ARRAYS[type] ?? Int32Array)(length),
    readAlike(columns, first, end) {
      // Find where each property starts in the first item, and how many values it has.
      const fields = [];
      let at = next;
      for (const column of columns) {
        const { type, countType } = column;
        const valuesAt = at + (countType ? PLY_TYPES[countType] : 0);
        if (valuesAt > bytes.length) return false;
        const size = countType ? valueAt(view, at, countType, isLittle) : 1;
        if (!Number.isInteger(size) || size < 0) return false;
        fields.push({ column, at, valuesAt, size });
        at = valuesAt + size * PLY_TYPES[type];
      }
      const [stride, count] = [at - next, end - first];
      const areAlike =
        next + count * stride <= bytes.length &&
        fields.every(
          ({ column: { countType }, at: start, size }) =>
            !countType || allAre(size, countType, start, stride, count),
        );
      if (!areAlike) return false;
      for (const { column, valuesAt, size } of fields) {
        reserve(this, column, size * count);
        append(column, valuesAt, size, stride, count);
        column.sizes?.fill(size, first, end);
      }
      next += count * stride;
      return true;
    },
    startItem: () => undefined,
    endItem: () => undefined,
    fail,
    hasMore: () => bytes.length - next > 2,
  };
}
