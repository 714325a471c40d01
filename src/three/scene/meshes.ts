// Converts meshes to objects. Triangles that are placed more than once become a definition, and its instances.
import { Color, Mesh, Vector4, type BufferGeometry, type Material, type Matrix4 } from 'three';
import { LIMITS } from '../../core/limits.js';
import { isSingular } from '../../core/math/affine.js';
import { cross, magnitude, readVec3 } from '../../core/math/vec3.js';
import { parentFromObject } from '../../scene/transform.js';
import type { ObjectFields } from '../../scene/types/object-fields.js';
import type { ObjectDescription } from '../../scene/types/objects.js';
import type { MeshDescription } from '../../scene/types/shapes.js';
import { hasFlag, is, isAffine } from '../kinds.js';
import { attributeOf, isReadable } from '../mesh/attributes.js';
import { copyFieldOf, forEachCopy, type Copy } from '../mesh/copies.js';
import { morphTargetsOf, poseOf, type Pose } from '../mesh/pose.js';
import { rangesOf, type Range } from '../mesh/triangles.js';
import { describeTriangles } from './geometry.js';
import type { MaterialTable, TableEntry } from './material-table.js';
import { isUnseen } from './materials.js';
import type { ThreeSource } from './types.js';
import type { Warnings } from './warnings.js';

/** The triangles of a geometry that have one material. */
interface Piece {
  name: string;
  mesh: MeshDescription;
  uses: number;
  /** Its key in the definitions, once it has one. */
  key?: string;
}

interface ShadedPiece {
  piece: Piece;
  entry: TableEntry;
}

interface Placed {
  source: ThreeSource;
  fields: ObjectFields;
  pieces: { piece: Piece; material: string }[];
}

export class MeshConverter {
  private readonly placed: Placed[] = [];
  private readonly shared = new Map<BufferGeometry, Map<string, Piece | undefined>>();

  constructor(
    private readonly materials: MaterialTable,
    private readonly overrideMaterial: Material | null,
    private readonly warnings: Warnings,
    private readonly newKey: (name: string) => string,
  ) {}

  /** `fields` are those that all of the mesh's objects get. */
  add(mesh: Mesh, fields: ObjectFields): void {
    const { geometry } = mesh;
    const warn = this.warnings.about(mesh);
    if (!attributeOf(geometry, 'position') || (geometry.index && !isReadable(geometry.index))) {
      if (geometry.hasAttribute('position')) warn('it is left out, because only the GPU has its vertices');
      return;
    }
    if (hasFlag(geometry, 'InstancedBufferGeometry'))
      warn('it is traced once, because only a shader can place the copies of an InstancedBufferGeometry');
    const isHidden = [mesh.material].flat().every((material) => isUnseen(this.replace(material)));
    const pose = poseOf(mesh, mesh.morphTargetInfluences);
    const field = copyFieldOf(mesh);
    const common = new Map<number | undefined, ShadedPiece[]>();

    forEachCopy(mesh, (copy) => {
      const { id, geometryId } = copy;
      const placing = placingOf(copy.matrix);
      if (placing === 'broken') warn('it is hidden where its matrix is not finite');
      const isBaked = placing === 'vertices';
      const isUnplaced = !isBaked && placing !== 'transform';
      const ownPose = instancePoseOf(mesh, id);
      let pieces = !isBaked && !ownPose ? common.get(geometryId) : undefined;
      if (!pieces) {
        pieces = this.piecesOf(mesh, copy, isHidden, ownPose ?? pose, isBaked);
        if (!isBaked && !ownPose) common.set(geometryId, pieces);
      }
      if (pieces.length === 0) return;
      const tint = tintOf(mesh, id);
      for (const { piece } of pieces) piece.uses++;
      this.placed.push({
        source: { object: mesh, ...(field && { [field]: id }) },
        fields: {
          ...fields,
          ...(mesh.name && { name: field ? `${mesh.name}[${id}]` : mesh.name }),
          ...(placing === 'transform' && { transform: { matrix: copy.matrix.toArray() } }),
          // A hidden object stays where it is, since one that lay far from the others could cost them precision.
          ...(isUnplaced &&
            placing !== 'broken' && { transform: { translate: readVec3(copy.matrix.elements, 12) } }),
          ...((isHidden || isUnplaced || !copy.visible) && { visible: false }),
        },
        pieces: pieces.map(({ piece, entry }) => ({ piece, material: this.materials.keyOf(entry, tint) })),
      });
    });
  }

  finish(): {
    objects: ObjectDescription[];
    definitions: Record<string, ObjectDescription>;
    sources: ThreeSource[];
  } {
    const definitions: Record<string, ObjectDescription> = {};
    const objects = this.placed.map(({ fields, pieces }): ObjectDescription => {
      const children = pieces.map(({ piece, material }): ObjectDescription => {
        if (piece.uses === 1) return { ...piece.mesh, material };
        piece.key ??= this.newKey(piece.name);
        definitions[piece.key] = piece.mesh;
        return { type: 'instance', of: piece.key, material };
      });
      return { ...(children.length === 1 ? children[0] : { type: 'group', children }), ...fields };
    });
    return { objects, definitions, sources: this.placed.map(({ source }) => source) };
  }

  private replace(material: Material): Material {
    return this.overrideMaterial && material.visible && material.allowOverride
      ? this.overrideMaterial
      : material;
  }

  /** Splits a copy by its materials. A mesh that is not hidden as a whole loses the groups that are. */
  private piecesOf(
    mesh: Mesh,
    copy: Copy,
    isHidden: boolean,
    pose: Pose | undefined,
    isBaked: boolean,
  ): ShadedPiece[] {
    const { geometry } = mesh;
    const materials = [mesh.material].flat();
    const rangesByMaterial = new Map<Material, Range[]>();
    for (const { start, count, materialIndex } of rangesOf(
      geometry,
      Array.isArray(mesh.material),
      copy.range,
    )) {
      const own = materials[materialIndex] as Material | undefined;
      const material = own && this.replace(own);
      if (!material || count === 0 || (isUnseen(material) && !isHidden)) continue;
      if (!rangesByMaterial.get(material)?.push({ start, count }))
        rangesByMaterial.set(material, [{ start, count }]);
    }

    const known =
      (pose || isBaked ? undefined : this.shared.get(geometry)) ?? new Map<string, Piece | undefined>();
    if (!pose && !isBaked) this.shared.set(geometry, known);
    return [...rangesByMaterial].flatMap(([material, ranges]) => {
      const entry = this.materials.entryOf(material, geometry);
      const key = JSON.stringify([ranges, entry.needs]);
      if (!known.has(key)) {
        const options = { pose, matrix: isBaked ? copy.matrix : undefined, warn: this.warnings.about(mesh) };
        const triangles = describeTriangles(geometry, ranges, entry.needs, options);
        known.set(key, triangles && { name: geometry.name || geometry.type, mesh: triangles, uses: 0 });
      }
      const piece = known.get(key);
      return piece ? [{ piece, entry }] : [];
    });
  }
}

/**
 * Says how a matrix places a mesh. A cellwalk transform must be affine and invertible. Any other matrix is applied to
 * the vertices, unless it leaves no area: a scale of zero is a common way to hide an instance.
 */
function placingOf(matrix: Matrix4): 'transform' | 'vertices' | 'nothing' | 'broken' {
  if (!matrix.elements.every((value) => Math.abs(value) <= LIMITS.coordinate)) return 'broken';
  if (!isAffine(matrix) && matrix.determinant() !== 0) return 'vertices';
  const affine = parentFromObject({ matrix: matrix.elements });
  if (isAffine(matrix) && !isSingular(affine)) return 'transform';
  const { x, y, z } = affine;
  return [cross(x, y), cross(y, z), cross(z, x)].some((normal) => magnitude(normal) > 0)
    ? 'vertices'
    : 'nothing';
}

function instancePoseOf(mesh: Mesh, id: number): Pose | undefined {
  if (!is(mesh, 'InstancedMesh') || !mesh.morphTexture) return undefined;
  const holder = new Mesh(mesh.geometry, mesh.material);
  holder.morphTargetInfluences = morphTargetsOf(mesh.geometry, 'position').map(() => 0);
  mesh.getMorphAt(id, holder);
  return poseOf(holder, holder.morphTargetInfluences);
}

/** Returns an instance's colour, as RGBA. */
function tintOf(mesh: Mesh, id: number): number[] | undefined {
  if (is(mesh, 'InstancedMesh') && mesh.instanceColor) {
    const color = new Color();
    mesh.getColorAt(id, color);
    return [...color.toArray(), 1];
  }
  if (!is(mesh, 'BatchedMesh')) return undefined;
  const color = new Vector4();
  mesh.getColorAt(id, color);
  return color.toArray();
}
