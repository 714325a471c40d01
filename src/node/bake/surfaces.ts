// Lists the meshes of a scene in world space, in the order of its description, with all of their vertices.
import { isHidden } from '../../compile/flatten.js';
import type { Mesh } from '../../compile/geometry.js';
import { trianglesOf, type TessellationOptions } from '../../compile/triangles.js';
import { formatProblem } from '../../core/errors.js';
import { determinant, normalMap, transformPoint, transformVector } from '../../core/math/affine.js';
import { normalize, readVec3, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import type { SceneObject } from '../../scene/object-schema.js';
import type { SceneData } from '../../scene/schema.js';

export interface Surface {
  /** The index in the scene's `objects`. */
  object: number;
  positions: Float64Array;
  /** Three vertices per triangle, anticlockwise when seen from outside. */
  indices: Uint32Array;
  /** The true normals, if the mesh only stands for the shape that is traced. */
  normals?: Float64Array;
}

const DEFAULT_MASK = 1;

/**
 * Leaves out what `mask` does not see. Instances become groups, because the same definition may be seen through one
 * instance and not through another, and because flattening keeps the order of a group.
 */
function seenPart(scene: SceneData, object: SceneObject, mask: number, outerMask: number): SceneObject {
  const own = object.mask ?? outerMask;
  const children =
    object.type === 'group'
      ? object.children
      : object.type === 'instance'
        ? [scene.definitions[object.of]]
        : undefined;
  if (isHidden(object) || (!children && !(own & mask))) return { type: 'group', children: [] };
  if (!children) return object;
  const { name, transform } = object;
  return {
    type: 'group',
    name,
    transform,
    children: children.map((child) => seenPart(scene, child, mask, own)),
  };
}

function mapVectors(values: ArrayLike<number>, map: (vector: Vec3) => Vec3): Float64Array {
  const mapped = new Float64Array(values.length);
  for (let at = 0; at < values.length; at += 3) mapped.set(map(readVec3(values, at)), at);
  return mapped;
}

function inWorldSpace({ positions, indices, normals, placement, isSmooth }: Mesh): Omit<Surface, 'object'> {
  // A mirroring transform reverses the winding, so two corners are swapped to restore it.
  const order = determinant(placement) < 0 ? [0, 2, 1] : [0, 1, 2];
  const map = normalMap(placement);
  return {
    positions: mapVectors(positions, (point) => transformPoint(placement, point)),
    indices: new Uint32Array(indices?.length ?? positions.length / 3).map((_, corner) => {
      const at = corner - (corner % 3) + order[corner % 3];
      return indices ? indices[at] : at;
    }),
    normals:
      normals && !isSmooth
        ? mapVectors(normals, (normal) => normalize(transformVector(map, normal)))
        : undefined,
  };
}

/** The scene must come from `loadInFileOrder`. */
export function* surfacesOf(
  scene: SceneData,
  options: TessellationOptions & { mask?: number },
): Coroutine<{ surfaces: Surface[]; warnings: string[] }> {
  const objects = scene.objects.map((object) =>
    seenPart(scene, object, options.mask ?? scene.queryMask ?? ALL_BITS, DEFAULT_MASK),
  );
  const { meshes, approximated, leftOut } = yield* trianglesOf({ ...scene, objects }, options);
  const surfaces: Surface[] = [];
  for (const { object, mesh } of meshes) {
    surfaces.push({ object, ...inWorldSpace(mesh) });
    yield 0.5 + (0.5 * surfaces.length) / meshes.length;
  }
  return { surfaces, warnings: [...approximated, ...leftOut].map(formatProblem) };
}
