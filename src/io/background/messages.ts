// The messages between the calling thread and a worker that reads one file.
import { CellwalkError, messageOf, type ErrorCode, type Problem } from '../../core/errors.js';

/** An error as plain data, because posting one would lose its code and its problems. */
export interface Failure {
  kind: 'failed';
  code: ErrorCode;
  message: string;
  problems: Problem[];
}

/** A job gets its request first, and then one answer to each `read`. */
export type ToWorker<Request> =
  { kind: 'start'; request: Request } | { kind: 'bytes'; bytes: Uint8Array } | Failure;

export type FromWorker<Output> =
  | { kind: 'progress'; fraction: number }
  | { kind: 'read'; reference: string }
  | { kind: 'done'; output: Output }
  | Failure;

/** Reads a file that the job's own file refers to. */
export type ReadReference = (reference: string) => Promise<Uint8Array>;

export function failureOf(error: unknown): Failure {
  const { code, problems } =
    error instanceof CellwalkError ? error : { code: 'worker-failed' as const, problems: [] };
  return { kind: 'failed', code, message: messageOf(error), problems: [...problems] };
}

export const errorOf = (failure: Failure): CellwalkError =>
  new CellwalkError(failure.code, failure.message, failure);
