// Points and lines have no area, so programs that query a model's surfaces do not expect to hit them. Where a file has
// both, its points and lines get a mask that pictures see, and that queries see only on request.
import { formatCount } from '../core/format.js';
import type { ObjectDescription } from '../scene/object-schema.js';
import type { SceneDescription } from '../scene/schema.js';

export const POINTS_AND_LINES_MASK = 0x80000000;
export const SURFACES_MASK = 0x7fffffff;

/** More points and segments than this would make the surfaces beside them slow to open. */
const MAX_ELEMENTS = 250_000;

/** The number of points or segments in an object of that type. */
const elementCount = (object: ObjectDescription): number =>
  object.type === 'points'
    ? object.positions.length / 3
    : object.type === 'lines'
      ? (object.indices?.length ?? object.positions.length / 3) / 2
      : 0;

/** The name differs from that of the surfaces of the same node, which `update` can then still find by theirs. */
const setApart = (object: ObjectDescription): ObjectDescription => ({
  ...object,
  ...(object.name && { name: `${object.name} (${object.type})` }),
  mask: POINTS_AND_LINES_MASK,
});

/** Lists a file's objects. The points and lines come last, so that they change no surface's index. */
export function withPointsAndLines(
  surfaces: ObjectDescription[],
  loose: ObjectDescription[],
  warn: (message: string) => void,
): Pick<SceneDescription, 'objects' | 'queryMask'> {
  if (surfaces.length === 0 || loose.length === 0) return { objects: [...surfaces, ...loose] };
  const count = loose.reduce((sum, object) => sum + elementCount(object), 0);
  if (count > MAX_ELEMENTS) {
    warn(
      `its ${formatCount(count)} points and line segments are left out: beside surfaces, the limit is ${formatCount(MAX_ELEMENTS)}`,
    );
    return { objects: surfaces };
  }
  return {
    objects: [...surfaces, ...loose.map(setApart)],
    queryMask: SURFACES_MASK,
  };
}
