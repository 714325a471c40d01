const MAX_STEPS = 200;

/** The states before and after the present one, which the caller holds. */
export class UndoHistory<Step> {
  private readonly past: Step[] = [];
  private readonly future: Step[] = [];
  private gesture?: string;

  /** The state that undoing, or redoing, would bring. */
  peek(direction: 'undo' | 'redo'): Step | undefined {
    return (direction === 'undo' ? this.past : this.future).at(-1);
  }

  /** Notes that a change has left `before` behind. The changes of one `gesture`, such as a drag, form one step. */
  record(before: Step, gesture?: string): void {
    if (gesture === undefined || gesture !== this.gesture) this.past.push(before);
    this.gesture = gesture;
    this.past.splice(0, this.past.length - MAX_STEPS);
    this.future.length = 0;
  }

  /** Notes that the state which `peek` gave has taken the place of `before`. */
  move(direction: 'undo' | 'redo', before: Step): void {
    const [from, to] = direction === 'undo' ? [this.past, this.future] : [this.future, this.past];
    from.pop();
    to.push(before);
    this.gesture = undefined;
  }
}
