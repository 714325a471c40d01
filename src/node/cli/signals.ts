// A handler runs only between tasks, so it never finds a file half written.
import { constants } from 'node:os';
import { say } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
type Signal = (typeof SIGNALS)[number];

/** Under npx one Ctrl-C arrives twice: from the terminal, and passed on. */
const ECHO_MS = 500;

let isDeferring = false;
let waiting: { signal: Signal; since: number } | undefined;

/** By the signal itself, so that a shell's loop stops too. */
export function endBy(signal: Signal): void {
  process.removeAllListeners(signal);
  process.exitCode = 128 + constants.signals[signal];
  process.kill(process.pid, signal);
}

/** From now on only a second signal ends the program. Returns the first, once it has come. */
export function deferSignals(): Signal | undefined {
  isDeferring = true;
  return waiting?.signal;
}

export function handleSignals(): void {
  // After a hang-up there is no terminal to write to, and the checkpoint must still be saved.
  process.stderr.on('error', () => undefined);
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (isDeferring && !waiting) {
        waiting = { signal, since: performance.now() };
        say('Interrupted: saving a checkpoint after this pass. Press Ctrl-C again to end at once.');
      } else if (!waiting || performance.now() - waiting.since > ECHO_MS) {
        say('Interrupted.');
        endBy(signal);
      }
    });
  }
}
