// Lists the copies of a geometry that a mesh draws: one for a plain mesh, and many for an InstancedMesh or a BatchedMesh.
import { Matrix4, type BatchedMesh, type Mesh } from 'three';
import { is } from '../kinds.js';
import type { Range } from './triangles.js';

export interface Copy {
  /** The `instanceId` or the `batchId`, or 0 for a plain mesh. */
  id: number;
  /** Maps the geometry to world space. The next copy may overwrite it. */
  matrix: Matrix4;
  /** The part of the geometry that is drawn. */
  range: Range;
  /** In a BatchedMesh, the number of the copy's geometry. */
  geometryId?: number;
  /** False for an instance that a BatchedMesh hides. */
  visible: boolean;
}

export function forEachCopy(mesh: Mesh, visit: (copy: Copy) => void): void {
  const { matrixWorld, geometry } = mesh;
  if (is(mesh, 'BatchedMesh')) forEachBatchedCopy(mesh, visit);
  else if (is(mesh, 'InstancedMesh')) {
    const matrix = new Matrix4();
    for (let id = 0; id < Math.min(mesh.count, mesh.instanceMatrix.count); id++) {
      mesh.getMatrixAt(id, matrix);
      visit({ id, matrix: matrix.premultiply(matrixWorld), range: geometry.drawRange, visible: true });
    }
  } else visit({ id: 0, matrix: matrixWorld, range: geometry.drawRange, visible: true });
}

function forEachBatchedCopy(mesh: BatchedMesh, visit: (copy: Copy) => void): void {
  const matrix = new Matrix4();
  const ranges = new Map<number, Range>();
  for (let id = 0, left = mesh.instanceCount; left > 0 && id < mesh.maxInstanceCount; id++) {
    const geometryId = geometryIdAt(mesh, id);
    if (geometryId < 0) continue;
    left--;
    const range = ranges.get(geometryId) ?? mesh.getGeometryRangeAt(geometryId);
    ranges.set(geometryId, range);
    mesh.getMatrixAt(id, matrix);
    const visible = mesh.getVisibleAt(id);
    visit({ id, matrix: matrix.premultiply(mesh.matrixWorld), range, geometryId, visible });
  }
}

/** Returns -1 for a deleted instance. A BatchedMesh tells of one only by throwing. */
function geometryIdAt(mesh: BatchedMesh, id: number): number {
  try {
    return mesh.getGeometryIdAt(id);
  } catch {
    return -1;
  }
}

/** The field by which three.js names a copy in a hit. */
export function copyFieldOf(mesh: Mesh): 'batchId' | 'instanceId' | undefined {
  if (is(mesh, 'BatchedMesh')) return 'batchId';
  return is(mesh, 'InstancedMesh') ? 'instanceId' : undefined;
}
