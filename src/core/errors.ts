/** The cause of a `CellwalkError`. The manual's page on the library explains each code. */
export type ErrorCode =
  | 'invalid-scene'
  | 'unsupported-format'
  | 'read-failed'
  | 'write-failed'
  | 'invalid-option'
  | 'limit-exceeded'
  | 'invalid-structure'
  | 'gpu-unavailable'
  | 'scene-too-large'
  | 'shader-error'
  | 'gpu-error'
  | 'out-of-memory'
  | 'device-lost'
  | 'worker-failed'
  | 'aborted'
  | 'disposed';

/** One error in a file or in a scene object. */
export interface Problem {
  /** What is wrong. */
  message: string;
  /** The name or URL of the file, if the scene came from one. */
  file?: string;
  /** The line in the file, counting from 1. */
  line?: number;
  /** The column in that line, counting from 1. */
  column?: number;
  /** The JSON path of the value, such as `objects[2].radius`. */
  path?: string;
}

/**
 * Every failure of the library is reported as this error. Programs should test `code`, because the wording of `message`
 * may change.
 */
export class CellwalkError extends Error {
  /** The cause, which stays the same from release to release. */
  readonly code: ErrorCode;
  /** The individual errors, when the cause lies in a file or a scene. Otherwise the list is empty. */
  readonly problems: readonly Problem[];

  /** Creates an error. Programs seldom need to, except to stand in for the library in their own tests. */
  constructor(
    code: ErrorCode,
    message: string,
    details: {
      /** The individual errors. By default there are none. */
      problems?: Problem[];
      /** The error that led to this one. */
      cause?: unknown;
    } = {},
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    // Web code recognises an abort by this name.
    this.name = code === 'aborted' ? 'AbortError' : 'CellwalkError';
    this.code = code;
    this.problems = details.problems ?? [];
  }
}

export const PROBLEMS_SHOWN = 10;

export function formatProblem({ file, line, column, path, message }: Problem): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return [place, path, message].filter(Boolean).join(': ');
}

export function problemError(problems: Problem[], code: ErrorCode = 'invalid-scene'): CellwalkError {
  const lines = problems.slice(0, PROBLEMS_SHOWN).map(formatProblem);
  if (problems.length > PROBLEMS_SHOWN) lines.push(`and ${problems.length - PROBLEMS_SHOWN} more`);
  return new CellwalkError(code, lines.join('\n'), { problems });
}

export const hasCode = (error: unknown, code: ErrorCode): error is CellwalkError =>
  error instanceof CellwalkError && error.code === code;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs an allocation. If memory runs out, the error says what the memory was for. */
export function allocate<Result>(what: string, make: () => Result): Result {
  try {
    return make();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new CellwalkError('out-of-memory', `There is not enough memory for ${what}.`, { cause });
  }
}
