// The code that turns complex objects into triangles or compounds, and expands generators and polygons. It loads
// on demand, because a scene of meshes and quadrics needs none of it.
import { centerOf } from '../core/math/box.js';
import type { Coroutine } from '../core/task.js';
import { usesMarchingCubes } from '../scene/field-schema.js';
import { bodyOf, compoundExtent, type Body, type SceneLookups } from './compound/body.js';
import { marchCubes } from './compound/marching-cubes.js';
import { coreBoxOf, packCompound } from './compound/pack.js';
import type { ComplexObject, PackableBody, PreparedShape } from './geometry.js';
import { tessellateSubdivision } from './subdivision/subdivide.js';
import type { Tessellation } from './tessellation/mesh-builder.js';
import { tessellatePatch } from './tessellation/patch.js';
import { tessellateCurve } from './tessellation/tube.js';

export { generate } from './generators.js';
export { outlineOfFormula } from '../geometry/formula/operations.js';
export { triangulate } from '../geometry/polygon.js';

/** Tessellates the object, or compiles it to a compound, in its own space. */
export function* prepareShape(object: ComplexObject, lookups: SceneLookups): Coroutine<PreparedShape> {
  const smooth = (mesh: Tessellation) => ({ ...mesh, isSmooth: true as const });
  if (object.type === 'patch' || object.type === 'nurbs') return smooth(yield* tessellatePatch(object));
  if (object.type === 'curve') return smooth(yield* tessellateCurve(object));
  if (object.type === 'subdivision') return smooth(yield* tessellateSubdivision(object));
  yield 0;
  // Marching cubes runs on the CPU, so its formula needs no index in the shader's list.
  if (object.type !== 'csg' && usesMarchingCubes(object))
    return smooth(yield* marchCubes(bodyOf(object, { ...lookups, formula: () => 0 }), object));
  return { body: packable(bodyOf(object, lookups)) };
}

const packable = (body: Body): PackableBody => ({
  ...body,
  growBox: (placement, box) => compoundExtent({ body, placement }, box),
  center: () => centerOf(coreBoxOf(body)),
  pack: (placement, partOf) => packCompound({ body, placement }, partOf),
});
