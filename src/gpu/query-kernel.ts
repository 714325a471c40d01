// Assembles the kernel of a query from its description.
import { Struct } from '../core/struct.js';
import {
  FIELD_TYPES,
  type OutputRecord,
  type QueryDescription,
  type QuerySwitches,
} from '../geometry/query.js';
import type { KernelSpec } from './scene-buffers.js';
import { sceneSource, sceneSwitches, type SceneSourceOptions } from './wgsl/scene.js';
import { shapeSwitch } from './wgsl/shape-switches.js';
import { addShaderFiles, generated, shaderFile, shaderFiles, type Source } from './wgsl/source.js';
import { boundedKinds, type SceneTraits } from './wgsl/traits.js';

/** How a kernel stores an output record: as a single word, or else in whole rows of four words. */
export interface OutputLayout {
  words: number;
  offsets: Readonly<Record<string, number>>;
  declaration: string;
}

export function outputLayoutOf(record: OutputRecord): OutputLayout {
  const types = Object.entries(record).map(([name, type]) => [name, FIELD_TYPES[type]] as const);
  const { words, offsets, declaration } = new Struct(
    'Output',
    Object.fromEntries(types.map(([name, { wgsl }]) => [name, wgsl])),
  );
  return { words: types.length === 1 && types[0][1].width === 1 ? 1 : words, offsets, declaration };
}

const floatBits = (value: number) => new Uint32Array(Float32Array.of(value).buffer)[0];

/** Generates `writeOutput`, which stores either the fields or their miss values. */
function outputWriter(record: OutputRecord, { words, offsets }: OutputLayout): string[] {
  const [found, missed] = [new Array<string>(words).fill('0u'), new Array<string>(words).fill('0u')];
  for (const [name, type] of Object.entries(record)) {
    const { wgsl, width, miss } = FIELD_TYPES[type];
    for (let component = 0; component < width; component++) {
      found[offsets[name] + component] = `bitcast<u32>(output.${name}${width > 1 ? `[${component}]` : ''})`;
      missed[offsets[name] + component] = `${wgsl.includes('f') ? floatBits(miss) : miss >>> 0}u`;
    }
  }
  const rows = Math.ceil(words / 4);
  const rowOf = (values: string[], row: number) =>
    words === 1 ? values[0] : `vec4u(${values.slice(4 * row, 4 * row + 4).join(', ')})`;
  return [
    'fn writeOutput(index: u32, output: Output, found: bool) {',
    ...Array.from(
      { length: rows },
      (_, row) =>
        `  outputs[${rows}u * index + ${row}u] = select(${rowOf(missed, row)}, ${rowOf(found, row)}, found);`,
    ),
    '}',
  ];
}

/** Returns the scene's WGSL, followed by the query's own. */
export function querySource(
  { name, kernel }: QueryDescription,
  switches: QuerySwitches,
  traits: SceneTraits,
  options: Omit<SceneSourceOptions, 'trueNormals'>,
): Source {
  const { source, imports = {}, shapeSwitch: described } = kernel;
  const file = `cpu/queries/${name}`;
  addShaderFiles({ [file]: source, ...imports });
  return [
    ...sceneSource(traits, { ...options, trueNormals: true, imports: Object.keys(imports) }),
    ...(described ? shapeSwitch('primitive', described, boundedKinds(traits)) : []),
    ...(described ? shapeSwitch('unbounded', described, traits.unboundedKinds) : []),
    ...shaderFile(file, { ...sceneSwitches(traits), ...switches }),
  ];
}

export function queryKernel(
  query: QueryDescription,
  switches: QuerySwitches,
  checksSides = false,
): KernelSpec {
  const counters = switches.counters === true;
  return {
    key: [query.name, switches, checksSides],
    counters,
    source(traits) {
      const record = query.output(switches);
      const layout = outputLayoutOf(record);
      return [
        ...querySource(query, { hasAnswer: true, ...switches }, traits, { counting: counters, checksSides }),
        ...generated('output record', [layout.declaration, ...outputWriter(record, layout)]),
        ...shaderFiles(['gpu/dispatch', 'gpu/query-kernel'], {
          totals: counters,
          checksSides,
          takesRays: query.input === 'ray',
          readsInputs: query.kernel.encode !== undefined,
          outputType: layout.words === 1 ? 'u32' : 'vec4u',
        }),
      ];
    },
  };
}
