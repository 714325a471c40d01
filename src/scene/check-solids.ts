import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { formatPath, type Path } from '../core/validation.js';
import { usesMarchingCubes } from './field-schema.js';
import { forEachObject, type Roots } from './for-each-object.js';
import type { SceneData, SceneObject } from './types/validated.js';
import { refuserOf, type Locator } from './validate-scene.js';

/** Returns undefined for a shape that CSG can use as a solid. For any other, it returns a phrase for the error message. */
function describeNonSolid(object: SceneObject): string | undefined {
  switch (object.type) {
    case 'sphere':
    case 'box':
    case 'plane':
    case 'quadric':
    case 'torus':
      return undefined;
    case 'cylinder':
    case 'cone':
      return object.capped ? undefined : `a ${object.type} without caps`;
    case 'implicit':
    case 'blob':
      return usesMarchingCubes(object) ? `a tessellated ${object.type}` : undefined;
    default:
      return `a ${object.type}`;
  }
}

const SOLIDS = 'a sphere, box, capped cylinder or cone, plane, quadric, torus, implicit, blob or csg';

/** Checks that every CSG object holds only solids, and no more than the limit. The scene must have no cycles. */
export function checkSolids(scene: SceneData, roots: Roots, locate: Locator): void {
  const refuse = refuserOf(locate);
  /** The number of shapes in each definition that has been visited. */
  const counts = new Map<string, number>();
  const countShapes = (object: SceneObject, path: Path, csgPath: Path): number => {
    if (object.type === 'instance') {
      const count =
        counts.get(object.of) ??
        countShapes(scene.definitions[object.of], ['definitions', object.of], csgPath);
      counts.set(object.of, count);
      return count;
    }
    if ('children' in object && object.children.length > 0)
      return object.children.reduce(
        (sum, child, index) => sum + countShapes(child, [...path, 'children', index], csgPath),
        0,
      );
    const nonSolid = object.type === 'group' ? 'an empty group' : describeNonSolid(object);
    if (nonSolid)
      refuse(path, `the csg at ${formatPath(csgPath)} needs a solid here (${SOLIDS}), found ${nonSolid}`);
    return 1;
  };
  forEachObject(roots, (object, path) => {
    if (object.type !== 'csg') return true;
    if (countShapes(object, path, path) > LIMITS.operands)
      refuse(
        path,
        `the csg has more than the limit of ${formatCount(LIMITS.operands)} shapes`,
        'limit-exceeded',
      );
    return false;
  });
}
