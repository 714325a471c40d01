// Converts a whole scene to triangle meshes, for export to other programs.
import { problemError, type Problem } from '../core/errors.js';
import { formatCount, quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { compose, IDENTITY, type Affine } from '../core/math/affine.js';
import { emptyBox } from '../core/math/box.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import { box } from '../geometry/shapes/box.js';
import type { SceneData } from '../scene/schema.js';
import { CompileCache } from './cache.js';
import type { Body } from './compound/body.js';
import { clippedQuadric } from './compound/clipped-quadric.js';
import { marchCubes } from './compound/marching-cubes.js';
import type { StandaloneSolid } from './exact-shapes.js';
import { flatten, isHidden, selectionOf } from './flatten.js';
import { isMesh, solidExtent, triangleCount, type Geometry, type Mesh } from './geometry.js';
import { polylinesOf, profileOf } from './proximity/profile.js';
import { cubeMesh } from './tessellation/cube.js';
import { lathe } from './tessellation/lathe.js';
import type { Tessellation } from './tessellation/mesh-builder.js';

export interface TessellationOptions {
  /** The number of sides of a circle in a sphere, cylinder, cone, disk or torus. It must be a multiple of 4. */
  sides: number;
  /** The resolution of marching cubes, for solids that have no direct tessellation. */
  resolution: number;
}

export interface SceneTriangles {
  /** Each mesh, with the index in the scene's `objects` of the entry that it comes from. */
  meshes: { object: number; mesh: Mesh }[];
  /** Warnings about the objects that have no mesh. */
  leftOut: Problem[];
  /** Warnings about the objects whose mesh comes from marching cubes. */
  approximated: Problem[];
}

/** Tessellates a sphere, ellipsoid, torus, disk, box or cone. Returns undefined for any other shape. */
function tessellateExactShape(solid: StandaloneSolid, sides: number): Mesh | undefined {
  if (solid.shape === box) return { ...cubeMesh(), placement: solid.placement };
  const revolved = profileOf(solid);
  return revolved && { ...lathe(polylinesOf(revolved.profile, sides), sides), placement: revolved.placement };
}

export function* trianglesOf(
  scene: SceneData,
  { sides, resolution }: TessellationOptions,
): Coroutine<SceneTriangles> {
  const { shapes, instances, blases } = yield* progressRange(
    0,
    0.5,
    flatten(
      scene,
      new CompileCache(),
      selectionOf(scene, (object) => !isHidden(object)),
    ),
  );
  const result: SceneTriangles = { meshes: [], leftOut: [], approximated: [] };
  /** The results of marching cubes, so that an instanced solid is meshed only once. */
  const marched = new Map<Body | StandaloneSolid, Tessellation>();
  let triangles = 0;

  function* add(geometry: Geometry, outer: Affine, object: number): Coroutine<void> {
    const { name, type } = scene.objects[object];
    const note = (message: string): Problem => ({
      path: formatPath(['objects', object]),
      message: `${name === undefined ? type : `${type} ${quote(name)}`}: ${message}`,
    });
    let mesh = isMesh(geometry)
      ? geometry
      : 'shape' in geometry
        ? tessellateExactShape(geometry, sides)
        : undefined;
    if (!mesh && !isMesh(geometry)) {
      if (!solidExtent(geometry, emptyBox())) {
        result.leftOut.push(
          note(`left out an unbounded ${'shape' in geometry ? geometry.shape.name : 'solid'}`),
        );
        return;
      }
      const key = 'body' in geometry ? geometry.body : geometry;
      const cubes =
        marched.get(key) ?? (yield* marchCubes('tree' in key ? key : clippedQuadric(key), { resolution }));
      marched.set(key, cubes);
      if (cubes.indices.length === 0)
        result.leftOut.push(
          note(`left out a solid that is empty, or thinner than the cubes at resolution ${resolution}`),
        );
      else
        result.approximated.push(
          note(
            `made by marching cubes at resolution ${resolution}, which rounds off edges and closes it at its bounds`,
          ),
        );
      mesh = { ...cubes, placement: geometry.placement };
    }
    if (!mesh || triangleCount(mesh) === 0) return;
    if (mesh.deferred)
      mesh = { ...(yield* progressRange(0.5, 0.5, mesh.deferred.finish())), placement: mesh.placement };
    if ((triangles += triangleCount(mesh)) > LIMITS.primitives)
      throw problemError(
        [note(`it takes the scene over the limit of ${formatCount(LIMITS.primitives)} triangles`)],
        'limit-exceeded',
      );
    result.meshes.push({ object, mesh: { ...mesh, placement: compose(outer, mesh.placement) } });
    yield 0.5;
  }

  for (const { geometry, object } of shapes) yield* add(geometry, IDENTITY, object);
  for (const { blas, placement, object } of instances)
    for (const { geometry } of blases[blas].shapes) yield* add(geometry, placement, object);
  result.meshes.sort((a, b) => a.object - b.object);
  return result;
}
