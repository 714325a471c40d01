// Handles Ctrl-C and similar signals, so that a render can save a checkpoint before it ends. A handler runs
// only between tasks of the event loop, so it never finds a file half written.
import { constants } from 'node:os';
import { logStatus } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
export type Signal = (typeof SIGNALS)[number];

/**
 * Under npx one Ctrl-C arrives twice, from the terminal and from npx. A repeat within this time is ignored.
 */
const REPEAT_MS = 500;

let onFirstSignal: ((signal: Signal) => void) | undefined;
let pending: { signal: Signal; since: number } | undefined;

/** Ends the process by raising the signal again, so that a shell loop that runs the command stops too. */
export function exitWithSignal(signal: Signal): void {
  process.removeAllListeners(signal);
  process.exitCode = 128 + constants.signals[signal];
  process.kill(process.pid, signal);
}

/**
 * Hands the first signal to `handler`, so that only a second one ends the process at once. Without a handler, the first
 * one does.
 */
export function deferSignals(handler: ((signal: Signal) => void) | undefined): void {
  onFirstSignal = handler;
}

export const deferredSignal = (): Signal | undefined => pending?.signal;

export function handleSignals(): void {
  // After a hang-up there is no terminal to write to, and the checkpoint must still be saved.
  process.stderr.on('error', () => undefined);
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (onFirstSignal && !pending) {
        pending = { signal, since: performance.now() };
        onFirstSignal(signal);
      } else if (!pending || performance.now() - pending.since > REPEAT_MS) {
        logStatus('Interrupted.');
        exitWithSignal(signal);
      }
    });
  }
}
