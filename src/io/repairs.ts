// Collects what a reader repairs or skips in a file, so that each kind of fault causes one warning however often it occurs.
import { formatProblem, problemError, type CellwalkError, type Problem } from '../core/errors.js';
import { formatCount } from '../core/format.js';

export class Repairs {
  private readonly found = new Map<string, { first: Problem; count: number }>();

  constructor(readonly file: string) {}

  /**
   * Notes one fault. Faults with the same `remedy` are of one kind. `describe` is called only for the first of a kind,
   * since finding its line takes time.
   */
  note(remedy: string, describe: () => Problem | string): void {
    const known = this.found.get(remedy);
    if (known) {
      known.count++;
      return;
    }
    const fault = describe();
    const first = typeof fault === 'string' ? { file: this.file, message: fault } : fault;
    this.found.set(remedy, { first, count: 1 });
  }

  private get problems(): Problem[] {
    return [...this.found].map(([remedy, { first, count }]) => ({
      ...first,
      message: `${first.message}${count > 1 ? ` (and ${formatCount(count - 1)} more like it)` : ''}; ${remedy}`,
    }));
  }

  get warnings(): string[] {
    return this.problems.map(formatProblem);
  }

  /** Returns the error for a file that has nothing left to show. It lists the repairs, which are often the cause. */
  noSurfaces(reason: string): CellwalkError {
    return problemError([
      { file: this.file, message: `the file has no surfaces: ${reason}` },
      ...this.problems,
    ]);
  }
}
