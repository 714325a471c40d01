// Changes values in a scene's text, and leaves its comments and layout as they are. jsonc-parser's own `modify` would put
// each number of a vector on a line of its own.
import { getNodeValue, parseTree, type Node } from 'jsonc-parser';
import type { Path } from '../../core/validation.js';
import { formatValue } from '../format-json.js';

/** Returns the nodes along a path, from the root to the last one that exists. Of two equal keys, the last counts. */
function nodesAlong(text: string, path: Path): Node[] {
  const root = parseTree(text, [], { allowTrailingComma: true });
  if (!root) throw new SyntaxError('The scene has no text to edit.');
  const nodes = [root];
  for (const step of path) {
    const { type, children = [] } = nodes[nodes.length - 1];
    const child =
      type === 'array'
        ? children.at(Number(step))
        : children.findLast((pair) => pair.children?.[0].value === step)?.children?.[1];
    if (!child) break;
    nodes.push(child);
  }
  return nodes;
}

const endOf = ({ offset, length }: Node) => offset + length;
const spliced = (text: string, from: number, to: number, insert = '') =>
  text.slice(0, from) + insert + text.slice(to);

/** Adds an item to an object or a list, on a new line if the last item has a line of its own. */
function appended(text: string, container: Node, item: string): string {
  const last = container.children?.at(-1);
  if (!last)
    return spliced(
      text,
      container.offset + 1,
      container.offset + 1,
      container.type === 'object' ? ` ${item} ` : item,
    );
  const indent = /\r?\n[ \t]*$/.exec(text.slice(Math.max(last.offset - 200, 0), last.offset))?.[0];
  // A comment at the end of the last item's line stays with that item.
  const [tail = '', comma] = (indent && /^[ \t]*(,)?[ \t]*\/\/[^\r\n]*/.exec(text.slice(endOf(last)))) || [];
  return spliced(
    text,
    endOf(last),
    endOf(last) + tail.length,
    `${comma ? '' : ','}${tail}${indent ?? ' '}${item}`,
  );
}

/** Removes an item with its comma. An object that this leaves empty goes too, unless it is the root or in a list. */
function removed(text: string, value: Node): string {
  const item = value.parent?.type === 'property' ? value.parent : value;
  const container = item.parent;
  if (!container?.children) return text;
  const index = container.children.indexOf(item);
  if (container.children.length === 1 && container.type === 'object' && container.parent?.type === 'property')
    return removed(text, container);
  const afterComma = (node: Node) => {
    const gap = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*,/.exec(text.slice(endOf(node)))?.[0];
    return gap === undefined ? undefined : endOf(node) + gap.length;
  };
  const [own, before] = [afterComma(item), index > 0 ? afterComma(container.children[index - 1]) : undefined];
  // The space before the item goes with it, unless its line break ends a comment and something follows on its line.
  const start = text.slice(0, item.offset).trimEnd().length;
  const endsComment = /\/\/.*$/.test(text.slice(text.lastIndexOf('\n', start - 1) + 1, start));
  const isLastOnLine = /^[ \t]*\r?\n/.test(text.slice(own ?? endOf(item)));
  let rest = spliced(text, endsComment && !isLastOnLine ? item.offset : start, endOf(item), '');
  const shift = text.length - rest.length;
  if (own !== undefined) rest = spliced(rest, own - 1 - shift, own - shift);
  else if (before !== undefined) rest = spliced(rest, before - 1, before);
  return rest;
}

/** Sets a value, and makes the objects and lists that lead to it. `undefined` removes it. */
export function setValue(text: string, path: Path, value: unknown): string {
  const nodes = nodesAlong(text, path);
  const last = nodes[nodes.length - 1];
  const missing = path.slice(nodes.length - 1);
  if (missing.length === 0)
    return value === undefined
      ? removed(text, last)
      : spliced(text, last.offset, endOf(last), formatValue(value));
  if (value === undefined) return text;
  const [step, ...inner] = missing;
  const nested = formatValue(
    inner.reduceRight(
      (content, key) => (typeof key === 'number' ? [content] : { [key]: content }),
      value as unknown,
    ),
  );
  return appended(text, last, last.type === 'array' ? nested : `${JSON.stringify(step)}: ${nested}`);
}

/** Sets some keys of the object at `path`. */
export const setValues = (text: string, path: Path, values: object): string =>
  Object.entries(values).reduce((edited, [key, value]) => setValue(edited, [...path, key], value), text);

export function valueAt(text: string, path: Path): unknown {
  const node = nodesAlong(text, path).at(path.length);
  return node && getNodeValue(node);
}

/** Rounds a number to as many digits as are worth writing into a scene. */
export const tidy = (value: number, digits = 4): number => Number(value.toPrecision(digits)) + 0;
