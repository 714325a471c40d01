// All that makes triangles and compounds of other shapes. It loads on demand: a scene of meshes and quadrics needs none.
import type { Steps } from '../core/task.js';
import { centerOf } from '../math/box.js';
import { tessellateSubdivision } from '../model/subdivision/subdivide.js';
import type { Tessellation } from '../model/tessellation/mesh-builder.js';
import { tessellatePatch } from '../model/tessellation/patch.js';
import { tessellateCurve } from '../model/tessellation/tube.js';
import { wantsCubes } from '../scene/field-schema.js';
import type { Body, Lookups } from '../shapes/compound/body.js';
import { bodyOf, compoundExtent } from '../shapes/compound/body.js';
import { marchCubes } from '../shapes/compound/cubes.js';
import { coreOf, packCompound } from '../shapes/compound/pack.js';
import type { Laborious, Work } from './catalogue.js';
import type { PackableBody } from './geometry.js';

export { generate } from '../model/generators.js';
export { triangulate } from '../model/polygon.js';

export function* shapeOf(object: Laborious, lookups: Lookups): Steps<Work> {
  const smooth = (mesh: Tessellation) => ({ ...mesh, isSmooth: true as const });
  if (object.type === 'patch' || object.type === 'nurbs') return smooth(yield* tessellatePatch(object));
  if (object.type === 'curve') return smooth(yield* tessellateCurve(object));
  if (object.type === 'subdivision') return smooth(yield* tessellateSubdivision(object));
  yield 0;
  if (object.type !== 'csg' && wantsCubes(object))
    return smooth(yield* marchCubes(bodyOf(object, { ...lookups, formula: () => 0 }), object));
  return { body: packable(bodyOf(object, lookups)) };
}

const packable = (body: Body): PackableBody => ({
  ...body,
  grow: (placement, box) => compoundExtent({ body, placement }, box),
  middle: () => centerOf(coreOf(body)),
  pack: (placement, partOf) => packCompound({ body, placement }, partOf),
});
