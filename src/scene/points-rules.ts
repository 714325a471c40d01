// The rules for the lists of points and lines. They are apart from the schema, so that they load only for a scene that
// has such an object.
import type { Report } from './for-each-object.js';
import type { ObjectOfType } from './types/validated.js';
import { firstOutside } from './values.js';

export function checkPointsOrLines(object: ObjectOfType<'points' | 'lines'>, report: Report): void {
  const { positions, colors } = object;
  const count = positions.length / 3;
  if (colors && colors.length !== 3 * count && colors.length !== 4 * count)
    report(['colors'], `expected ${3 * count} numbers, three per vertex (or four), found ${colors.length}`);
  if (object.type === 'points') return;
  const { indices } = object;
  if (!indices && count % 2 !== 0)
    report(['positions'], `expected two vertices per segment, or "indices"; found ${count} vertices`);
  const at = firstOutside(indices ?? [], { min: 0, max: count - 1, isInteger: false });
  if (at >= 0) report(['indices', at], `index ${indices?.[at]} is out of range: there are ${count} vertices`);
}
