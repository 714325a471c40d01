// Breaks a scene's objects into pieces: placed meshes and shapes, in world space and in f64.
import { problemError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { compose, IDENTITY, type Affine } from '../../core/math/affine.js';
import {
  emptyBox,
  endlessBox,
  includeBox,
  includeCorners,
  isEmptyBox,
  type Box,
} from '../../core/math/box.js';
import { readVec3 } from '../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { formatPath } from '../../core/validation.js';
import { inherited } from '../../geometry/part.js';
import { DEFAULT_MASK } from '../../geometry/ray-filter.js';
import { box } from '../../geometry/shapes/box.js';
import { plane } from '../../geometry/shapes/plane.js';
import type { SceneObject } from '../../scene/object-schema.js';
import type { SceneData } from '../../scene/schema.js';
import type { CompileCache } from '../cache.js';
import type { Body } from '../compound/body.js';
import { clippedQuadric } from '../compound/clipped-quadric.js';
import { flatten, isHidden, type ShapeIdentity } from '../flatten.js';
import { isMesh, solidExtent, triangleCount, type Geometry, type Mesh } from '../geometry.js';
import { profileOf, type Profile } from './profile.js';
import { SharedMesh } from './shared-mesh.js';

/** What a piece is, in its local space. */
export type Form =
  | { type: 'mesh'; mesh: SharedMesh }
  /** The cube from -1 to 1. */
  | { type: 'box' }
  | { type: 'revolved'; profile: Profile; insideOut: boolean }
  /** A CSG object, a formula, a blob or a quadric, with bounds. */
  | { type: 'compound'; body: Body }
  /** The xy plane. */
  | { type: 'plane' }
  /** Any other shape without bounds. */
  | { type: 'endless' };

export interface Piece {
  form: Form;
  placement: Affine;
  /** Bounds in world space, which may be loose. They are endless if the form is. */
  box: Box;
  object: number;
  /** The number of its part, counted from the first of its object. */
  leaf: number;
  mask: number;
  /** The point or segment that it stands for, if any. */
  primitive?: number;
}

export const isBounded = ({ form }: Piece): boolean => form.type !== 'plane' && form.type !== 'endless';

export function boxOfPieces(pieces: readonly Piece[]): Box {
  const whole = emptyBox();
  for (const piece of pieces) includeBox(whole, piece.box);
  return whole;
}

/** Keeps the pieces of each object until an update changes it, and the meshes for as long as their arrays live. */
export class PieceCache {
  private readonly objects: (
    { source: SceneObject; definitions: SceneData['definitions']; pieces: Piece[] } | undefined
  )[] = [];
  /** By positions, and then by indices: the mesh of each part. */
  private readonly meshes = new WeakMap<object, WeakMap<object, Map<number, SharedMesh>>>();

  constructor(private readonly cache: CompileCache) {}

  /** Returns the pieces of these objects, even of hidden ones. The indices must be in ascending order. */
  *piecesOf(scene: SceneData, indices: readonly number[]): Coroutine<Piece[][]> {
    const { objects, definitions } = scene;
    const lists = indices.map((index) => {
      const known = this.objects[index];
      return known?.source === objects[index] && known.definitions === definitions ? known.pieces : undefined;
    });
    const missing = new Map(
      indices.filter((_, at) => !lists[at]).map((index) => [index, new Array<Piece>()]),
    );
    if (missing.size > 0) yield* this.fill(scene, missing);
    for (const [index, pieces] of missing)
      this.objects[index] = { source: objects[index], definitions, pieces };
    return indices.map((index, at) => lists[at] ?? missing.get(index) ?? []);
  }

  /** Returns the pieces of each object that is not hidden. */
  visiblePieces(scene: SceneData): Coroutine<Piece[][]> {
    return this.piecesOf(
      scene,
      [...scene.objects.keys()].filter((index) => !isHidden(scene.objects[index])),
    );
  }

  private *fill(scene: SceneData, lists: Map<number, Piece[]>): Coroutine<void> {
    const selection = { indices: [...lists.keys()], mayHaveBlas: () => false };
    const { shapes, instances, blases } = yield* progressRange(0, 0, flatten(scene, this.cache, selection));
    let count = shapes.length;
    for (const { blas, object } of instances)
      if ((count += blases[blas].shapes.length) > LIMITS.pieces) {
        const message = `geometric queries take at most ${formatCount(LIMITS.pieces)} placed shapes and meshes; join the small ones of a definition into one mesh`;
        throw problemError([{ path: formatPath(['objects', object]), message }], 'limit-exceeded');
      }
    const add = (geometry: Geometry, outer: Affine, { object, mask: own, leaf: first }: ShapeIdentity) => {
      const mask = inherited(own, (scene.objects[object].mask ?? DEFAULT_MASK) >>> 0);
      const primitive = 'shape' in geometry ? geometry.element?.primitive : undefined;
      for (const [part, shape] of this.shapesOf(geometry, compose(outer, geometry.placement)))
        if (!isEmptyBox(shape.box))
          lists.get(object)?.push({ ...shape, object, leaf: first + part, mask, primitive });
    };
    for (const [done, shape] of shapes.entries()) {
      add(shape.geometry, IDENTITY, shape);
      if (done % 256 === 255) yield 0;
    }
    for (const instance of instances) {
      for (const { geometry, leaf } of blases[instance.blas].shapes)
        add(geometry, instance.placement, { ...instance, leaf: instance.leaf + leaf });
      yield 0;
    }
  }

  /** Returns a shape, or each part of a mesh, with the number of that part. */
  private shapesOf(
    geometry: Geometry,
    placement: Affine,
  ): [number, Pick<Piece, 'form' | 'placement' | 'box'>][] {
    if (isMesh(geometry))
      return [...this.partsOf(geometry)].map(([part, mesh]) => {
        const bounds = emptyBox();
        includeCorners(bounds, placement, readVec3(mesh.box, 0), readVec3(mesh.box, 3));
        return [part, { form: { type: 'mesh', mesh }, placement, box: bounds }];
      });
    const bounds = emptyBox();
    const shape = (form: Form, placed = placement): ReturnType<PieceCache['shapesOf']> => [
      [0, { form, placement: placed, box: bounds }],
    ];
    if (!solidExtent({ ...geometry, placement }, bounds)) {
      bounds.set(endlessBox());
      return shape({ type: 'shape' in geometry && geometry.shape === plane ? 'plane' : 'endless' });
    }
    if ('body' in geometry) return shape({ type: 'compound', body: geometry.body });
    if (geometry.shape === box) return shape({ type: 'box' });
    const revolved = profileOf({ ...geometry, placement });
    if (!revolved) return shape({ type: 'compound', body: clippedQuadric(geometry) });
    return shape(
      { type: 'revolved', profile: revolved.profile, insideOut: geometry.insideOut ?? false },
      revolved.placement,
    );
  }

  private partsOf(mesh: Mesh): Map<number, SharedMesh> {
    const { positions, indices = positions } = mesh;
    const byIndices = this.meshes.get(positions) ?? new WeakMap<object, Map<number, SharedMesh>>();
    const parts = byIndices.get(indices) ?? splitIntoParts(mesh);
    this.meshes.set(positions, byIndices.set(indices, parts));
    return parts;
  }
}

function splitIntoParts(mesh: Mesh): Map<number, SharedMesh> {
  const { positions, indices, faceIds, partIds } = mesh;
  if (triangleCount(mesh) === 0) return new Map();
  const triangles = new Map<number, number[]>();
  for (let triangle = 0; partIds && triangle < partIds.length; triangle++)
    if (!triangles.get(partIds[triangle])?.push(triangle)) triangles.set(partIds[triangle], [triangle]);
  if (triangles.size <= 1) return new Map([[partIds?.[0] ?? 0, new SharedMesh(mesh)]]);

  const numbers = new Int32Array(positions.length / 3).fill(-1);
  const meshOf = (chosen: number[]) => {
    const vertices: number[] = [];
    const corners = new Uint32Array(3 * chosen.length).map((_, at) => {
      const corner = 3 * chosen[Math.floor(at / 3)] + (at % 3);
      const vertex = indices ? indices[corner] : corner;
      if (numbers[vertex] < 0) numbers[vertex] = vertices.push(vertex) - 1;
      return numbers[vertex];
    });
    for (const vertex of vertices) numbers[vertex] = -1;
    const own = new (positions instanceof Float32Array ? Float32Array : Float64Array)(3 * vertices.length);
    for (let at = 0; at < own.length; at++) own[at] = positions[3 * vertices[Math.floor(at / 3)] + (at % 3)];
    return new SharedMesh({
      positions: own,
      indices: corners,
      faceIds: Uint32Array.from(chosen, (triangle) => (faceIds ? faceIds[triangle] : triangle)),
    });
  };
  return new Map([...triangles].map(([part, chosen]) => [part, meshOf(chosen)]));
}
