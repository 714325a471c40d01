// Leads from a primitive back to the scene's description: to its entry in `tracer.parts`, and to the vertices of its mesh.
import { partOf } from '../geometry/object-record.js';
import { PART } from '../geometry/part.js';
import { blasIndexOf } from '../geometry/shapes/instance.js';
import { kindOf, recordOf } from '../geometry/shapes/reference.js';
import { INSTANCE_KIND, TRIANGLE_KIND } from '../geometry/shapes/registry.js';
import { TRIANGLE } from '../geometry/shapes/triangle.js';
import { deferredOf, type MeshArrays } from '../scene/deferred-mesh.js';
import { partCounter } from '../scene/parts.js';
import type { SceneData, SceneObject } from '../scene/types/validated.js';
import type { CompileCache } from './cache.js';
import type { PackedScene } from './pack-scene.js';

type MeshIds = Pick<MeshArrays, 'indices' | 'vertexIds' | 'partIds'>;

/** What stays true of a scene through all its updates, and is worked out when a hit first needs it. */
class Numbering {
  /** The number of each object's first part, and then the number of all parts. */
  readonly objectStarts = [0];
  /** The same for the children of a group, counted from the group's first part. */
  readonly childStarts = new WeakMap<SceneObject[], number[]>();
  /** Null stands for a leaf whose triangles, if it has any, do not come from vertices of the description. */
  readonly meshIds = new WeakMap<SceneObject, MeshIds | null>();
}

const numberings = new WeakMap<CompileCache, Numbering>();

/** Identifies the hits in one version of a scene. `find` overwrites the fields, so that it allocates nothing. */
export class HitIdentity {
  /** The index in `tracer.parts`. */
  part = -1;
  /** Whether the hit is on a triangle, even one of a tessellation. */
  isTriangle = false;
  /** The numbers of the triangle's vertices in its model file or its mesh, or -1 for any other shape. */
  readonly vertices = [-1, -1, -1];
  private readonly numbering: Numbering;
  private readonly count: (object: SceneObject) => number;

  constructor(
    private readonly scene: SceneData,
    private readonly packed: PackedScene,
  ) {
    this.numbering = numberings.get(packed.cache) ?? new Numbering();
    numberings.set(packed.cache, this.numbering);
    this.count = partCounter((name) => scene.definitions[name]);
    this.extend(this.numbering.objectStarts, scene.objects);
  }

  get partCount(): number {
    return this.numbering.objectStarts[this.scene.objects.length];
  }

  firstPartOf(object: number): number {
    return this.numbering.objectStarts[object];
  }

  /** Takes the references that a ray holds after a hit. */
  find(reference: number, innerReference: number): this {
    const { tlas, blases } = this.packed;
    const outer = partOf(tlas, reference);
    const object = tlas.surfaces.u32[outer + PART.OBJECT];
    const isInstance = kindOf(reference) === INSTANCE_KIND;
    const level = isInstance ? blases[blasIndexOf(tlas.geometry.f32, recordOf(reference))] : tlas;
    const primitive = isInstance ? innerReference : reference;
    const inner = partOf(level, primitive);
    const { u32 } = level.surfaces;
    const leaf = u32[inner + PART.LEAF] + (isInstance ? tlas.surfaces.u32[outer + PART.LEAF] : 0);

    this.isTriangle = kindOf(primitive) === TRIANGLE_KIND;
    const ids = this.isTriangle ? this.meshIdsOf(this.leafOf(object, leaf)) : null;
    const triangle = ids ? (recordOf(primitive) - u32[inner + PART.FIRST_RECORD]) / TRIANGLE.words : 0;
    this.part = this.numbering.objectStarts[object] + leaf + (ids?.partIds ? ids.partIds[triangle] : 0);
    for (let corner = 0; corner < 3; corner++) {
      const vertex = ids?.indices ? ids.indices[3 * triangle + corner] : 3 * triangle + corner;
      this.vertices[corner] = !ids ? -1 : ids.vertexIds ? ids.vertexIds[vertex] : vertex;
    }
    return this;
  }

  private extend(starts: number[], objects: SceneObject[]): number[] {
    for (let index = starts.length - 1; index < objects.length; index++)
      starts.push(starts[index] + this.count(objects[index]));
    return starts;
  }

  /** Returns the description of the leaf whose first part has this number within its object. */
  private leafOf(object: number, leaf: number): SceneObject {
    const { childStarts } = this.numbering;
    let [item, rest] = [this.scene.objects[object], leaf];
    while (item.type === 'instance' || item.type === 'group') {
      if (item.type === 'instance') {
        item = this.scene.definitions[item.of];
        continue;
      }
      const { children } = item;
      let starts = childStarts.get(children);
      if (!starts) childStarts.set(children, (starts = this.extend([0], children)));
      // The last child that starts at or before the part holds it. Those before it with the same start are empty.
      let [low, high] = [0, children.length - 1];
      while (low < high) {
        const middle = (low + high + 1) >> 1;
        if (starts[middle] <= rest) low = middle;
        else high = middle - 1;
      }
      [item, rest] = [children[low], rest - starts[low]];
    }
    return item;
  }

  private meshIdsOf(leaf: SceneObject): MeshIds | null {
    const { meshIds } = this.numbering;
    let ids = meshIds.get(leaf);
    if (ids !== undefined) return ids;
    if (leaf.type === 'mesh') {
      const { indices, vertexIds } = deferredOf(leaf)?.bare ?? leaf;
      ids = { indices, vertexIds, partIds: leaf.partIds };
    } else
      ids =
        leaf.type === 'triangle' ? { indices: undefined, vertexIds: undefined, partIds: undefined } : null;
    meshIds.set(leaf, ids);
    return ids;
  }
}
