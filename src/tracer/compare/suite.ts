// Runs the ready experiments, and the suite: a fixed set of comparisons that takes about a minute on any device.
import { Task, type TaskOptions } from '../../core/task.js';
import type { BackendOptions } from '../types/options.js';
import type { CompareOptions } from '../types/compare-options.js';
import { runComparison, TIME_WAS_UP } from './compare.js';
import { GROWTH, SUITE_SCENES, SUITE_VERSION, type Experiment } from './experiments.js';
import { DEFAULT_CANDIDATES } from './options.js';
import type { Report } from './report.js';
import { runSizes } from './sizes.js';
import { rankEntries } from './verdict.js';

const SUITE_MS = 60_000;
/** The time budget of a ready experiment, which someone is waiting for. */
const EXPERIMENT_BUDGET_MS = 8000;

export async function runExperiment({ scene }: Experiment, options: CompareOptions): Promise<Report[]> {
  const timeBudgetMs = options.timeBudgetMs ?? EXPERIMENT_BUDGET_MS;
  return scene
    ? [await runComparison(scene, { ...options, timeBudgetMs })]
    : runSizes(GROWTH.generator, { ...options, timeBudgetMs, sizes: GROWTH.sizes });
}

/** Returns the report of a scene that was not reached, on the device of an earlier report. */
const unmeasured = (scene: string, { version, backend, adapter, clock, suite }: Report): Report => ({
  ...{ version, scene, primitives: 0, backend, adapter, clock, repeats: 0, suite, warnings: [] },
  ...rankEntries([]),
  failures: DEFAULT_CANDIDATES.map(({ label }) => ({ label, reason: TIME_WAS_UP })),
});

/**
 * Each scene gets an equal share of the time that is left. A fast device fills it with more runs, and a slow one traces
 * a sample of the rays. What has not been started when the time is up is listed under `failures`.
 */
export async function runSuite(
  options: Pick<BackendOptions, 'backend'> & TaskOptions,
  scenes = SUITE_SCENES,
): Promise<Report[]> {
  const task = new Task('compare', options);
  const end = performance.now() + SUITE_MS;
  const reports: Report[] = [];
  for (const [index, scene] of scenes.entries()) {
    const now = performance.now();
    const last = reports.at(-1);
    if (last && now >= end) {
      reports.push(unmeasured(scene.name ?? 'scene', last));
      continue;
    }
    const part = task.part(index / scenes.length, (index + 1) / scenes.length);
    const report = await runComparison(
      scene,
      { ...options, onProgress: ({ stage, fraction }) => part.report(stage === 'compare' ? fraction : 0) },
      { deadlines: { scene: now + (end - now) / (scenes.length - index), suite: end } },
    );
    reports.push({ ...report, suite: SUITE_VERSION });
  }
  return reports;
}

/** Returns a file name, without an extension, that says which adapter was measured. */
export function suiteFileName([{ adapter }]: readonly Report[]): string {
  const words = (adapter?.name ?? 'cpu').toLowerCase().match(/[a-z\d]+/g) ?? ['gpu'];
  return `cellwalk-suite-${words.join('-').slice(0, 60)}`;
}
