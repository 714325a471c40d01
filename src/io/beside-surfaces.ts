// Points and lines have no area, so programs that query a model's surfaces do not expect to hit them. Where a file has
// both, its points and lines get a mask that pictures see, and that queries see only on request.
import { formatCount } from '../core/format.js';
import type { ObjectDescription } from '../scene/object-schema.js';
import type { SceneDescription } from '../scene/schema.js';

export const POINTS_AND_LINES_MASK = 0x80000000;
export const SURFACES_MASK = 0x7fffffff;

/** More spheres and cylinders than this would make the surfaces beside them slow to open. */
const MAX_SHAPES = 1_000_000;

/** A point is a sphere. A segment is a cylinder, with a sphere at each end that no other segment shares. */
function shapeCount(object: ObjectDescription): number {
  if (object.type !== 'points' && object.type !== 'lines') return 0;
  const vertices = object.positions.length / 3;
  if (object.type === 'points') return vertices;
  const ends = object.indices?.length ?? vertices;
  return ends / 2 + Math.min(ends, vertices);
}

/** The object gets a name of its own, so that `update` still finds the surfaces of the same node by the node's name. */
const setApart = (object: ObjectDescription): ObjectDescription => ({
  ...object,
  ...(object.name && { name: `${object.name} (points or lines)` }),
  mask: POINTS_AND_LINES_MASK,
});

/**
 * Lists a file's objects. The points and lines come last, so that they change no surface's index. `shared` are the
 * definitions that instances among them refer to.
 */
export function withPointsAndLines(
  surfaces: ObjectDescription[],
  loose: ObjectDescription[],
  warn: (message: string) => void,
  shared: ObjectDescription[] = [],
): Pick<SceneDescription, 'objects' | 'queryMask'> {
  if (surfaces.length === 0 || loose.length === 0) return { objects: [...surfaces, ...loose] };
  const count = [...loose, ...shared].reduce((sum, object) => sum + shapeCount(object), 0);
  if (count > MAX_SHAPES) {
    warn(
      `its points and lines are left out: they need ${formatCount(count)} spheres and cylinders, and beside surfaces the limit is ${formatCount(MAX_SHAPES)}`,
    );
    return { objects: surfaces };
  }
  return {
    objects: [...surfaces, ...loose.map(setApart)],
    queryMask: SURFACES_MASK,
  };
}
