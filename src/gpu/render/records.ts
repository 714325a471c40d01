// Generates the WGSL that reads the appearance table, from the same field tables as the TypeScript readers.
import { MATERIAL, RECORDS } from '../../compile/appearance/layout.js';
import { MATERIAL_PARAMETERS, SLOT } from '../../compile/appearance/material-parameters.js';
import type { RecordField, RecordLayout } from '../../compile/appearance/record.js';
import { constantName } from './constants.js';

/** The field `ior` of the record `material` has the reader `materialIor`. */
export const readerName = ({ name }: RecordLayout, field: string): string =>
  name + field[0].toUpperCase() + field.slice(1);

function reader(name: string, { type, offset }: RecordField): string {
  const word = `at + ${offset}u`;
  if (typeof type === 'object')
    return `fn ${name}(at: u32, index: u32) -> u32 { return table[${word} + index]; }`;
  const value = {
    f32: `tableFloat(${word})`,
    u32: `table[${word}]`,
    bool: `table[${word}] != 0u`,
    vec3f: `tableVector(${word})`,
  }[type];
  return `fn ${name}(at: u32) -> ${type} { return ${value}; }`;
}

/** Each record's size and readers. They need shaders/compile/appearance/layout.wgsl. */
export const RECORD_READERS = RECORDS.flatMap((record: RecordLayout) => [
  `const ${constantName(record.name)}_WORDS = ${record.words}u;`,
  ...Object.entries(record.fields).map(([name, field]) => reader(readerName(record, name), field)),
]);

const textured = MATERIAL_PARAMETERS.flatMap(({ name, texture }) =>
  texture ? [{ name, slot: SLOT[texture.key], channel: texture.channel }] : [],
);

function caseOf(slot: number): string {
  const products = textured
    .filter((parameter) => parameter.slot === slot)
    .map(({ name, channel }) => `material.${name} *= value.${channel};`);
  return `case ${slot}u: { ${products.join(' ')} }`;
}

/** The code that shaders/cpu/shading/material.wgsl splices in for the scalar parameters that can have a texture. */
export const PARAMETER_SWITCHES = {
  parameterFields: textured.map(({ name }) => `${name}: f32,`).join(' '),
  parameterLoads: textured.map(({ name }) => `${readerName(MATERIAL, name)}(at)`).join(', '),
  parameterCases: [...new Set(textured.map(({ slot }) => slot))].map(caseOf).join(' '),
};
