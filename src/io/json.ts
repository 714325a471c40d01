// Parses JSON with comments and trailing commas. Errors and warnings carry a line and a column.
import { createScanner, parseTree, printParseErrorCode, visit, type Node } from 'jsonc-parser';
import { formatProblem, problemError, type ErrorCode } from '../core/errors.js';
import { quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import type { Coroutine } from '../core/task.js';
import { formatPath, type Finding } from '../core/validation.js';
import type { Locator } from '../scene/validate-scene.js';
import type { ParsedScene } from './parsed-scene.js';
import { positionFinder } from './text.js';

const SYNTAX = { allowTrailingComma: true };
/**
 * Each nested group adds two levels, an object and an array. The innermost object's fields add a few more.
 */
const MAX_DEPTH = 2 * LIMITS.nesting + 16;

const SYNTAX_MESSAGES: Partial<Record<string, string>> = {
  InvalidSymbol: 'expected a JSON value, with names and text in straight double quotes',
  InvalidNumberFormat: 'expected a number',
  PropertyNameExpected: 'expected a key in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected the end of the file',
  UnexpectedEndOfComment: 'expected "*/" to close the comment',
  UnexpectedEndOfString: 'expected a closing quote',
  UnexpectedEndOfNumber: 'expected more digits',
};

export function* parseJson(text: string, file: string): Coroutine<ParsedScene> {
  yield 0;
  const positionOf = positionFinder(text);
  const warnings: string[] = [];
  const fail = (offset: number, message: string, code?: ErrorCode): never => {
    throw problemError([{ file, ...positionOf(offset), message }], code);
  };

  // `open` is the stack of unclosed objects and arrays. The outermost value becomes the only item of `top`.
  const top: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [top];
  let key = '';
  const addValue = (value: unknown) => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const enter = (container: (typeof open)[number], offset: number) => {
    if (open.length > MAX_DEPTH)
      fail(offset, `nested deeper than the limit of ${LIMITS.nesting} groups`, 'limit-exceeded');
    addValue(container);
    open.push(container);
  };

  visit(
    text,
    {
      onObjectBegin: (offset) => enter({}, offset),
      onArrayBegin: (offset) => enter([], offset),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onLiteralValue: addValue,
      onObjectProperty(name, offset) {
        if (name === '__proto__') fail(offset, 'the key "__proto__" is reserved');
        if (Object.hasOwn(open[open.length - 1], name)) {
          warnings.push(
            formatProblem({
              file,
              ...positionOf(offset),
              message: `${quote(name)} is given twice; the last one counts`,
            }),
          );
        }
        key = name;
      },
      onError(code, offset, length) {
        const expected =
          SYNTAX_MESSAGES[printParseErrorCode(code)] ?? 'expected a valid string; write a backslash as \\\\';
        fail(
          offset,
          `${expected}, found ${length > 0 ? quote(text.slice(offset, offset + length)) : 'the end of the file'}`,
        );
      },
    },
    SYNTAX,
  );
  return { description: top[0], locate: locator(text, file), warnings };
}

/** Returns the first key of the outermost object that is one of `keys`. It reads no further, and ignores errors. */
export function firstKeyAmong(text: string, keys: string[]): string | undefined {
  const scanner = createScanner(text, true);
  for (let depth = 0, last = ''; scanner.getPosition() < text.length; last = scanner.getTokenValue()) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === '{' || first === '[') depth++;
    else if (first === '}' || first === ']') depth--;
    else if (first === ':' && depth === 1 && keys.includes(last)) return last;
  }
  return undefined;
}

/**
 * Returns a locator that builds the syntax tree at its first call, so a valid file never pays for the tree.
 */
function locator(text: string, file: string): Locator {
  const positionOf = positionFinder(text);
  let tree: Node | undefined;
  // Searching an object's keys for each finding would be quadratic in a scene with many wrong definitions.
  const members = new Map<Node, Map<unknown, Node | undefined>>();
  const childOf = (node: Node, step: string | number): Node | undefined => {
    if (node.type !== 'object') return typeof step === 'number' ? node.children?.[step] : undefined;
    const known =
      members.get(node) ??
      new Map(node.children?.map(({ children = [] }) => [children[0].value, children[1]]));
    members.set(node, known);
    return known.get(step);
  };
  const offsetOf = ({ path, atKey }: Finding): number => {
    let node = (tree ??= parseTree(text, [], SYNTAX));
    if (!node) return 0;
    for (const step of path) {
      const child = childOf(node, step);
      // A missing value is reported at its nearest ancestor that exists.
      if (!child) break;
      node = child;
    }
    return (atKey && node.parent ? node.parent : node).offset;
  };
  return (finding) => ({
    file,
    ...positionOf(offsetOf(finding)),
    path: formatPath(finding.path),
    message: finding.message,
  });
}
