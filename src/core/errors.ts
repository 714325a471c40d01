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

/** One fault in a file or a scene object. Lines and columns count from 1. */
export interface Problem {
  message: string;
  file?: string;
  line?: number;
  column?: number;
  /** A JSON path, such as `objects[2].radius`. */
  path?: string;
}

/** Every failure of the library. `code` is stable; the message is for people. */
export class CellwalkError extends Error {
  readonly code: ErrorCode;
  /** The faults found, when the cause lies in a file or a scene. */
  readonly problems: readonly Problem[];

  constructor(code: ErrorCode, message: string, details: { problems?: Problem[]; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    // Web code tells an abort from a failure by this name.
    this.name = code === 'aborted' ? 'AbortError' : 'CellwalkError';
    this.code = code;
    this.problems = details.problems ?? [];
  }
}

const PROBLEMS_SHOWN = 10;

export function formatProblem({ file, line, column, path, message }: Problem): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return [place, path, message].filter(Boolean).join(': ');
}

export function problemError(problems: Problem[], code: ErrorCode = 'invalid-scene'): CellwalkError {
  const lines = problems.slice(0, PROBLEMS_SHOWN).map(formatProblem);
  if (problems.length > PROBLEMS_SHOWN) lines.push(`and ${problems.length - PROBLEMS_SHOWN} more`);
  return new CellwalkError(code, lines.join('\n'), { problems });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs an allocation, and names what it was for when memory runs out. */
export function allocate<Result>(what: string, make: () => Result): Result {
  try {
    return make();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new CellwalkError('out-of-memory', `There is not enough memory for ${what}.`, { cause });
  }
}
