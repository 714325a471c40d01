// Finds the meshes that enclose a volume. A mesh is closed if each edge is used an even number of times. The XOR
// of the hashes of all its edges, called its boundary hash here, is then 0.
import { hash } from '../core/math/random.js';
import { PART } from '../geometry/part.js';
import { snapped } from '../geometry/shapes/snap.js';

export interface MeshBoundary {
  /** The offset of the mesh's part in `surfaces`. */
  part: number;
  object: number;
  boundaryHash: number;
}

const snappedValue = new Float32Array(1);
const snappedBits = new Int32Array(snappedValue.buffer);

export const FIRST_KEY = 0x9e3779b9 | 0;

/**
 * A vertex's key is `FIRST_KEY` extended by each of its coordinates. An edge is identified by the keys of its ends, so
 * a seam of duplicated vertices is not a boundary.
 */
export function extendKey(key: number, coordinate: number): number {
  snappedValue[0] = snapped(coordinate);
  return hash(key ^ snappedBits[0]) | 0;
}

/** Returns the boundary hash of one triangle, given the keys of its vertices. */
export const boundaryHashOf = (a: number, b: number, c: number): number =>
  a !== b && b !== c && c !== a ? hash((a + b) | 0) ^ hash((b + c) | 0) ^ hash((c + a) | 0) : 0;

/**
 * Sets the SOLID_ID of every mesh that encloses a volume, and returns the number of solids. It tries each mesh
 * alone, then the remaining meshes of each object together, and then all remaining meshes together.
 */
export function markClosedMeshes(meshes: MeshBoundary[], surfaces: Uint32Array): number {
  let open = meshes;
  let solids = 0;
  for (const keyOf of [(mesh: MeshBoundary) => mesh.part, (mesh: MeshBoundary) => mesh.object, () => 0]) {
    const stillOpen: MeshBoundary[] = [];
    for (let first = 0, end = 0; first < open.length; first = end) {
      let boundaryHash = 0;
      while (end < open.length && keyOf(open[end]) === keyOf(open[first]))
        boundaryHash ^= open[end++].boundaryHash;
      if (boundaryHash === 0) solids++;
      for (let member = first; member < end; member++) {
        if (boundaryHash === 0) surfaces[open[member].part + PART.SOLID_ID] = solids;
        else stillOpen.push(open[member]);
      }
    }
    open = stillOpen;
  }
  return solids;
}
