import { wordsOf, type Words } from './words.js';

/** The size and alignment of each type in 32-bit words, by WGSL's rules for uniform buffers. */
const SCALARS = {
  u32: { words: 1, align: 1 },
  i32: { words: 1, align: 1 },
  f32: { words: 1, align: 1 },
  vec2f: { words: 2, align: 2 },
  vec3f: { words: 3, align: 4 },
  vec4f: { words: 4, align: 4 },
  vec4i: { words: 4, align: 4 },
  'array<u32, 16>': { words: 16, align: 4 },
  'array<vec4f, 24>': { words: 96, align: 4 },
} as const;

type Scalar = keyof typeof SCALARS;
type Fields = Record<string, Scalar | Nested>;
interface Nested {
  name: string;
  words: number;
  write(out: Words, at: number, values: never): void;
}

export type Values<Shape extends Fields> = {
  [Name in keyof Shape]: Shape[Name] extends Struct<infer Inner>
    ? Values<Inner>
    : Shape[Name] extends `${string}vec${string}`
      ? ArrayLike<number>
      : number;
};

const alignUp = (value: number, step: number) => Math.ceil(value / step) * step;

/** A WGSL struct that the host writes and a shader reads. One definition yields both the declaration and the writer. */
export class Struct<Shape extends Fields> {
  readonly words: number;
  readonly offsets: Readonly<Record<string, number>>;

  constructor(
    readonly name: string,
    readonly fields: Shape,
  ) {
    const offsets: Record<string, number> = {};
    let end = 0;
    for (const [field, type] of Object.entries(fields)) {
      const { words, align } = typeof type === 'string' ? SCALARS[type] : { words: type.words, align: 4 };
      offsets[field] = alignUp(end, align);
      end = offsets[field] + words;
    }
    this.offsets = offsets;
    this.words = alignUp(end, 4);
  }

  get declaration(): string {
    const members = Object.entries(this.fields).map(
      ([field, type]) => `${field}: ${typeof type === 'string' ? type : type.name}`,
    );
    return `struct ${this.name} { ${members.join(', ')} }`;
  }

  /** Returns a WGSL expression that reads the struct from row `at` on. The function `readRow` gives one vec4u. */
  reader(readRow: string, at: string): string {
    const members = Object.entries(this.fields).map(([field, type]) => {
      if (typeof type !== 'string') throw new TypeError(`${this.name}.${field} is nested`);
      const offset = this.offsets[field];
      return `bitcast<${type}>(${readRow}(${at} + ${offset >> 2}u).${'xyzw'.slice(offset % 4, (offset % 4) + SCALARS[type].words)})`;
    });
    return `${this.name}(${members.join(', ')})`;
  }

  write(out: Words, at: number, values: Values<Shape>): void {
    for (const [field, type] of Object.entries(this.fields)) {
      const value: unknown = values[field];
      const start = at + this.offsets[field];
      if (typeof type !== 'string') type.write(out, start, value as never);
      // A Uint32Array stores a negative integer with the same bits as an i32, so it serves for both.
      else
        (/f/.test(type) ? out.f32 : out.u32).set(
          typeof value === 'number' ? [value] : (value as ArrayLike<number>),
          start,
        );
    }
  }

  pack(values: Values<Shape>): Uint32Array<ArrayBuffer> {
    const out = wordsOf(new Uint32Array(this.words));
    this.write(out, 0, values);
    return out.u32;
  }
}
