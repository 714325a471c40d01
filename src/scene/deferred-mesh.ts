// A mesh from a model file gets its shading normals only when something needs them. Making them splits the vertices on
// creases, so all of the mesh's arrays change with them. In a loaded scene those arrays are therefore getters (see
// io/meshes/deferring.ts), and code that needs no normals must go round the getters with `deferredOf`.
import type { Coroutine } from '../core/task.js';

export interface MeshArrays {
  positions: ArrayLike<number>;
  /** Three vertex indices per triangle. If absent, every three consecutive vertices form a triangle. */
  indices?: ArrayLike<number>;
  normals?: ArrayLike<number>;
  uvs?: ArrayLike<number>;
  /** Three or four numbers per vertex. */
  colors?: ArrayLike<number>;
  /** Four numbers per corner of a triangle: a tangent, and the sign of its bitangent. */
  cornerTangents?: ArrayLike<number>;
  /** For each corner of a triangle, two numbers for each further set of uvs. */
  cornerUvs?: ArrayLike<number>;
  /** For each triangle, the face that a hit reports. The default is the triangle's own index. */
  faceIds?: ArrayLike<number>;
  /** For each vertex, its index in the model file. The default is the vertex's own index. */
  vertexIds?: ArrayLike<number>;
  /** The names of the mesh's parts, such as the groups of an OBJ file. Without them, the mesh is one part. */
  partNames?: string[];
  /** For each triangle, an index into `partNames`. The default is 0. */
  partIds?: ArrayLike<number>;
}

export interface DeferredMesh {
  /** The mesh without normals. */
  bare: MeshArrays;
  /** Returns the same triangles in the same order, with normals. Only the first call does any work. */
  finish(): Coroutine<MeshArrays>;
  /** Returns a plain copy of `owner` for the schema to read, with the bare arrays in place of the getters. */
  standIn(owner: object): object;
  /** Replaces the arrays of a validated stand-in with getters, which share nothing that a program can change. */
  restore(copy: object): void;
}

/** For the getter of each deferred `normals`, the function that answers `deferredOf`. */
export const deferringGetters = new WeakMap<object, (owner: object) => DeferredMesh | undefined>();

/** Returns the mesh behind an object's getters, unless a program has seen its arrays and may have changed them. */
export function deferredOf(object: object): DeferredMesh | undefined {
  const property: { get?: object } | undefined = Object.getOwnPropertyDescriptor(object, 'normals');
  return property?.get && deferringGetters.get(property.get)?.(object);
}
