import type { Pool } from '../../cpu/workers/pool.js';
import type { AcceleratorName } from '../../geometry/accel/registry.js';
import type { Backend, HeldScene } from '../backend.js';
import type { Compiled } from '../compiled.js';
import type { TracerFacts } from '../stats.js';

/** A compiled scene, which its back end keeps ready for tracing. */
export interface Contender {
  compiled: Compiled;
  held: HeldScene;
}

/** What `auto` remembers about a tracer whose structure it may still change. */
export interface AutoState {
  /** The facts as they were with the first structure. */
  first: TracerFacts;
  /**
   * For each candidate that has not won, the budget in milliseconds that another trial of it would need. It is Infinity
   * if the candidate has had a full trial.
   */
  retryMs: Partial<Record<AcceleratorName, number>>;
  /** Says why no trials may start, if that is so. */
  barred?: 'running' | 'pointless';
}

/** What the trials need from their tracer. */
export interface TrialHost {
  /** This is undefined if the structure must stay as it is. */
  readonly auto?: AutoState;
  readonly backend: Backend;
  readonly pool: Pool;
  readonly views: ReadonlySet<unknown>;
  /** Records what trials of the scene `from` have found, and goes on with their winner, if the tracer still can. */
  adopt(from: Compiled, facts: Partial<TracerFacts>, winner?: Contender): void;
}
