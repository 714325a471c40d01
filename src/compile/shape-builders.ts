// The code that turns complex objects into triangles or compounds, and expands generators and polygons. It loads
// on demand, because a scene of meshes and quadrics needs none of it.
import { CellwalkError, problemError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { centerOf } from '../core/math/box.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath, type Path } from '../core/validation.js';
import { usesMarchingCubes } from '../scene/field-schema.js';
import { bodyOf, compoundExtent, type Body, type SceneLookups } from './compound/body.js';
import { marchCubes } from './compound/marching-cubes.js';
import { coreBoxOf, packCompound } from './compound/pack.js';
import { generate } from './generators.js';
import type { ComplexObject, ExpandedObject, PackableBody, PreparedShape } from './geometry.js';
import { expandPointsOrLines } from './points-and-lines.js';
import { plannedTriangles, tessellateSubdivision } from './subdivision/subdivide.js';
import type { Tessellation } from './tessellation/mesh-builder.js';
import { tessellatePatch } from './tessellation/patch.js';
import { tessellateCurve } from './tessellation/tube.js';

export { outlineOfFormula } from '../geometry/formula/operations.js';
export { triangulate } from '../geometry/polygon.js';

export const expandObject = (object: ExpandedObject) =>
  object.type === 'generator' ? generate(object) : expandPointsOrLines(object);

const atPath = (path: Path, error: unknown) =>
  error instanceof CellwalkError
    ? problemError([{ path: formatPath(path), message: error.message }], error.code)
    : error;

/**
 * Calls `prepare` on each object. Each may be within its own limit while their total is not, so the triangles that are
 * known beforehand are added up first, and the others as they are made.
 */
export function* prepareEach(
  objects: [ComplexObject, Path][],
  prepare: (object: ComplexObject) => Coroutine<PreparedShape>,
): Coroutine<void> {
  const planned = objects.map(([object, path]) => {
    try {
      return object.type === 'subdivision' ? plannedTriangles(object) : 0;
    } catch (error) {
      throw atPath(path, error);
    }
  });
  let total = 0;
  const add = (triangles: number) => {
    if ((total += triangles) <= LIMITS.primitives) return;
    const message = `the tessellated shapes need at least ${formatCount(total)} triangles, over the limit of ${formatCount(LIMITS.primitives)} primitives; ask for less detail, or place repeated shapes as instances`;
    throw problemError([{ path: 'objects', message }], 'limit-exceeded');
  };
  add(planned.reduce((sum, count) => sum + count, 0));
  for (const [index, [object, path]] of objects.entries()) {
    let shape: PreparedShape;
    try {
      shape = yield* progressRange(index / objects.length, (index + 1) / objects.length, prepare(object));
    } catch (error) {
      throw atPath(path, error);
    }
    if ('indices' in shape) add(shape.indices.length / 3 - planned[index]);
  }
}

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
