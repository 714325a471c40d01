// The tables that the query commands read and write, whatever their file format.

/** One of the numbers that each row of an input holds. */
export interface Field {
  /** The names that a header may give it, in order of preference. They have only small letters. */
  names: string[];
  /** The value that it has if the file leaves it out. A field without a default is required. */
  fallback?: number;
}

/** What the rows of an input mean. Without a header, a row has either all the fields or only the required ones. */
export interface RowLayout {
  fields: Field[];
  /** Describes a row without a header, for messages. */
  expected: string;
  /** Says what is wrong with the row that starts at `at`, if anything is. */
  faultOf(values: Float64Array, at: number): string | undefined;
}

/** How a CSV file is written. */
export interface Dialect {
  delimiter: string;
  decimal: '.' | ',';
  newline: string;
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  hasByteOrderMark: boolean;
}

export const PLAIN_DIALECT: Dialect = {
  delimiter: ',',
  decimal: '.',
  newline: '\n',
  encoding: 'utf-8',
  hasByteOrderMark: false,
};

export interface InputTable {
  count: number;
  /** One number per field of the layout, row after row. */
  values: Float64Array;
  /** The columns of a text file that are not fields. */
  carried: { name: string; cells: string[] }[];
  dialect: Dialect;
  /** Three vertex indices per triangle, if the rows are the vertices of a mesh. */
  triangles?: Uint32Array;
  warnings: string[];
}

/** A column of results. NaN stands for a number that does not exist, such as the position of a miss. */
export type OutputColumn =
  | { name: string; type: 'float64' | 'int32' | 'flag'; at: (row: number) => number }
  | { name: string; type: 'text'; at: (row: number) => string };

export interface OutputTable {
  count: number;
  columns: OutputColumn[];
}

/** Returns the column of each field in a row of `width` numbers, with -1 for none, or undefined if no layout has that width. */
export function columnsByPosition({ fields }: RowLayout, width: number): number[] | undefined {
  if (width === fields.length) return [...fields.keys()];
  const required = fields.filter(({ fallback }) => fallback === undefined);
  return width === required.length ? fields.map((field) => required.indexOf(field)) : undefined;
}
