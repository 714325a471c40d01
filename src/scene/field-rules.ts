// The rules for implicit solids and blobs. They are apart from the schemas, so that they load only for a scene that has
// such a shape.
import type { Report } from './for-each-object.js';
import type { ObjectOfType } from './types/validated.js';

/** The maximum ratio of a blob point's |a| to the threshold, and of one point's b to another's. */
const MAX_BLOB_RATIO = 1e12;

/** Returns whether an expression can use the name of every parameter. It reports the names that it cannot. */
export function checkParameterNames({ parameters = {} }: ObjectOfType<'implicit'>, report: Report): boolean {
  const unusable = Object.keys(parameters).filter(
    (name) => !/^[a-z_]\w*$/i.test(name) || /^[xyz]$/.test(name),
  );
  for (const name of unusable)
    report(['parameters', name], 'expected a name of letters, digits and "_", other than x, y and z');
  return unusable.length === 0;
}

/** Reports the points that are out of all proportion to the rest of a blob. */
export function checkBlob({ points, threshold }: ObjectOfType<'blob'>, report: Report): void {
  const minB = points.reduce((min, { b }) => Math.min(min, b), Infinity);
  points.forEach(({ a, b }, index) => {
    if (Math.abs(a) > MAX_BLOB_RATIO * threshold)
      report(['points', index, 'a'], `expected at most 1e12 times the threshold, found ${a}`);
    if (b > MAX_BLOB_RATIO * minB)
      report(['points', index, 'b'], `expected at most 1e12 times the smallest b, found ${b}`);
  });
}
