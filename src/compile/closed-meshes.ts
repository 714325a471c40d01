// Finds the meshes that enclose a volume. A mesh is closed if each edge is used an even number of times. The XOR
// of the hashes of all its edges, called its boundary hash here, is then 0.
import { hash } from '../core/math/random.js';
import { PART } from '../geometry/part.js';
import { snapped } from '../geometry/shapes/snap.js';
import type { Tally } from './tally.js';

export interface MeshBoundary {
  /** The offset of the mesh's part in `surfaces`. */
  part: number;
  /** The tally of its object. */
  owner: Tally;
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

/** Gives the meshes of one closed surface the same SOLID_ID. No other part has the offset of the first. */
export function markAsSolid(meshes: MeshBoundary[], surfaces: Uint32Array): void {
  for (const { part } of meshes) surfaces[part + PART.SOLID_ID] = meshes[0].part + 1;
}

/**
 * Marks and counts the meshes that enclose a volume. It tries each mesh alone, and then the remaining meshes of each
 * object together. Returns those that are still open, which may yet close with those of other objects.
 */
export function markClosedMeshes(meshes: MeshBoundary[], surfaces: Uint32Array): MeshBoundary[] {
  let open = meshes;
  for (const key of ['part', 'owner'] as const) {
    const stillOpen: MeshBoundary[] = [];
    for (let first = 0, end = 0; first < open.length; first = end) {
      let boundaryHash = 0;
      while (end < open.length && open[end][key] === open[first][key])
        boundaryHash ^= open[end++].boundaryHash;
      if (boundaryHash === 0) {
        markAsSolid(open.slice(first, end), surfaces);
        open[first].owner.solids++;
      } else for (let member = first; member < end; member++) stillOpen.push(open[member]);
    }
    open = stillOpen;
  }
  for (const { owner, boundaryHash } of open) {
    owner.openMeshes++;
    owner.boundaryHash ^= boundaryHash;
  }
  return open;
}
