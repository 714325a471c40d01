// The public functions for comparing acceleration structures. Each loads its code on demand.
import { onDemand } from '../../core/on-demand.js';
import type { SceneSource } from '../../io/load-scene.js';
import type { Input } from '../../scene/types/input.js';
import type { GeneratorName } from '../../scene/types/objects.js';
import type { CompareOptions, SizesOptions, WithLabels } from '../types/compare-options.js';
import type { ReportFormat } from './formats.js';
import type { Report } from './report.js';

const loadCompare = onDemand(() => import('./compare.js'));
const loadSizes = onDemand(() => import('./sizes.js'));
const loadFormats = onDemand(() => import('./formats.js'));

/** Builds several acceleration structures for a scene, times them on the same rays, and checks that their hits agree. */
export async function compare(
  source: SceneSource,
  options: Input<CompareOptions | WithLabels<CompareOptions>> = {},
): Promise<Report> {
  return (await loadCompare()).runComparison(source, options as CompareOptions);
}

/** Runs {@link compare} on a generated scene at several sizes, and returns one report per size. */
export async function compareSizes(
  generator: GeneratorName,
  options: Input<SizesOptions | WithLabels<SizesOptions>> = {},
): Promise<Report[]> {
  return (await loadSizes()).runSizes(generator, options as SizesOptions);
}

/** Formats reports as text, JSON, CSV or HTML. The HTML is one self-contained page with charts. */
export async function formatReports(reports: readonly Report[], format: ReportFormat): Promise<string> {
  return (await loadFormats()).textOf(reports, format);
}
