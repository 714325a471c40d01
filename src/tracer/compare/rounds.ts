// Times the structures in turn, so that any drift in the machine's speed affects them equally.
import type { Task } from '../../core/task.js';
import type { BenchmarkCase } from './benchmark-case.js';
import { isUnsettled, MIN_RUNS } from './order.js';
import { RAY_KINDS } from './report.js';

export const MAX_RUNS = 1000;

/** Two readings of the clock. */
export interface Deadlines {
  /** The rounds go on until this, however clear the order is. */
  scene: number;
  /** After this, no structure is built, and not even the first five rounds are completed. */
  suite: number;
}

export interface Schedule {
  /** An exact number of rounds. Without it, they go on until the order is clear or the time is up. */
  repeats?: number;
  /** The time that each structure may trace for. */
  budgetMs: number;
  /** The time that the rounds after the first five may take together. */
  settlingMs: number;
  deadlines?: Deadlines;
}

/** Returns the cases whose place in the order is still open, and their close rivals, whom drift could otherwise favour. */
function stillRacing(cases: readonly BenchmarkCase[]): BenchmarkCase[] {
  const speeds = cases.map((each) => each.speed());
  const open = speeds.filter((a) => speeds.some((b) => isUnsettled(a, b)));
  return cases.filter((_, index) =>
    open.some(({ raysPerSecond }) => Math.abs(Math.log2(raysPerSecond / speeds[index].raysPerSecond)) < 1),
  );
}

export async function timeInTurn(
  cases: readonly BenchmarkCase[],
  { repeats, budgetMs, settlingMs, deadlines }: Schedule,
  task: Task,
): Promise<void> {
  const round = async (racing: readonly BenchmarkCase[]) => {
    for (const kind of RAY_KINDS) for (const each of racing) await each.timeOnce(kind, repeats === undefined);
  };
  const until = deadlines?.scene;
  const isOver = () => performance.now() > (deadlines?.suite ?? Infinity);
  const [least, share] = repeats ? [repeats, 1] : [MIN_RUNS, until === undefined ? 0.4 : 0.1];
  for (let done = 0; done < least && !(done > 0 && isOver()); done++) {
    task.report((share * done) / least);
    await round(cases);
  }
  if (repeats) return;

  const started = performance.now();
  const end = until ?? started + settlingMs;
  for (let done = least; done < MAX_RUNS && performance.now() < end; done++) {
    const racing =
      until === undefined ? stillRacing(cases).filter(({ spentMs }) => spentMs < budgetMs) : cases;
    if (racing.length === 0) return;
    task.report(share + ((1 - share) * (performance.now() - started)) / (end - started));
    await round(racing);
  }
}
