// What a raycaster knows of a three.js scene, as of its last update.
import { BatchedMesh, InstancedMesh, Mesh, Object3D, SkinnedMesh } from 'three';
import { isEmptyBox } from '../../core/math/box.js';
import { is, isAffine, updateMatrices } from '../kinds.js';
import { attributeOf, isReadable } from '../mesh/attributes.js';
import { copyFieldOf, forEachCopy, type Copy } from '../mesh/copies.js';
import { poseOf } from '../mesh/pose.js';
import { ShapeCache, type Shape } from './shape.js';
import { TopLevel, type Placement } from './top-level.js';

interface Entry {
  /** The placements of a mesh that the trees hold, by their ids. It is undefined for any other object. */
  placements?: (Placement | undefined)[];
  /** For an InstancedMesh, the values on which its placements depend. */
  inputs?: unknown[];
  /** The number of the last update that found the object. */
  seenIn: number;
}

const inherits = <Method extends string>(
  object: Record<Method, unknown>,
  method: Method,
  { prototype }: { prototype: Record<Method, unknown> },
) => object[method] === prototype[method];

/** Whether the trees can stand in for the object's `raycast`: it is three.js's own, and the triangles can be read. */
function isTraceable(object: Object3D): object is Mesh {
  if (!is(object, 'Mesh')) return false;
  const isOwnRaycast =
    inherits(object, 'raycast', Mesh) ||
    inherits(object, 'raycast', InstancedMesh) ||
    inherits(object, 'raycast', BatchedMesh) ||
    inherits(object, 'raycast', SkinnedMesh);
  const { geometry } = object;
  return (
    isOwnRaycast &&
    (inherits(object, 'getVertexPosition', Mesh) || inherits(object, 'getVertexPosition', SkinnedMesh)) &&
    attributeOf(geometry, 'position') !== undefined &&
    (!geometry.index || isReadable(geometry.index)) &&
    isAffine(object.matrixWorld)
  );
}

export class Snapshot {
  readonly top = new TopLevel();
  private readonly entries = new Map<Object3D, Entry>();
  private readonly shapes = new ShapeCache();
  private readonly others = new Set<Object3D>();
  private sortedOthers?: Object3D[];
  private updates = 0;

  constructor(private readonly root: Object3D) {}

  has(object: Object3D): boolean {
    return this.entries.has(object);
  }

  /** Whether the trees hold the object's triangles. */
  traces(object: Object3D): boolean {
    return this.entries.get(object)?.placements !== undefined;
  }

  /** The objects that are left to their own `raycast`. Each comes after its ancestors. */
  get selfCasting(): Object3D[] {
    return (this.sortedOthers ??= [...this.others].sort(
      (a, b) => ancestryOf(a).length - ancestryOf(b).length,
    ));
  }

  /** Reads these objects and their descendants again. Returns the shapes whose triangles are new. */
  update(objects: readonly Object3D[]): Shape[] {
    const unseen = this.shapes.beginUpdate();
    const update = ++this.updates;
    this.sortedOthers = undefined;
    // A skinned mesh may come before its bones in the list.
    for (const object of objects) updateMatrices(object);
    for (const object of objects) {
      if (ancestryOf(object).includes(this.root)) object.traverse((inner) => this.read(inner));
      else object.traverse((inner) => this.forget(inner));
    }
    if (objects.includes(this.root))
      this.entries.forEach(({ seenIn }, object) => seenIn === update || this.forget(object));
    this.top.commit();
    return unseen;
  }

  private read(object: Object3D): void {
    let entry = this.entries.get(object);
    if (!entry) this.entries.set(object, (entry = { seenIn: 0 }));
    if (entry.seenIn === this.updates) return;
    entry.seenIn = this.updates;
    if (isTraceable(object)) {
      if (!entry.placements) this.others.delete(object);
      this.place(object, entry);
      return;
    }
    this.removeFrom(entry.placements ?? [], 0, Infinity);
    entry.placements = entry.inputs = undefined;
    if (inherits(object, 'raycast', Object3D)) this.others.delete(object);
    else this.others.add(object);
  }

  private forget(object: Object3D): void {
    this.removeFrom(this.entries.get(object)?.placements ?? [], 0, Infinity);
    this.entries.delete(object);
    this.others.delete(object);
  }

  private place(mesh: Mesh, entry: Entry): void {
    const placements = (entry.placements ??= []);
    // three.js casts rays at instances without their morph targets.
    const pose = copyFieldOf(mesh) ? undefined : poseOf(mesh, mesh.morphTargetInfluences);
    if (is(mesh, 'InstancedMesh') && !this.haveInstancesChanged(mesh, entry)) return;
    let next = 0;
    forEachCopy(mesh, (copy) => {
      const { id, matrix } = copy;
      if (!copy.visible) return;
      const shape = this.shapes.shapeOf(mesh, copy, pose);
      const earlier = placements.at(id);
      const isSame = earlier?.shape === shape && earlier.matrix.equals(matrix);
      this.removeFrom(placements, next, isSame ? id : id + 1);
      next = id + 1;
      if (isSame || !canBeHit(shape, copy)) return;
      this.top.add((placements[id] = { mesh, id, shape, matrix: matrix.clone(), isRemoved: false }));
    });
    this.removeFrom(placements, next, Infinity);
  }

  /** Saves comparing the matrix of every instance in every update. */
  private haveInstancesChanged(mesh: InstancedMesh, entry: Entry): boolean {
    const { geometry, instanceMatrix, count, matrixWorld: matrix } = mesh;
    const shape = this.shapes.shapeOf(
      mesh,
      { id: 0, matrix, range: geometry.drawRange, visible: true },
      undefined,
    );
    const inputs = [
      shape,
      instanceMatrix,
      instanceMatrix.array,
      instanceMatrix.version,
      count,
      ...matrix.elements,
    ];
    const earlier = entry.inputs;
    entry.inputs = inputs;
    return inputs.some((input, index) => input !== earlier?.[index]);
  }

  private removeFrom(placements: (Placement | undefined)[], first: number, end: number): void {
    for (let id = first; id < Math.min(end, placements.length); id++) {
      const placement = placements[id];
      if (placement) this.top.remove(placement);
      placements[id] = undefined;
    }
  }
}

/** A scale of zero is a common way to hide an instance. three.js cannot invert such a matrix either. */
function canBeHit({ tree }: Shape, { matrix }: Copy): boolean {
  const determinant = matrix.determinant();
  return !isEmptyBox(tree.bounds) && determinant !== 0 && Number.isFinite(determinant);
}

/** Lists an object and its ancestors, the outermost first. */
export function ancestryOf(object: Object3D): Object3D[] {
  const path = [];
  for (let node: Object3D | null = object; node; node = node.parent) path.push(node);
  return path.reverse();
}
