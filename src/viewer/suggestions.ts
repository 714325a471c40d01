// What the scene's schema allows at a place in its text.
import { findNodeAtLocation, getLocation, getNodeValue, parseTree, type JSONPath } from 'jsonc-parser';
import type * as z from 'zod/mini';
import { sceneJsonSchema } from '../scene/schema.js';

type Schema = z.core.JSONSchema.JSONSchema;

export interface Suggestion {
  /** As it is to be written, with any quotes. */
  text: string;
  isKey: boolean;
  detail?: string;
}

const root = sceneJsonSchema() as Schema;
/** Keys whose value names an entry of one of the scene's own tables. */
const NAME_TABLES: Partial<Record<string, string>> = { material: 'materials', of: 'definitions' };

function alternatives(schema: unknown): Schema[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const { $ref, anyOf, oneOf, allOf } = schema as Schema;
  if ($ref) return alternatives(root.$defs?.[$ref.replace('#/$defs/', '')]);
  return (anyOf ?? oneOf ?? allOf)?.flatMap(alternatives) ?? [schema as Schema];
}

export function suggestionsAt(text: string, offset: number): Suggestion[] {
  const { path, isAtPropertyKey } = getLocation(text, offset);
  const tree = parseTree(text);
  const valueAt = (place: JSONPath): unknown => {
    const node = tree && findNodeAtLocation(tree, place);
    return node && getNodeValue(node);
  };
  const keysAt = (place: JSONPath) => Object.keys(valueAt(place) ?? {});
  /** An object's `type` picks its branch of the schema, unless that is what is being written. */
  const narrowed = (schemas: Schema[], place: JSONPath) => {
    const type =
      place.length === path.length - 1 && path.at(-1) === 'type' ? undefined : valueAt([...place, 'type']);
    const matching = schemas.filter(
      ({ properties }) => type !== undefined && (properties?.type as Schema | undefined)?.const === type,
    );
    return matching.length > 0 ? matching : schemas;
  };

  const place = isAtPropertyKey ? path.slice(0, -1) : path;
  let schemas = [root];
  place.forEach((step, depth) => {
    const inner = narrowed(schemas, place.slice(0, depth)).map(
      ({ items, properties, additionalProperties }) =>
        typeof step === 'number' ? items : (properties?.[step] ?? additionalProperties),
    );
    schemas = inner.flatMap(alternatives);
  });

  const found = new Map<string, Suggestion>();
  const offer = (value: unknown, detail?: string) =>
    found.set(JSON.stringify(value), { text: JSON.stringify(value), isKey: isAtPropertyKey, detail });
  if (isAtPropertyKey) {
    const present = keysAt(place).filter((key) => key !== path.at(-1));
    for (const { properties = {} } of narrowed(schemas, place)) {
      for (const [key, property] of Object.entries(properties))
        if (!present.includes(key)) offer(key, (property as Schema).description);
    }
  } else {
    for (const schema of schemas)
      for (const value of schema.type === 'boolean' ? [true, false] : (schema.enum ?? [schema.const]))
        if (value !== undefined) offer(value);
    const table = NAME_TABLES[String(path.at(-1))];
    if (table) for (const name of keysAt([table])) offer(name);
  }
  return [...found.values()];
}
