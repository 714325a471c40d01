// Describes an acceleration structure's build parameters as form fields, using its options schema.
import * as z from 'zod/mini';
import { ACCELERATORS, type AcceleratorName } from '../geometry/accel/registry.js';

export interface BuildField {
  accelerator: AcceleratorName;
  name: string;
  /** The values to choose from, or undefined for a numeric field. */
  choices?: (string | boolean)[];
  isInteger: boolean;
  minimum?: number;
  maximum?: number;
  defaultValue?: unknown;
}

export function buildFields(accelerator: AcceleratorName): BuildField[] {
  const { properties = {} } = z.toJSONSchema(ACCELERATORS[accelerator].options, { io: 'input' });
  return Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>).map(
    ([name, property]) => {
      const { type, minimum, maximum, enum: allowed } = property.anyOf?.[0] ?? property;
      const choices = type === 'boolean' ? [true, false] : allowed?.map(String);
      return {
        accelerator,
        name,
        choices,
        isInteger: type === 'integer',
        minimum,
        maximum,
        defaultValue: property.default,
      };
    },
  );
}

export const fieldText = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value);

export function parseFieldValue(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return text === '' || Number.isNaN(Number(text)) ? text : Number(text);
}
