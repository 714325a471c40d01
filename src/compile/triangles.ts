// Converts a whole scene to triangle meshes, for export to other programs.
import { problemError, type Problem } from '../core/errors.js';
import { formatCount, quote } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { compose, IDENTITY, rotation, type Affine } from '../core/math/affine.js';
import { boxFromCube, emptyBox } from '../core/math/box.js';
import { addScaled, scale } from '../core/math/vec3.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { formatPath } from '../core/validation.js';
import { box } from '../geometry/shapes/box.js';
import { cone } from '../geometry/shapes/cone.js';
import { disk } from '../geometry/shapes/disk.js';
import { ellipsoid } from '../geometry/shapes/ellipsoid.js';
import { quadric } from '../geometry/shapes/quadric.js';
import { sphere } from '../geometry/shapes/sphere.js';
import { torus } from '../geometry/shapes/torus.js';
import { squareUv } from '../geometry/shapes/uv.js';
import type { SceneData } from '../scene/schema.js';
import { CompileCache } from './cache.js';
import type { Body } from './compound/body.js';
import { marchCubes } from './compound/marching-cubes.js';
import type { StandaloneSolid } from './exact-shapes.js';
import { flatten, isHidden, selectionOf } from './flatten.js';
import { isMesh, solidExtent, triangleCount, type Geometry, type Mesh } from './geometry.js';
import { arc, lathe, line } from './tessellation/lathe.js';
import { MeshBuilder, type Tessellation } from './tessellation/mesh-builder.js';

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

/** Rotates the z axis, about which `lathe` turns, to the y axis, about which the uvs of spheres and tori run. */
const UPRIGHT = rotation([-90, 0, 0]);

/** The cube from -1 to 1. */
function cubeMesh(): Tessellation {
  const mesh = new MeshBuilder();
  for (const [x, y, z] of [0, 1, 2].map((axis) =>
    [1, 2, 3].map((step) => [IDENTITY.x, IDENTITY.y, IDENTITY.z][(axis + step) % 3]),
  )) {
    for (const sign of [-1, 1]) {
      const corner = (u: number, v: number) =>
        mesh.vertex(addScaled(addScaled(scale(z, sign), x, sign * u), y, v), scale(z, sign), squareUv(u, v));
      mesh.quadGrid([-1, 1].map((u) => [corner(u, -1), corner(u, 1)]));
    }
  }
  return mesh.finish();
}

/** Tessellates a sphere, ellipsoid, torus, disk, box or cone. Returns undefined for any other shape. */
function tessellateExactShape(
  { shape, placement, parameters: [first, second, isCapped] }: StandaloneSolid,
  sides: number,
): Mesh | undefined {
  const upright = compose(placement, UPRIGHT);
  if (shape === sphere || shape === ellipsoid)
    return { ...lathe([arc(0, 1, [-90, 90], sides / 2)], sides), placement: upright };
  if (shape === torus)
    return { ...lathe([arc(first, second, [-180, 180], sides)], sides), placement: upright };
  if (shape === disk) return { ...lathe([line([1, 0], [0, 0])], sides), placement };
  if (shape === box) return { ...cubeMesh(), placement };
  if (shape !== cone) return undefined;
  const [bottom, top] = [
    [first - second, -1],
    [first + second, 1],
  ];
  return {
    ...lathe([line(bottom, top), ...(isCapped ? [line([0, -1], bottom), line(top, [0, 1])] : [])], sides),
    placement,
  };
}

/** Expresses a quadric with bounds as its intersection with a box, so that marching cubes can mesh it. */
function clippedQuadric({ shape, parameters }: StandaloneSolid): Body {
  if (shape !== quadric) throw new Error(`tessellateExactShape has no case for the shape ${shape.name}.`);
  const extent = Float64Array.from(parameters.slice(10));
  const plain = { negated: false, material: 0 };
  const children = [
    { ...plain, shape: box, placement: boxFromCube(extent), parameters: [] },
    { ...plain, shape: quadric, placement: IDENTITY, parameters: parameters.slice(0, 10) },
  ];
  return { tree: { all: true, children }, extent };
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
