// The schemas of patches, NURBS surfaces and curves, and the rules for their knots and control points.
import * as z from 'zod/mini';
import { LIMITS } from '../core/limits.js';
import { magnitude, subtract } from '../core/math/vec3.js';
import { strictObject } from '../core/validation.js';
import { capped, objectFields, tolerance } from './object-fields.js';
import type { CubicBasis } from './types/tessellated-shapes.js';
import type { ObjectOfType } from './types/validated.js';
import { coordinate, distance, numbers, point, refuse } from './values.js';

const CUBIC_BASES = ['bezier', 'bspline', 'catmull-rom', 'hermite', 'interpolating'] as const;
export type { CubicBasis } from './types/tessellated-shapes.js';

const rows = z.array(z.array(point).check(z.minLength(2))).check(z.minLength(2));
const degree = z.optional(z.int().check(z.gte(1), z.lte(LIMITS.degree)));
const knots = z.optional(numbers(z.array(coordinate)));
const weight = z.number().check(z.gte(1e-12), z.lte(1e12));
const weights = numbers(z.array(weight));

/** Returns undefined if the basis accepts `count` control points in one direction, and otherwise the counts it does accept. */
function expectedCounts(basis: CubicBasis, count: number): string | undefined {
  if (basis === 'bezier' || basis === 'interpolating')
    return count >= 4 && count % 3 === 1 ? undefined : '4, 7, 10, …';
  if (basis === 'hermite') return count >= 4 && count % 2 === 0 ? undefined : '4, 6, 8, …';
  return count >= 4 ? undefined : 'at least 4';
}

/** Returns whether there are rows and all have the same length. It reports the first row that differs. */
function checkRows(points: unknown[][], context: z.core.$RefinementCtx): boolean {
  const uneven = points.findIndex((row) => row.length !== points[0].length);
  if (uneven >= 0)
    refuse(
      context,
      ['points', uneven],
      `expected ${points[0].length} points, as in the first row, found ${points[uneven].length}`,
    );
  return uneven < 0 && points.length > 0;
}

/** The degree and knots of a NURBS in one direction, as the scene gives them. */
export interface KnotVector {
  degree?: number;
  knots?: number[];
}

/** Returns the degree of a NURBS with `count` control points: the given one, the one that the knots imply, or up to 3. */
export const degreeOf = (count: number, { degree, knots }: KnotVector): number =>
  degree ?? (knots ? Math.max(knots.length - count - 1, 1) : Math.min(3, count - 1));

/** Returns the offending key and a message if the degree or the knots do not fit `count` control points. */
function knotError(count: number, given: KnotVector): [keyof KnotVector, string] | undefined {
  const { knots } = given;
  const degree = degreeOf(count, given);
  const maxDegree = Math.min(count - 1, LIMITS.degree);
  if (degree > maxDegree)
    return [
      given.degree ? 'degree' : 'knots',
      `expected a degree of at most ${maxDegree} for ${count} control points, found ${degree}`,
    ];
  if (!knots) return undefined;
  if (knots.length !== count + degree + 1)
    return [
      'knots',
      `expected ${count + degree + 1} knots for ${count} control points of degree ${degree}, found ${knots.length}`,
    ];
  const decrease = knots.findIndex((knot, index) => index > 0 && knot < knots[index - 1]);
  if (decrease > 0)
    return [
      'knots',
      `expected knots that never decrease, found ${knots[decrease]} after ${knots[decrease - 1]}`,
    ];
  return knots[degree] < knots[count]
    ? undefined
    : ['knots', 'expected knots that span a parameter range of non-zero length'];
}

const nurbsFields = strictObject({
  type: z.literal('nurbs'),
  points: rows,
  weights: z.optional(
    numbers(z.array(z.union([weight, weights], { error: 'a number or a row of numbers' }))),
  ),
  uKnots: knots,
  vKnots: knots,
  uDegree: degree,
  vDegree: degree,
  tolerance,
  ...objectFields,
});
type Nurbs = ObjectOfType<'nurbs'>;

/** Returns the degree and knots in u and in v. */
export const directionsOf = (nurbs: Nurbs): [KnotVector, KnotVector] => [
  { degree: nurbs.uDegree, knots: nurbs.uKnots },
  { degree: nurbs.vDegree, knots: nurbs.vKnots },
];

/**
 * Returns whether u runs along each row rather than from row to row. Other programs use either convention, so this is
 * true when the knots fit only that way.
 */
export function runsAlongRows(nurbs: Nurbs): boolean {
  const [u, v] = directionsOf(nurbs);
  const fits = (uCount: number, vCount: number) => !knotError(uCount, u) && !knotError(vCount, v);
  const [rowCount, columnCount] = [nurbs.points.length, nurbs.points[0].length];
  return !fits(rowCount, columnCount) && fits(columnCount, rowCount);
}

function checkNurbs(nurbs: Nurbs, context: z.core.$RefinementCtx): void {
  const { points, weights } = nurbs;
  if (!checkRows(points, context)) return;
  const counts = [points.length, points[0].length];
  if (
    weights &&
    (weights.flat().length !== counts[0] * counts[1] ||
      weights.some((row) => Array.isArray(row) && row.length !== counts[1]))
  )
    refuse(context, ['weights'], `expected a weight for each point: ${counts[0]} rows of ${counts[1]}`);
  if (runsAlongRows(nurbs)) return;
  directionsOf(nurbs).forEach((direction, index) => {
    const error = knotError(counts[index], direction);
    if (error) refuse(context, [`${'uv'[index]}${error[0] === 'knots' ? 'Knots' : 'Degree'}`], error[1]);
  });
}

const patchSchema = strictObject({
  type: z.literal('patch'),
  basis: z._default(z.enum(CUBIC_BASES), 'bezier'),
  points: rows,
  tolerance,
  ...objectFields,
}).check(
  z.superRefine(({ basis, points }, context) => {
    if (!checkRows(points, context)) return;
    const [expectedRows, expectedColumns] = [points.length, points[0].length].map((count) =>
      expectedCounts(basis, count),
    );
    if (expectedRows)
      refuse(
        context,
        ['points'],
        `expected ${expectedRows} rows for the basis "${basis}", found ${points.length}`,
      );
    if (expectedColumns)
      refuse(
        context,
        ['points', 0],
        `expected ${expectedColumns} points for the basis "${basis}", found ${points[0].length}`,
      );
  }),
);

const curveSchema = strictObject({
  type: z.literal('curve'),
  basis: z._default(z.enum([...CUBIC_BASES, 'nurbs']), 'bezier'),
  points: z.array(point).check(z.minLength(2)),
  radius: distance,
  closed: z._default(z.boolean(), false),
  capped,
  weights: z.optional(weights),
  knots,
  degree,
  tolerance,
  ...objectFields,
}).check(
  z.superRefine((curve, context) => {
    const { basis, points, weights, closed } = curve;
    if (points.every((other) => magnitude(subtract(other, points[0])) === 0))
      refuse(context, ['points'], 'expected at least two distinct points');
    if (closed && (basis === 'nurbs' || basis === 'hermite'))
      refuse(context, ['closed'], `to close a "${basis}" curve, end it where it starts`);
    if (basis === 'nurbs') {
      const error = knotError(points.length, curve);
      if (error) refuse(context, [error[0]], error[1]);
      if (weights && weights.length !== points.length)
        refuse(
          context,
          ['weights'],
          `expected ${points.length} weights, one per point, found ${weights.length}`,
        );
      return;
    }
    for (const key of ['weights', 'knots', 'degree'] as const)
      if (curve[key]) refuse(context, [key], 'only the basis "nurbs" takes this key');
    const counts = expectedCounts(basis, points.length + Number(closed));
    if (counts)
      refuse(
        context,
        ['points'],
        `expected ${counts} points for the basis "${basis}"${closed ? ', counting the first twice' : ''}, found ${points.length + Number(closed)}`,
      );
  }),
);

export const splineSchemas = [
  patchSchema,
  nurbsFields.check(z.superRefine(checkNurbs)),
  curveSchema,
] as const;
