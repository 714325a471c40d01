// Turns a table of typed fields into a record layout: the offsets, a writer and one reader per field.
// src/gpu/render/records.ts generates the WGSL readers from the same layout.
import type { Vec3 } from '../../core/math/vec3.js';
import type { Vector } from '../../core/math/vector.js';
import type { WordList, Words } from '../../core/words.js';

/** The TypeScript type of each WGSL type that a field can have. A `bool` takes one word, and a `vec3f` three. */
interface ValueTypes {
  f32: number;
  u32: number;
  bool: boolean;
  vec3f: Vec3;
}

/** An inline array of integers. */
interface ArrayType {
  u32Array: number;
}

type FieldType = keyof ValueTypes | ArrayType;
type FieldTable = Readonly<Record<string, FieldType>>;

export type RecordValues<Fields extends FieldTable> = {
  -readonly [Name in keyof Fields]: Fields[Name] extends keyof ValueTypes
    ? ValueTypes[Fields[Name]]
    : number[];
};

/**
 * Each reader takes the table and the record's word offset in it, as in `MATERIAL.ior(table, at)`. The reader of a
 * vector also takes the vector to overwrite, and returns it.
 */
type Readers<Fields extends FieldTable> = {
  readonly [Name in keyof Fields]: Fields[Name] extends 'vec3f'
    ? (table: Words, at: number, out: Vector) => Vector
    : Fields[Name] extends keyof ValueTypes
      ? (table: Words, at: number) => ValueTypes[Fields[Name]]
      : (table: Words, at: number, index: number) => number;
};

export interface RecordField {
  type: FieldType;
  /** The offset in words from the start of the record. */
  offset: number;
}

export interface RecordLayout<Name extends PropertyKey = string> {
  /** The prefix of the WGSL readers: the field `ior` of `material` is read by `materialIor(at)`. */
  readonly name: string;
  readonly fields: Readonly<Record<Name, RecordField>>;
  /** The size of one record in words. Fields are packed without padding. */
  readonly words: number;
}

export interface Writers<Fields extends FieldTable> {
  /** Adds a record to the end of the table and returns its offset. Fields that are left out are zero. */
  append(table: WordList, values: Partial<RecordValues<Fields>>): number;
  /** Overwrites some fields of the record at offset `at`. */
  write(table: WordList, at: number, values: Partial<RecordValues<Fields>>): void;
}

const sizeOf = (type: FieldType) => (typeof type === 'object' ? type.u32Array : type === 'vec3f' ? 3 : 1);

/** A reader is a tiny closure over a constant, so V8 inlines it to the same load that one would write by hand. */
function readerOf({ type, offset }: RecordField) {
  switch (type) {
    case 'f32':
      return (table: Words, at: number) => table.f32[at + offset];
    case 'u32':
      return (table: Words, at: number) => table.u32[at + offset];
    case 'bool':
      return (table: Words, at: number) => table.u32[at + offset] !== 0;
    case 'vec3f':
      return (table: Words, at: number, out: Vector) => out.read(table.f32, at + offset);
    default:
      return (table: Words, at: number, index: number) => table.u32[at + offset + index];
  }
}

/** No field may be called `name`, `fields`, `words`, `append` or `write`, since the layout has those members itself. */
export function defineRecord<const Fields extends FieldTable>(
  name: string,
  types: Fields & Partial<Record<keyof RecordLayout | keyof Writers<Fields>, never>>,
): RecordLayout<keyof Fields> & Writers<Fields> & Readers<Fields> {
  const fields: Record<string, RecordField> = {};
  let words = 0;
  for (const [field, type] of Object.entries<FieldType>(types)) {
    fields[field] = { type, offset: words };
    words += sizeOf(type);
  }

  const write: Writers<Fields>['write'] = (table, at, values) => {
    for (const [field, value] of Object.entries(
      values as Record<string, number | boolean | number[] | undefined>,
    )) {
      const { type, offset } = fields[field];
      const view = type === 'f32' || type === 'vec3f' ? table.f32 : table.u32;
      if (typeof value === 'object') view.set(value, at + offset);
      else if (value !== undefined) view[at + offset] = Number(value);
    }
  };
  const append: Writers<Fields>['append'] = (table, values) => {
    const at = table.allocate(words);
    write(table, at, values);
    return at;
  };
  const readers = Object.entries(fields).map(([key, field]) => [key, readerOf(field)]);
  return {
    ...(Object.fromEntries(readers) as Readers<Fields>),
    name,
    fields: fields as Record<keyof Fields, RecordField>,
    words,
    append,
    write,
  };
}
