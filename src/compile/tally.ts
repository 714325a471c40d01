// What each object adds to the scene. An update subtracts an object's old tally and adds its new one, and so need not
// look at the other objects.
import { boundsOf, emptyBox, isEmptyBox, type Bounds } from '../core/math/box.js';

/** The contents of one object, of one BLAS, or of all visible objects. */
export class Tally {
  /** The bounds, in the order of a `Box`. A typed array would take several times the memory. */
  readonly box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  /** These include the contents of instances. */
  primitives = 0;
  triangles = 0;
  solids = 0;
  instances = 0;
  /** The primitives in rotated instances, whose tight bounds are slow to find. */
  rotated = 0;
  /** The meshes that do not close within their object, and their boundary hash (see closed-meshes.ts). */
  openMeshes = 0;
  boundaryHash = 0;

  get bounds(): Bounds | null {
    const box = emptyBox();
    box.set(this.box);
    return isEmptyBox(box) ? null : boundsOf(box);
  }

  /** Whether the open meshes form one closed surface together. */
  get closes(): boolean {
    return this.openMeshes > 0 && this.boundaryHash === 0;
  }

  add(other: Tally): this {
    this.includeBox(other.box);
    return this.addCounts(other, 1);
  }

  /** With a `sign` of -1 it subtracts. The box stays as it is. */
  addCounts(other: Tally, sign: 1 | -1): this {
    this.primitives += sign * other.primitives;
    this.triangles += sign * other.triangles;
    this.solids += sign * other.solids;
    this.instances += sign * other.instances;
    this.rotated += sign * other.rotated;
    this.openMeshes += sign * other.openMeshes;
    this.boundaryHash ^= other.boundaryHash;
    return this;
  }

  includeBox(other: ArrayLike<number>): void {
    const { box } = this;
    for (let axis = 0; axis < 3; axis++) {
      if (other[axis] < box[axis]) box[axis] = other[axis];
      if (other[axis + 3] > box[axis + 3]) box[axis + 3] = other[axis + 3];
    }
  }
}

/** An entry of the scene's `objects` whose primitives have been packed. */
export class PackedObject extends Tally {
  /** The number of its primitives in the TLAS, where an instance is one. */
  stored = 0;

  /** `slot` is the offset of its object record. */
  constructor(readonly slot: number) {
    super();
  }
}
