// Two cost models: theoretical step and test counts for random spheres, and a linear fit to measured times.
import { POISSON_CENTERS_PER_CELL } from '../../compile/generators.js';
import { determinant, normalMap, transformVector, type Affine } from '../../core/math/affine.js';
import { addScaled, dot, multiply, type Vec3 } from '../../core/math/vec3.js';
import { RAY_KINDS, type Report, type ReportEntry } from './report.js';

/**
 * Expected counts per ray among randomly placed spheres of radius r and number density ρ, for a ray that continues
 * until it hits. The grid has one level, and its cell size is c = 2r.
 */
export const POISSON_MODEL = {
  /** The cells visited by a ray along an axis: 1 / (cρπr²) + 1. */
  gridSteps: 4 / (Math.PI * POISSON_CENTERS_PER_CELL) + 1,
  /** The spheres tested: (c² + 4cr) / (πr²) + 1 along an axis, and (√3c² + 6cr) / (πr²) + 1 along a diagonal. */
  gridTests: [12 / Math.PI + 1, (4 * Math.sqrt(3) + 12) / Math.PI + 1],
  /** The spheres tested in a kd-tree that cuts away all empty space. */
  kdTests: 6 / Math.PI,
} as const;

/** The fit of time per ray = base + tests × test + steps × step, in nanoseconds. */
export interface CostFit {
  accelerator: string;
  baseNs: number;
  testNs: number;
  stepNs: number;
  points: number;
  /** The root mean square of the residuals, each as a fraction of its measured time. */
  error: number;
  /** The costs that came out as zero. Nothing is free, so the measurements did not determine them. */
  undetermined: ('test' | 'step')[];
}

/** A fit of three unknowns needs well over three points to mean anything. */
export const MIN_POINTS = 6;

export interface CostPoint {
  /** The factors of the three costs: 1, tests per ray and steps per ray. */
  work: Vec3;
  ns: number;
}

export const costPointsOf = ({ rays }: ReportEntry): CostPoint[] =>
  RAY_KINDS.flatMap((kind) => rays[kind] ?? []).map((figures) => ({
    work: [1, figures.testsPerRay, figures.stepsPerRay],
    ns: 1e9 / figures.raysPerSecond,
  }));

/** Returns a fit for each structure that the reports have enough measurements of. */
export function fitCosts(reports: readonly Report[]): CostFit[] {
  const groups = new Map<string, CostPoint[]>();
  for (const { parameter, entries } of reports) {
    for (const entry of entries) {
      const key = parameter ? entry.accelerator : entry.label;
      groups.set(key, [...(groups.get(key) ?? []), ...costPointsOf(entry)]);
    }
  }
  return [...groups]
    .filter(([, points]) => points.length >= MIN_POINTS)
    .map(([accelerator, points]) => ({ accelerator, ...fitPoints(points) }));
}

/**
 * Fits the costs by least squares on the relative error. No cost may be negative, so this solves for each subset of
 * the three terms and keeps the best valid solution.
 */
export function fitPoints(points: readonly CostPoint[]): Omit<CostFit, 'accelerator'> {
  let best = { costs: [0, 0, 0] as Vec3, error: Infinity };
  for (let subset = 1; subset < 8; subset++) {
    const used: Vec3 = [subset & 1, (subset >> 1) & 1, subset >> 2];
    // Build the normal equations. A term that is left out gets the equation "its cost is zero".
    let normal: Affine = {
      x: [1 - used[0], 0, 0],
      y: [0, 1 - used[1], 0],
      z: [0, 0, 1 - used[2]],
      origin: [0, 0, 0],
    };
    let right: Vec3 = [0, 0, 0];
    for (const { work, ns } of points) {
      const row = multiply(work, [used[0] / ns, used[1] / ns, used[2] / ns]);
      normal = {
        ...normal,
        x: addScaled(normal.x, row, row[0]),
        y: addScaled(normal.y, row, row[1]),
        z: addScaled(normal.z, row, row[2]),
      };
      right = addScaled(right, row, 1);
    }
    if (determinant(normal) === 0) continue;
    // `normalMap` is the inverse transpose, which for this symmetric matrix is the inverse.
    const costs = transformVector(normalMap(normal), right);
    const error = Math.sqrt(
      points.reduce((sum, { work, ns }) => sum + (dot(work, costs) / ns - 1) ** 2, 0) / points.length,
    );
    if (costs.every((cost) => cost >= 0) && error < best.error) best = { costs, error };
  }
  const [baseNs, testNs, stepNs] = best.costs;
  // Rounding can leave a trace of a cost that is zero.
  const isZero = (term: number) => points.every(({ work, ns }) => work[term] * best.costs[term] < 1e-6 * ns);
  const undetermined = (['test', 'step'] as const).filter((_, index) => isZero(index + 1));
  return { baseNs, testNs, stepNs, points: points.length, error: best.error, undetermined };
}
