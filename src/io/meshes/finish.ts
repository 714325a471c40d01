// The work on a model's meshes that only a picture, an export or a program that reads the arrays needs.
import { progressRange, type Coroutine } from '../../core/task.js';
import { inOrderOfUse, splitMesh, type TriangleMesh } from './assemble.js';
import { withNormals } from './normals.js';
import { SMOOTHING } from './polygons.js';

/** A mesh as its file gives it. It is plain data, so that a worker can return it. */
export interface MeshSource {
  mesh: TriangleMesh;
  /** Whether the vertices have yet to be numbered in the order in which the triangles use them. */
  needsRenumbering?: boolean;
  creaseAngle?: number;
  /** The smoothing group of each triangle. */
  groups?: Int32Array;
  /** The triangles of each part, if the mesh is split by material. Normals are smoothed across the parts. */
  parts?: Uint32Array[];
}

export interface Unfinished {
  source: MeshSource;
  /** The parts of the mesh, without normals. */
  bareMeshes: TriangleMesh[];
}

/** Whether a loaded mesh lists the face of each triangle, as it does for every format that has polygons. */
export const hasFaces = ({ mesh, needsRenumbering = false }: MeshSource): boolean =>
  needsRenumbering || mesh.faceIds !== undefined;

const staysFlat = ({ mesh, groups, creaseAngle }: MeshSource) =>
  !mesh.normals && (groups ? groups.every((group) => group === SMOOTHING.FLAT) : creaseAngle === 0);

/**
 * Returns the meshes that go into a scene's description. If they are to have normals, they are bare, and what finishes
 * them is added to `unfinished`.
 */
export function* startMeshes(source: MeshSource, unfinished: Unfinished[]): Coroutine<TriangleMesh[]> {
  if (staysFlat(source))
    return (yield* finishMeshes(source)).map((mesh) => exposedArrays(mesh, hasFaces(source)));
  const bareMeshes = yield* splitMesh({ ...source.mesh, normals: undefined }, source.parts);
  unfinished.push({ source, bareMeshes });
  return bareMeshes;
}

/** Returns the parts with their normals. It changes nothing in `source`, so it can be abandoned halfway. */
export function* finishMeshes(source: MeshSource): Coroutine<TriangleMesh[]> {
  const { mesh, creaseAngle, groups, parts } = source;
  const own = source.needsRenumbering
    ? yield* progressRange(0, 0.1, inOrderOfUse(mesh))
    : { ...mesh, indices: mesh.indices.slice() };
  const whole = staysFlat(source)
    ? own
    : yield* progressRange(0.1, 0.9, withNormals(own, creaseAngle, groups));
  return yield* progressRange(0.9, 1, splitMesh(whole, parts));
}

/** Returns copies of a finished mesh's arrays, with the types that programs get. */
export function exposedArrays(mesh: TriangleMesh, hasFaceIds: boolean): TriangleMesh {
  const { positions, indices, normals, uvs, colors, faceIds, vertexIds } = mesh;
  const countUpTo = (count: number) => new Uint32Array(count).map((_, index) => index);
  return {
    positions: new Float64Array(positions),
    indices: indices.slice(),
    normals: normals?.slice(),
    uvs: uvs?.slice(),
    colors: colors?.slice(),
    ...(hasFaceIds && { faceIds: faceIds?.slice() ?? countUpTo(indices.length / 3) }),
    vertexIds: vertexIds?.slice() ?? countUpTo(positions.length / 3),
  };
}
