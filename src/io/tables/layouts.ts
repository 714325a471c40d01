// The rows that the commands read: rays and points.
import { LIMITS } from '../../core/limits.js';
import type { RowLayout } from './table.js';

const AXES = ['x', 'y', 'z'];
const MAP_AXES = ['easting', 'northing', 'elevation'];

function faultOfVector(what: string, values: Float64Array, at: number): string | undefined {
  for (let axis = 0; axis < 3; axis++)
    if (!(Math.abs(values[at + axis]) <= LIMITS.coordinate))
      return `expected a finite number for the ${AXES[axis]} of the ${what}, found ${values[at + axis]}`;
  return undefined;
}

export const POINT_LAYOUT: RowLayout = {
  fields: AXES.map((axis, at) => ({
    names: [axis, `p${axis}`, `point${axis}`, `position${axis}`, MAP_AXES[at]],
  })),
  expected: '3 numbers (x y z)',
  faultOf: (values, at) => faultOfVector('point', values, at),
};

export const RAY_LAYOUT: RowLayout = {
  fields: [
    ...AXES.map((axis) => ({ names: [`o${axis}`, `origin${axis}`, axis] })),
    { names: ['tmin'], fallback: 0 },
    ...AXES.map((axis) => ({ names: [`d${axis}`, `direction${axis}`, `dir${axis}`] })),
    { names: ['tmax'], fallback: Infinity },
  ],
  expected: '6 numbers (ox oy oz dx dy dz) or 8 (ox oy oz tmin dx dy dz tmax)',
  faultOf(values, at) {
    const fault = faultOfVector('origin', values, at) ?? faultOfVector('direction', values, at + 4);
    if (fault) return fault;
    if (values[at + 4] === 0 && values[at + 5] === 0 && values[at + 6] === 0) return 'the direction is zero';
    if (values[at + 3] <= values[at + 7]) return undefined;
    return `expected a tmin of at most tmax, found ${values[at + 3]} and ${values[at + 7]}`;
  },
};
