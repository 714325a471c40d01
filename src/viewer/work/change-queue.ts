interface Entry {
  run: () => Promise<void>;
  gesture?: string;
}

/** Runs changes one after another. A slider can send them faster than they apply, so it skips those that are out of date. */
export class ChangeQueue {
  private readonly entries: Entry[] = [];
  private last = Promise.resolve();

  /** The number of changes that have not started yet. */
  get waiting(): number {
    return this.entries.length;
  }

  /** If the last waiting change is of the same `gesture`, this one takes its place. */
  add(run: Entry['run'], gesture?: string): Promise<void> {
    const previous = this.entries.at(-1);
    if (gesture !== undefined && previous?.gesture === gesture) previous.run = run;
    else {
      this.entries.push({ run, gesture });
      const start = () => this.entries.shift()?.run();
      this.last = this.last.then(start, start);
    }
    return this.last;
  }
}
