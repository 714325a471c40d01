// Runs zod schemas, and turns their issues into messages that say what was expected, what was found and where.
import { distance } from 'fastest-levenshtein';
import * as z from 'zod/mini';
import { CellwalkError } from './errors.js';
import { formatCount, quote } from './format.js';
import { isSignal } from './task.js';

/** The keys and indices that lead from the root of a value to one of its parts. */
export type Path = readonly (string | number)[];

/** An error in a value, with the path to the offending part. */
export interface Finding {
  path: Path;
  message: string;
  /** Whether the error is in the last key of the path itself, rather than in that key's value. */
  atKey?: boolean;
}

/** Formats a path as JavaScript would write it, such as `objects[0].radius`. */
export function formatPath(path: Path): string {
  const steps = path.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^[A-Za-z_$][\w$]*$/.test(step) ? `.${step}` : `[${quote(step)}]`;
  });
  return steps.join('').replace(/^\./, '');
}

/** Returns the message for an unknown word. It suggests the nearest known word if one is close, and otherwise lists them. */
export function unknownWord(kind: string, word: string, known: readonly string[]): string {
  const head = `unknown ${kind} ${quote(word)}`;
  if (known.length === 0) return `${head}; there are none`;
  const scores = known.map((candidate) =>
    distance(word.slice(0, 100).toLowerCase(), candidate.toLowerCase()),
  );
  const best = scores.reduce((a, b) => Math.min(a, b));
  if (best <= Math.max(2, word.length / 3) && best < word.length) {
    return `${head}; did you mean ${quote(known[scores.indexOf(best)])}?`;
  }
  return `${head}; expected one of ${known.slice(0, 20).map(quote).join(', ')}`;
}

/** Describes a value of three.js that may be mistaken for one of cellwalk's, and says what to pass instead. */
function describeThree(value: unknown): string | undefined {
  if (!isRecord(value)) return undefined;
  if (value.isMatrix4) return 'a three.js matrix; use { matrix: matrix.elements }';
  return (value.isObject3D ?? value.isMaterial ?? value.isBufferGeometry)
    ? 'a three.js object; use fromThree from "cellwalk/three"'
    : undefined;
}

/** Whether a value is an object of the wrong kind altogether, so that its keys are not worth a look. */
const isForeign = (value: unknown) => isTypedArray(value) || value instanceof Promise || describeThree(value);

const StrictObject = hooked(z.ZodMiniObject, (input) => (isForeign(input) ? null : input));

/**
 * An object schema that refuses unknown keys, and foreign objects as a whole. A zod issue does not list the valid keys,
 * so the issue's message carries them to `findingsOf`, which suggests one.
 */
export function strictObject<Shape extends z.core.$ZodLooseShape>(shape: Shape) {
  return new StrictObject({
    type: 'object',
    shape,
    catchall: z.never(),
    error: (issue: z.core.$ZodRawIssue) =>
      issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined,
  }) as z.ZodMiniObject<Shape, z.core.$strict>;
}

/**
 * Returns a copy of `schema` that converts its input with `before`, and shows its output to `after`. Unlike a pipe, the
 * copy keeps the schema's class, so its optional fields, its JSON Schema and its speed stay as they are.
 */
export function withHooks<Schema extends z.ZodMiniType>(
  schema: Schema,
  before: (input: unknown) => unknown,
  after?: (output: unknown, input: unknown) => void,
): Schema {
  return new (hooked(schema._zod.constr as z.core.$constructor<Schema>, before, after))(schema._zod.def);
}

/** Returns a class of schemas that has the hooks of `withHooks`. */
function hooked<Schema extends z.ZodMiniType>(
  Base: z.core.$constructor<Schema>,
  before: (input: unknown) => unknown,
  after?: (output: unknown, input: unknown) => void,
): z.core.$constructor<Schema> {
  return z.core.$constructor<Schema>('Hooked', (instance, definition) => {
    Base.init(instance, definition);
    const parse = instance._zod.parse.bind(instance._zod);
    instance._zod.parse = (payload, context) => {
      const input: unknown = payload.value;
      payload.value = before(input);
      const result = parse(payload, context) as z.core.ParsePayload;
      after?.(result.value, input);
      return result;
    };
  });
}

/** JavaScript's bitwise operators give signed numbers, so `~2` and `1 << 31` are masks too. */
export const maskField = z.optional(z.int().check(z.gte(-(2 ** 31)), z.lte(2 ** 32 - 1)));

export const isTypedArray = (value: unknown): value is Float64Array =>
  ArrayBuffer.isView(value) && 'length' in value;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Describes a value briefly, to follow "found" in a message. */
export function describeValue(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return String(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isTypedArray(value)) return `a typed array (${value.constructor.name}) of ${value.length}`;
  if (value instanceof Promise) return 'a promise; await it first';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

const TYPE_NAMES: Partial<Record<string, string>> = {
  number: 'a finite number',
  int: 'a whole number',
  string: 'a string',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/** Returns the phrase that follows "expected" in a message. A schema's own `error` takes precedence. */
function expectation(issue: z.core.$ZodRawIssue): string | undefined {
  const bound = (value: number | bigint) =>
    Number.isSafeInteger(value) ? formatCount(Number(value)) : String(value);
  switch (issue.code) {
    case 'invalid_type':
      return TYPE_NAMES[issue.expected] ?? issue.expected;
    case 'too_small':
      if (issue.origin === 'array')
        return `a list of ${issue.exact ? '' : 'at least '}${bound(issue.minimum)}`;
      return `a number ${issue.inclusive ? 'of at least' : 'above'} ${bound(issue.minimum)}`;
    case 'too_big':
      if (issue.origin === 'array')
        return `a list of ${issue.exact ? '' : 'at most '}${bound(issue.maximum)}`;
      return `a number ${issue.inclusive ? 'of at most' : 'below'} ${bound(issue.maximum)}`;
    default:
      return undefined;
  }
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(
    (value, step) => (value as Partial<Record<string, unknown>> | null | undefined)?.[step],
    root,
  );
}

/** Returns the message for a value that is none of the allowed choices. */
function choiceMessage(path: Path, value: unknown, choices: readonly unknown[]): string {
  const words = choices.map(String);
  // An entry of a list is named after the list, in the singular.
  const key = path.findLast((step) => typeof step === 'string') ?? 'value';
  const kind = key === path.at(-1) ? key : key.replace(/s$/, '');
  if (typeof value === 'string') return unknownWord(kind, value, words);
  return `expected one of ${words.map(quote).join(', ')}, found ${describeValue(value)}`;
}

/** Converts one zod issue. `root` is the whole input, and `parent` is the path to which the issue's own path is relative. */
function findingsOf(issue: z.core.$ZodIssue, root: unknown, parent: Path): Finding[] {
  const path = [...parent, ...issue.path.map((step) => (typeof step === 'symbol' ? String(step) : step))];
  const value = valueAt(root, path);
  const mismatch = (path: Path, expected: string) => {
    const value = valueAt(root, path);
    return [{ path, message: `expected ${expected}, found ${describeThree(value) ?? describeValue(value)}` }];
  };
  switch (issue.code) {
    case 'custom':
      return [{ path, message: issue.message }];
    case 'unrecognized_keys': {
      const known = issue.message.split(' ').filter(Boolean);
      return issue.keys.map((key) => ({
        path: [...path, key],
        message: unknownWord('key', key, known),
        atKey: true,
      }));
    }
    case 'invalid_value':
      return [{ path, message: choiceMessage(path, value, issue.values) }];
    case 'invalid_union': {
      if ('options' in issue && Array.isArray(issue.options)) {
        // The path leads to the key that selects a branch, such as `type`.
        const owner = path.slice(0, -1);
        return isForeign(valueAt(root, owner))
          ? mismatch(owner, 'an object')
          : [{ path, message: choiceMessage(path, value, issue.options) }];
      }
      // Report the errors of the branch whose outer type fits, since the user probably meant that branch.
      const meant = issue.errors.find(
        (branch) => !branch.some((inner) => inner.code === 'invalid_type' && inner.path.length === 0),
      );
      if (meant) return meant.flatMap((inner) => findingsOf(inner, root, path));
    }
  }
  return mismatch(path, issue.message);
}

type ValidationResult<Value> = { value: Value; findings?: undefined } | { findings: Finding[] };

/** Returns the parsed value, or the findings if the input is invalid. */
export function validate<Schema extends z.ZodMiniType>(
  schema: Schema,
  input: unknown,
): ValidationResult<z.output<Schema>> {
  const result = schema.safeParse(input, { error: expectation });
  if (result.success) return { value: result.data };
  const findings = result.error.issues.flatMap((issue) => findingsOf(issue, input, []));
  // A misspelt key is also reported as a missing key, so the misspelling goes first.
  return { findings: findings.sort((a, b) => Number(b.atKey ?? false) - Number(a.atKey ?? false)) };
}

/**
 * Returns the parsed options of a library call, or throws `invalid-option`. Each line of the message starts with `caller`.
 * `advise` may return a better message for the error at a path.
 */
export function parseOptions<Schema extends z.ZodMiniType>(
  schema: Schema,
  input: unknown,
  caller: string,
  advise?: (path: Path) => string | undefined,
): z.output<Schema> {
  const result = validate(schema, input);
  if (!result.findings) return result.value;
  const lines = result.findings.map(({ path, message }) =>
    [caller, formatPath(path), advise?.(path) ?? message].filter(Boolean).join(': '),
  );
  throw new CellwalkError('invalid-option', lines.join('\n'));
}

/** The fields of `TaskOptions`, which every long call takes. */
export const taskOptionFields = {
  signal: z.optional(z.custom<AbortSignal>(isSignal, 'expected an AbortSignal')),
  onProgress: z.optional(z.custom<() => void>((value) => typeof value === 'function', 'expected a function')),
};
