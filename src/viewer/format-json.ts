// Writes the JSON that the viewer generates.

/** Writes each key of a scene on a line of its own, and so each light and object. */
export function formatScene(scene: object): string {
  const lines = Object.entries<unknown>({ ...scene }).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const isList = Array.isArray(value) && value.length > 0 && ['lights', 'objects'].includes(key);
    const text = isList ? `[\n    ${value.map(formatValue).join(',\n    ')}\n  ]` : formatValue(value);
    return `  "${key}": ${text}`;
  });
  return `{\n${lines.join(',\n')}\n}\n`;
}

/** Writes a value on one line, with spaces as in the gallery's scenes. */
export function formatValue(value: unknown): string {
  const typedArraysAsLists = (_key: string, item: unknown) =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item;
  return JSON.stringify(value, typedArraysAsLists, 1).replace(
    /(\[?)\n *(\]?)/g,
    (_, open: string, close: string) => open + close || ' ',
  );
}
