import { materialUnion } from './material-schema.js';

const KEYS = new Map<string, string[]>(
  materialUnion.def.options.map(({ shape }) => [shape.type.def.values[0], Object.keys(shape)]),
);

export const MATERIAL_TYPES = [...KEYS.keys()];

/** Lists the keys that a material of this type may have. An unknown type has none. */
export const keysOfMaterial = (type: string): string[] => KEYS.get(type) ?? [];
