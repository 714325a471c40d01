// Checks that the host and the shaders agree on the layout of every struct and record. One kernel serves all the tests.
import { expect, test } from 'vitest';
import tableShader from '../../shaders/compile/appearance/layout.wgsl?raw';
import { RECORDS } from '../../src/compile/appearance/layout.js';
import { Vector } from '../../src/core/math/vector.js';
import { WordList } from '../../src/core/words.js';
import { encodeDispatch } from '../../src/gpu/single-dispatch.js';
import { STRUCTS as SCENE_STRUCTS } from '../../src/gpu/layout.js';
import { constantName, SHADING_DECLARATIONS } from '../../src/gpu/render/constants.js';
import { readerName, RECORD_READERS } from '../../src/gpu/render/records.js';
import { RENDER_STRUCTS } from '../../src/gpu/render/uniforms.js';
import { readBuffer, storageBuffer } from '../support/buffers.js';
import { once, sharedDevice } from '../support/setting.js';

const STRUCTS = [...SCENE_STRUCTS, ...RENDER_STRUCTS];
/** The output has this many words for each struct, and then the values that the readers returned. */
const WORDS_PER_STRUCT = 512;
const FIRST_MARK = 0x40000000;

const plainFields = (struct) => Object.entries(struct.fields).filter(([, type]) => typeof type === 'string');

/** Returns WGSL that stores a distinct mark in each field of the second struct of an array. */
const markFields = (struct) =>
  plainFields(struct).map(([field, declared], index) => {
    // An array is marked in its first element.
    const element = /^array<(\w+)/.exec(declared)?.[1];
    const type = element ?? declared;
    return `output.of${struct.name}[1].${field}${element ? '[0]' : ''} = bitcast<${type}>(${type.startsWith('vec') ? `vec${type[3]}u` : 'u32'}(${FIRST_MARK + index}));`;
  });

/**
 * Writes two records of each kind, in which every number is distinct and every flag is both true and false.
 * Returns the table, and for each number its WGSL expression, the TypeScript reader's result and the value written.
 */
const written = once(() => {
  const list = new WordList();
  const reads = [];
  let counter = 0;
  for (const record of RECORDS) {
    const first = list.length;
    for (const copy of [0, 1]) {
      const values = Object.entries(record.fields).map(([field, { type }], index) => {
        if (type === 'bool') return [field, (index + copy) % 2 === 0];
        if (type === 'vec3f') return [field, [0, 1, 2].map(() => -0.5 - ++counter)];
        if (type === 'f32' || type === 'u32') return [field, ++counter + (type === 'f32' ? 0.5 : 0)];
        return [field, Array.from({ length: type.u32Array }, () => ++counter)];
      });
      const at = record.append(list, Object.fromEntries(values));
      const wgslAt = `${first}u + ${copy}u * ${constantName(record.name)}_WORDS`;
      for (const [field, value] of values) {
        const { type } = record.fields[field];
        [value].flat().forEach((expected, index) => {
          const args = typeof type === 'object' ? `${wgslAt}, ${index}u` : wgslAt;
          const component = type === 'vec3f' ? `[${index}]` : '';
          const host = record[field](list, at, type === 'vec3f' ? new Vector() : index);
          reads.push({
            record,
            wgsl: `${readerName(record, field)}(${args})${component}`,
            host: Number(type === 'vec3f' ? host['xyz'[index]] : host),
            expected: Number(expected),
          });
        });
      }
    }
  }
  return { table: list.finish(), reads };
});

const kernelOutput = once(async () => {
  const device = await sharedDevice();
  const { table, reads } = written();
  const code = `
    ${[...SCENE_STRUCTS.map(({ declaration }) => declaration), ...SHADING_DECLARATIONS, ...RECORD_READERS].join('\n')}
    ${tableShader.replaceAll('@group(2)', '@group(0)')}
    struct Output {
      ${STRUCTS.map(({ name }) => `@size(${4 * WORDS_PER_STRUCT}) of${name}: array<${name}, 2>,`).join(' ')}
      values: array<f32>,
    }
    @group(0) @binding(5) var<storage, read_write> output: Output;
    @compute @workgroup_size(1) fn main() {
      ${STRUCTS.flatMap(markFields).join('\n')}
      ${reads.map(({ wgsl }, index) => `output.values[${index}] = f32(${wgsl});`).join('\n')}
    }`;
  const pipeline = await device.createComputePipelineAsync({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const output = storageBuffer(device, new Uint32Array(STRUCTS.length * WORDS_PER_STRUCT + reads.length));
  const bindGroup = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [
      { binding: 0, resource: { buffer: storageBuffer(device, table.u32) } },
      { binding: 5, resource: { buffer: output } },
    ],
  });
  const encoder = device.createCommandEncoder();
  encodeDispatch(encoder, pipeline, [bindGroup], 1);
  device.queue.submit([encoder.finish()]);
  return readBuffer(device, output);
});

test.each(STRUCTS)('the shader puts the fields of $name where the host does', async (struct) => {
  const start = 4 * WORDS_PER_STRUCT * STRUCTS.indexOf(struct);
  const words = new Uint32Array(await kernelOutput(), start, WORDS_PER_STRUCT);
  const fields = plainFields(struct);
  // The host pads every struct to 16 bytes, as a uniform buffer needs. A storage buffer pads a struct of scalars less.
  const stride = words.indexOf(FIRST_MARK) - struct.offsets[fields[0][0]];
  expect(4 * Math.ceil(stride / 4)).toBe(struct.words);
  expect(fields.map((_, index) => words.indexOf(FIRST_MARK + index) - stride)).toEqual(
    fields.map(([field]) => struct.offsets[field]),
  );
});

test.each(RECORDS)(
  'the WGSL and TypeScript readers of a $name record return what was written',
  async (record) => {
    const values = new Float32Array(await kernelOutput(), 4 * WORDS_PER_STRUCT * STRUCTS.length);
    const reads = written()
      .reads.map((read, index) => ({ ...read, shader: values[index] }))
      .filter((read) => read.record === record);
    expect(reads.length).toBeGreaterThan(Object.keys(record.fields).length);
    expect(reads.map(({ wgsl, shader, host }) => [wgsl, shader, host])).toEqual(
      reads.map(({ wgsl, expected }) => [wgsl, expected, expected]),
    );
  },
);
