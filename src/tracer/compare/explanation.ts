// Says in plain words why a comparison came out as it did. Every sentence follows from the measurements, so the words
// hold for any scene, and also when the counts do not account for the times.
import { formatCount, formatFigure } from '../../core/format.js';
import { isPlainGrid } from './glossary.js';
import { costPointsOf, fitPoints, MIN_POINTS } from './model.js';
import { fastestFirst, isClearlyFaster } from './order.js';
import { RAY_KINDS, type Report, type ReportEntry } from './report.js';

/** Counts that differ by less than this factor are called about the same. */
const SAME = 1.15;
/** A fit that misses by more than this explains nothing. */
const MAX_FIT_ERROR = 0.25;
/** A grid's fullest cell is crowded if it lists more primitives than this. */
const CROWDED = 32;
/** Even where primitives are spread evenly, chance leaves up to this fraction of a fine grid's cells empty. */
const MOSTLY_EMPTY = 0.7;

export interface Work {
  steps: number;
  tests: number;
}

/** Returns the mean steps and tests over all the rays that were traced. */
export function workOf({ rays }: ReportEntry): Work {
  const all = RAY_KINDS.flatMap((kind) => rays[kind] ?? []);
  const count = all.reduce((sum, figures) => sum + figures.rays, 0);
  const mean = (key: 'stepsPerRay' | 'testsPerRay') =>
    all.reduce((sum, figures) => sum + figures[key] * figures.rays, 0) / count;
  return { steps: mean('stepsPerRay'), tests: mean('testsPerRay') };
}

const totalOf = (entry: ReportEntry) => workOf(entry).steps + workOf(entry).tests;
const times = (ratio: number) => `${formatFigure(ratio)} times`;
const percent = (fraction: number) => `${formatFigure(Math.floor(1000 * fraction) / 10)}%`;
const least = (entries: ReportEntry[], value: (entry: ReportEntry) => number) =>
  entries.reduce((best, entry) => (value(entry) < value(best) ? entry : best));

function counted(entry: ReportEntry): string {
  const { steps, tests } = workOf(entry);
  return `${formatFigure(steps)} steps and ${formatFigure(tests)} tests`;
}

/** On the CPU, `bvh4` is a different implementation, unless a warning says that WebAssembly was not available. */
const runsInWasm = ({ backend, warnings }: Report, { accelerator }: ReportEntry) =>
  backend === 'cpu' && accelerator === 'bvh4' && !warnings.some((text) => text.includes('WebAssembly'));

/** Fits one cost per step and one per test to all the structures. Returns nothing if the times do not follow them. */
function sharedCosts(report: Report) {
  const points = report.entries.filter((entry) => !runsInWasm(report, entry)).flatMap(costPointsOf);
  if (points.length < MIN_POINTS) return undefined;
  const fit = fitPoints(points);
  return fit.error <= MAX_FIT_ERROR && fit.undetermined.length === 0 ? fit : undefined;
}

/** Explains why `winner` is faster than `loser`, which it clearly is. */
function whyFaster(report: Report, winner: ReportEntry, loser: ReportEntry): string {
  const [won, lost] = [workOf(winner), workOf(loser)];
  const facts = `${winner.label} is ${times(winner.raysPerSecond / loser.raysPerSecond)} as fast as ${loser.label}: an average ray takes ${counted(winner)} in it, against ${counted(loser)}.`;
  const kinds = ['steps', 'tests'] as const;
  const fewer = kinds.filter((kind) => lost[kind] > SAME * won[kind]);
  const more = kinds.filter((kind) => won[kind] > SAME * lost[kind]);
  if (runsInWasm(report, winner) && !runsInWasm(report, loser))
    return `${facts} On the CPU it alone runs in WebAssembly, four boxes or primitives at a time, so ${totalOf(loser) > SAME * totalOf(winner) ? 'only part of its lead comes from doing less work' : 'its lead comes from its code, not from doing less work'}.`;
  if (fewer.length === 0)
    return `${facts} The counts do not explain that lead, so its steps or tests must each take less time on this device.`;
  if (more.length === 0) return `${facts} It wins with fewer ${fewer.join(' and fewer ')}.`;

  const trade = `${facts} It takes more ${more[0]} to save ${fewer[0]}`;
  const costs = sharedCosts(report);
  if (!costs) return `${trade}, and on this device that pays.`;
  const price = ({ steps, tests }: Work) => steps * costs.stepNs + tests * costs.testNs;
  const fitted = `a fit to all the times puts a step at ${formatFigure(costs.stepNs)} ns and a test at ${formatFigure(costs.testNs)} ns`;
  return price(won) < price(lost)
    ? `${trade}, which pays: ${fitted}.`
    : `${trade}. That should not pay, since ${fitted}, so its own must be cheaper than the others'.`;
}

function aboutTheLead(report: Report, ranked: ReportEntry[]): string[] {
  const [best] = ranked;
  const leaders = ranked.filter((entry) => !isClearlyFaster(best, entry));
  const next = ranked.find((entry) => isClearlyFaster(best, entry));
  const lightest = least(ranked, totalOf);
  const sentences = next ? [whyFaster(report, best, next)] : [];
  if (leaders.length > 1)
    sentences.unshift(
      `The times do not separate the leaders, but the counts are exact. Per ray, ${leaders.map((entry) => `${entry.label} takes ${counted(entry)}`).join('; ')}.`,
    );
  if (!leaders.includes(lightest) && lightest !== next && totalOf(best) > SAME * totalOf(lightest))
    sentences.push(
      `${lightest.label} takes the fewest steps and tests together (${counted(lightest)}) and is slower all the same, so they cost more time in it.`,
    );
  return sentences;
}

/** Says how the grid's speed stands to that of the trees, which come fastest first. */
function gridAgainst(grid: ReportEntry, trees: ReportEntry[], fastest: string): string {
  const [tree] = trees;
  if (isClearlyFaster(grid, tree))
    return `The ${grid.label} is ${times(grid.raysPerSecond / tree.raysPerSecond)} as fast as ${tree.label}, ${fastest}.`;
  const beaten = trees.filter((entry) => isClearlyFaster(grid, entry)).map(({ label }) => label);
  const also =
    beaten.length > 0 ? ` The ${grid.label} does beat ${new Intl.ListFormat('en-GB').format(beaten)}.` : '';
  return isClearlyFaster(tree, grid)
    ? `${tree.label}, ${fastest}, is ${times(tree.raysPerSecond / grid.raysPerSecond)} as fast as the ${grid.label}.${also}`
    : `The times do not separate the ${grid.label} from ${tree.label}, ${fastest}.${also}`;
}

/** Says whether equal cells suit the scene, from how the primitives fall into them. */
function aboutThePlainGrid(report: Report, ranked: ReportEntry[]): string[] {
  const grid = ranked.find(isPlainGrid);
  const allTrees = ranked.filter(({ accelerator }) => accelerator !== 'grid' && accelerator !== 'none');
  // Only like code shows what a structure is worth.
  const trees = allTrees.filter((entry) => !runsInWasm(report, entry));
  if (grid?.fullestLeaf === undefined || trees.length === 0) return [];
  const [tree] = trees;
  const [own, other] = [workOf(grid), workOf(tree)];
  const emptyShare = grid.emptyCells / grid.nodes;
  const empty = `${percent(emptyShare)} of its ${formatCount(grid.nodes)} cells are empty`;
  const fullest = `the fullest lists ${formatCount(grid.fullestLeaf)} of the ${formatCount(report.primitives)} primitives`;
  const outcome = gridAgainst(
    grid,
    trees,
    `the fastest tree${trees.length < allTrees.length ? ' in JavaScript' : ''}`,
  );

  if (grid.fullestLeaf > CROWDED && own.tests > 3 * other.tests)
    return [
      `Equal cells do not suit this scene. In ${grid.label}, ${empty}, and ${fullest}. A ray that enters a crowded cell must test all that it lists, so an average ray makes ${formatFigure(own.tests)} tests. ${tree.label} divides finely only where the primitives are, and needs ${formatFigure(other.tests)}. ${outcome}`,
    ];
  if (own.steps > 2 * other.steps && emptyShare > MOSTLY_EMPTY)
    return [
      `${grid.label} spends its work on empty space: ${empty}, and a ray visits them one by one. It takes ${formatFigure(own.steps)} steps, where ${tree.label} passes empty space in large pieces and takes ${formatFigure(other.steps)}. ${outcome}`,
    ];
  const isEven = grid.fullestLeaf <= CROWDED && emptyShare <= MOSTLY_EMPTY;
  const cells = isEven
    ? `Equal cells suit this scene. In ${grid.label} no cell is crowded: ${fullest}, so a tree has little to adapt to.`
    : `In ${grid.label}, ${empty}, and ${fullest}.`;
  const isLightest = least(ranked, totalOf) === grid;
  return [
    `${cells} A ray finds each cell by arithmetic, with no tree to descend. It takes ${counted(grid)}${isLightest ? ', the fewest of all when added up' : ''}, where ${tree.label} takes ${counted(tree)}. ${outcome}`,
  ];
}

/** Returns paragraphs that explain one comparison. Times that cannot be trusted get none. */
export function explain(report: Report): string[] {
  const ranked = fastestFirst(report.entries);
  if (ranked.length < 2 || !report.agree) return [];
  const [best, worst] = [ranked[0], ranked[ranked.length - 1]];
  const grid = aboutThePlainGrid(report, ranked);
  const isWorstNews =
    best.raysPerSecond > 3 * worst.raysPerSecond &&
    worst !== ranked.find((entry) => isClearlyFaster(best, entry)) &&
    isClearlyFaster(best, worst) &&
    !(grid.length > 0 && worst === ranked.find(isPlainGrid));
  return [
    ...grid,
    ...aboutTheLead(report, ranked),
    ...(isWorstNews ? [`${worst.label} comes last, with ${counted(worst)} per ray.`] : []),
  ];
}

/** Returns paragraphs that say how the work grew from the smallest scene of a sweep to the largest. */
export function explainGrowth(reports: readonly Report[]): string[] {
  const sorted = reports.toSorted((a, b) => a.primitives - b.primitives);
  const [small, large] = [sorted[0], sorted[sorted.length - 1]];
  const growth = large.primitives / small.primitives;
  const pairs = large.entries.flatMap((after) => {
    const before = small.entries.find(({ label }) => label === after.label);
    return before && totalOf(before) > 0 ? [{ before, after, ratio: totalOf(after) / totalOf(before) }] : [];
  });
  if (!(growth > 1) || pairs.length === 0 || reports.some(({ agree }) => !agree)) return [];
  pairs.sort((a, b) => a.ratio - b.ratio);
  const [flattest, steepest] = [pairs[0], pairs[pairs.length - 1]];
  const change = ({ before, after }: (typeof pairs)[number]) =>
    `from ${formatFigure(totalOf(before))} to ${formatFigure(totalOf(after))} in ${after.label}`;
  const slowdown = flattest.before.raysPerSecond / flattest.after.raysPerSecond;
  const builds = pairs.map(({ after }) => after).toSorted((a, b) => a.buildMs - b.buildMs);
  const built = ({ label, buildMs }: ReportEntry) => `${formatFigure(buildMs)} ms for ${label}`;
  return [
    `The scene grows ${times(growth)}, from ${formatCount(small.primitives)} to ${formatCount(large.primitives)} primitives. Without a structure, a ray's tests would grow as much. Steps plus tests per ray go ${change(flattest)}${pairs.length > 1 ? `, where they grow least, and ${change(steepest)}, where they grow most` : ''}.${steepest.ratio < Math.sqrt(growth) ? ' They grow so much more slowly than the scene because a ray only looks at what lies along its way.' : ''}`,
    `In ${flattest.after.label} that is ${times(flattest.ratio)} the work, and a ray takes ${times(slowdown)} as long.${slowdown > 1.5 * flattest.ratio ? " So the steps and tests themselves got slower, as they do when a scene outgrows the processor's caches." : ''}`,
    `A build has to place every primitive. At the largest size it takes ${built(builds[0])}${builds.length > 1 ? `, and up to ${built(builds[builds.length - 1])}` : ''}.`,
  ];
}
