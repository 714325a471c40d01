// A query answers one question for each ray or point in a batch. This file says how a query is described. The back
// ends run any query from its description, so chunking, pacing, workers, abort and device recovery are written once.
import * as z from 'zod/mini';
import { allocate } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { maskField, taskOptionFields } from '../core/validation.js';
import type { Instruments } from './counters.js';
import { SIDES, type RayFilter } from './ray-filter.js';
import { RAY_WORDS } from './rays.js';
import type { PrimitiveType } from './shapes/shape.js';
import type { World } from './world.js';

/** The caller's rays or points, one record after another. */
export type InputArray = Float32Array | Float64Array;

/** The records that a query can take: how many numbers each has, and what they are. */
export const INPUT_RECORDS = {
  ray: { width: RAY_WORDS, layout: 'ox oy oz tMin dx dy dz tMax' },
  point: { width: 3, layout: 'x y z' },
} as const;

/**
 * The types that a field of the output record can have. Each has a WGSL type, a number of components, the typed array
 * that the caller gets, and the value that the field takes when the query finds nothing.
 */
export const FIELD_TYPES = {
  flag: { wgsl: 'u32', width: 1, array: Uint8Array, miss: 0 },
  index: { wgsl: 'i32', width: 1, array: Int32Array, miss: -1 },
  float: { wgsl: 'f32', width: 1, array: Float32Array, miss: 0 },
  vec2: { wgsl: 'vec2f', width: 2, array: Float32Array, miss: 0 },
  vec3: { wgsl: 'vec3f', width: 3, array: Float32Array, miss: 0 },
  /** Positions are returned in f64, because f32 is too coarse for map coordinates. */
  position: { wgsl: 'vec3f', width: 3, array: Float64Array, miss: 0 },
  /** A parameter t along the input ray. Its array has the same type as the input. */
  rayParameter: { wgsl: 'f32', width: 1, array: undefined, miss: Infinity },
  /** A distance in world space. Its array has the same type as the input too. */
  length: { wgsl: 'f32', width: 1, array: undefined, miss: Infinity },
  list: { wgsl: 'array<u32, 16>', width: 16, array: Int32Array, miss: 0 },
} as const;

type FieldType = keyof typeof FIELD_TYPES;

/** The fields of an output record, in the order in which the kernel stores them. */
export type OutputRecord = Readonly<Record<string, FieldType>>;

/** One typed array per field of the output record. */
export type OutputArrays = Record<string, Uint8Array | Int32Array | Float32Array | Float64Array>;

/** A query's parsed options, without its filter and those that only steer the call. Each is also a switch in its WGSL file. */
export type QuerySwitches = Readonly<Record<string, string | number | boolean>>;

export const rayFilterFields = { mask: maskField, side: z.optional(z.enum(SIDES)) };

/** The options of a query that can report its work and its time. */
export const measuredOptionFields = {
  counters: z._default(z.boolean(), false),
  timing: z._default(z.boolean(), false),
  ...taskOptionFields,
};

/**
 * The GPU half of a query. Its WGSL file defines `fn answer(input, output: ptr<function, Output>) -> bool`, where the
 * input is a `UserRay`, or a point in render space as a `vec3f`. `Output` is generated from the output record. If
 * `answer` returns false, every field gets its miss value.
 */
export interface QueryKernel<Output> {
  /** The text of shaders/cpu/queries/<name>.wgsl. */
  source: string;
  /** The other WGSL files that it needs beyond the scene's own, by their paths within shaders/. */
  imports?: Readonly<Record<string, string>>;
  /**
   * Set this if the query traverses the acceleration structures itself and does not call `trace`, as `contains` does.
   * Its loop must then enter instances too, since WGSL has no recursion.
   */
  shapeSwitch?: ShapeSwitch;
  /**
   * Set this if the kernel needs more than a ray or a point, such as the call's `parameters`. The first word must be the
   * number of records. `answer` then gets the record's index, and reads `inputs` itself.
   */
  encode?: (call: QueryCall, world: World) => KernelInput;
  /** Finishes, on the host, the results that a kernel wrote. */
  afterKernel?(output: Output, world: World): void;
}

/** A chunk of a call, as its kernel reads it. */
export interface KernelInput {
  words: InputArray | Uint32Array;
  /** True if the host has converted the records to render space. Otherwise the kernel converts them. */
  inRenderSpace: boolean;
  /** Present if the host has moved and rescaled the rays. The caller's t is then start + scale × the kernel's t. */
  rayParameters?: { starts: Float64Array; scales: Float64Array };
  /** Present if each record's work is spread over dispatches, as a render's samples are: the range of those samples. */
  samples?: [number, number];
}

/** Describes the WGSL functions `primitive<name>(at, reference)` and `unbounded<name>(at, reference)`. */
export interface ShapeSwitch {
  name: string;
  /** The WGSL type that they return. */
  returns: string;
  /** The WGSL expression for one type of primitive. Where there is none, the result is zero. */
  call(type: PrimitiveType): string | undefined;
}

/** Everything that a back end needs of a query except its CPU function, which `BackendQuery` in src/cpu/query.ts adds. */
export interface QueryDescription<Output extends object = object> {
  /** The name of its two files. */
  name: string;
  /** The sort of its input records or, for a query with its own `encode`, how many numbers each has. */
  input: keyof typeof INPUT_RECORDS | number;
  output(switches: QuerySwitches): OutputRecord;
  kernel: QueryKernel<Output>;
}

export const inputWidthOf = ({ input }: QueryDescription): number =>
  typeof input === 'number' ? input : INPUT_RECORDS[input].width;

/** One call of a query, or one chunk of a call. A back end reads `input` and fills in `output`. */
export interface QueryCall<Description extends QueryDescription = QueryDescription> {
  query: Description;
  switches: QuerySwitches;
  /** Numbers that all records share. Unlike the switches, they can change without a new kernel. */
  parameters?: Float64Array;
  /** By default the query sees everything. */
  filter?: RayFilter;
  count: number;
  input: InputArray;
  output: OutputArrays;
  instruments: Instruments;
}

const mapFields = (record: OutputRecord, make: (name: string, type: FieldType) => OutputArrays[string]) =>
  Object.fromEntries(Object.entries(record).map(([name, type]) => [name, make(name, type)]));

export function allocateOutput(
  query: QueryDescription,
  switches: QuerySwitches,
  input: InputArray,
): OutputArrays {
  const count = input.length / inputWidthOf(query);
  const inputType = input.BYTES_PER_ELEMENT === 4 ? Float32Array : Float64Array;
  return allocate(`the results of ${formatCount(count)} ${query.input === 'ray' ? 'rays' : 'points'}`, () =>
    mapFields(query.output(switches), (_, type) => {
      const { array = inputType, width } = FIELD_TYPES[type];
      return new array(width * count);
    }),
  );
}

/** The part of a call from record `first` on, with at most `size` records. It shares the call's arrays. */
export function chunkOf<Description extends QueryDescription>(
  call: QueryCall<Description>,
  first: number,
  size: number,
): QueryCall<Description> {
  const { query, switches, input, output } = call;
  const end = Math.min(first + size, call.count);
  const width = inputWidthOf(query);
  return {
    ...call,
    count: end - first,
    input: input.subarray(width * first, width * end),
    output: mapFields(query.output(switches), (name, type) =>
      output[name].subarray(FIELD_TYPES[type].width * first, FIELD_TYPES[type].width * end),
    ),
  };
}
