// The triangles of a geometry as they were at one moment, and a cache that reads them again only after a change.
import type { BufferGeometry, Mesh } from 'three';
import { Ray } from '../../geometry/shapes/ray.js';
import { attributeOf, versionOf, type Attribute, type Floats } from '../mesh/attributes.js';
import type { Copy } from '../mesh/copies.js';
import { morphTargetsOf, readPosed, type Pose } from '../mesh/pose.js';
import {
  rangesOf,
  triangleCountOf,
  trianglesOf,
  type DrawnRange,
  type Triangles,
} from '../mesh/triangles.js';
import { CandidateTree } from './candidate-tree.js';

const scratchRay = new Ray();

export class Shape {
  readonly tree: CandidateTree;
  /** Each triangle's index into the mesh's list of materials. It is undefined if the mesh has a single material. */
  readonly materialIndices?: Uint32Array;

  constructor(
    readonly geometry: BufferGeometry,
    readonly triangles: Triangles,
    readonly positions: Floats,
    groups: DrawnRange[] | undefined,
  ) {
    this.tree = new CandidateTree(positions, triangles.corners, 4, scratchRay);
    if (!groups) return;
    this.materialIndices = new Uint32Array(triangles.faces.length);
    let first = 0;
    for (const group of groups)
      this.materialIndices.fill(group.materialIndex, first, (first += triangleCountOf(group)));
  }
}

function isSameList(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return true;
}

/** The values on which a shape depends. While they stay the same, so does the shape. */
interface Inputs {
  triangles: unknown[];
  positions: unknown[];
}

function addAttribute(inputs: unknown[], attribute: Attribute | null | undefined): void {
  if (attribute) inputs.push(attribute, attribute.array, attribute.count, versionOf(attribute));
}

function inputsOf(geometry: BufferGeometry, usesGroups: boolean, { range }: Copy, pose?: Pose): Inputs {
  const position = attributeOf(geometry, 'position');
  const triangles: unknown[] = [geometry, usesGroups, range.start, range.count, position?.count];
  addAttribute(triangles, geometry.index);
  if (usesGroups)
    for (const { start, count, materialIndex } of geometry.groups)
      triangles.push(start, count, materialIndex);
  const positions: unknown[] = [];
  addAttribute(positions, position);
  if (pose) {
    positions.push(geometry.morphTargetsRelative, ...pose.influences);
    for (const target of morphTargetsOf(geometry, 'position')) addAttribute(positions, target);
  }
  if (pose?.skin) {
    for (const name of ['skinIndex', 'skinWeight']) addAttribute(positions, attributeOf(geometry, name));
    for (const matrix of [...pose.skin.bones, pose.skin.bindMatrixInverse]) positions.push(...matrix);
  }
  return { triangles, positions };
}

interface Cached {
  shape: Shape;
  inputs: Inputs;
  /** The number of the last update that checked the inputs. */
  checkedIn: number;
}

export class ShapeCache {
  /** Meshes share the shapes of their geometry, but a mesh in a pose has one of its own. */
  private readonly cached = new WeakMap<BufferGeometry | Mesh, Map<number | string, Cached>>();
  private update = 0;
  private unseen: Shape[] = [];

  /** Begins an update. Returns a list that receives each shape whose triangles are new, rather than just moved. */
  beginUpdate(): Shape[] {
    this.update++;
    return (this.unseen = []);
  }

  shapeOf(mesh: Mesh, copy: Copy, pose: Pose | undefined): Shape {
    const { geometry } = mesh;
    const usesGroups = Array.isArray(mesh.material);
    const owner = pose ? mesh : geometry;
    let variants = this.cached.get(owner);
    if (!variants) this.cached.set(owner, (variants = new Map<number | string, Cached>()));
    const key = copy.geometryId ?? (usesGroups ? 'groups' : 'whole');
    const earlier = variants.get(key);
    if (earlier?.checkedIn === this.update) return earlier.shape;

    const inputs = inputsOf(geometry, usesGroups, copy, pose);
    const hasSameTriangles = earlier !== undefined && isSameList(earlier.inputs.triangles, inputs.triangles);
    if (hasSameTriangles && isSameList(earlier.inputs.positions, inputs.positions)) {
      earlier.checkedIn = this.update;
      return earlier.shape;
    }
    const ranges = rangesOf(geometry, usesGroups, copy.range);
    const triangles = hasSameTriangles ? earlier.shape.triangles : trianglesOf(geometry, ranges);
    const positions = readPosed(geometry, 'position', 3, triangles.vertices, pose) ?? new Float32Array();
    let shape = new Shape(geometry, triangles, positions, usesGroups ? ranges : undefined);
    // A BatchedMesh marks all of its geometries as changed when one of them is.
    if (earlier && isSameShape(earlier.shape, shape)) shape = earlier.shape;
    else if (!hasSameTriangles) this.unseen.push(shape);
    variants.set(key, { shape, inputs, checkedIn: this.update });
    return shape;
  }
}

const isSameShape = (a: Shape, b: Shape) =>
  a.geometry === b.geometry &&
  isSameList(a.positions, b.positions) &&
  isSameList(a.materialIndices ?? [], b.materialIndices ?? []) &&
  (['vertices', 'corners', 'faces'] as const).every((key) => isSameList(a.triangles[key], b.triangles[key]));
