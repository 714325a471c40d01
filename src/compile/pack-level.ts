// Packs one level (the TLAS or a BLAS) into its buffers. `geometry` gets a record per primitive. `surfaces` gets
// a part per shape or instance (see geometry/part.ts), and the vertex attributes of meshes.
import { allocate } from '../core/errors.js';
import { compose, determinant, type Affine } from '../core/math/affine.js';
import { emptyBox } from '../core/math/box.js';
import { roundDown, roundUp } from '../core/math/scalar.js';
import { progressRange, type Coroutine } from '../core/task.js';
import { WordList, wordsOf, type Words } from '../core/words.js';
import { inherited, INHERITED_MATERIAL, PART } from '../geometry/part.js';
import { placeInRenderSpace, toRenderSpace, worldFromRender } from '../geometry/render-space.js';
import { INSTANCE_WORDS, packInstance } from '../geometry/shapes/instance.js';
import { RAY_PADDING } from '../geometry/shapes/ray.js';
import { kindOf, referenceTo } from '../geometry/shapes/reference.js';
import { COMPOUND_KIND, INSTANCE_KIND, KINDS } from '../geometry/shapes/registry.js';
import { RECORD_PART } from '../geometry/shapes/shape.js';
import { TRIANGLE } from '../geometry/shapes/triangle.js';
import type { PackedLevel } from '../geometry/world.js';
import type { DeferredMesh } from '../scene/deferred-mesh.js';
import { AppendingList, extended } from './appending-list.js';
import { computeBounds, type LevelSource } from './bounds.js';
import { markClosedMeshes, type MeshBoundary } from './closed-meshes.js';
import type { PackedCompound } from './compound/pack.js';
import type { Operand } from './compound/tree.js';
import type { FlatShape, ShapeIdentity } from './flatten.js';
import { isMesh, primitiveCount, triangleCount, type Geometry } from './geometry.js';
import { packMesh } from './pack-mesh.js';
import type { Tally } from './tally.js';

/** No record starts at word 0, so that no reference is NO_HIT. */
const FIRST_RECORD = 4;

/** A mesh whose part has no normals yet. */
export interface DeferredPart {
  part: number;
  placement: Affine;
  deferred: DeferredMesh;
  cornerTangents?: ArrayLike<number>;
}

/** The parts that lack normals, by their level's `surfaces`. They are kept apart, because a level is plain data. */
export const deferredParts = new WeakMap<Words, DeferredPart[]>();

/** Returns a mask with one bit for each shape kind among the references. */
function kindsOf(references: Uint32Array): number {
  let bits = 0;
  for (let entry = 0; entry < references.length; entry++) bits |= 1 << kindOf(references[entry]);
  return bits;
}

/** A level without the figures that are summed over its objects, and its meshes that no object closes. */
export interface PackedRecords {
  records: Omit<PackedLevel, 'bounds' | 'primitives' | 'triangles' | 'solids'>;
  open: MeshBoundary[];
}

/** Completes a level with the sum of its visible objects. */
export const levelOf = (records: PackedRecords['records'], total: Tally): PackedLevel => ({
  ...records,
  bounds: total.bounds,
  primitives: total.primitives,
  triangles: total.triangles,
  solids: total.solids + Number(total.closes),
});

/**
 * Chooses the level's render space, rounds its shapes to f32 in that space, and writes their records. With a `base`, the
 * arrays begin with those of the base, and the lists and flags describe only what is new.
 */
export function* packLevel(source: LevelSource): Coroutine<PackedRecords> {
  const { shapes, instances, blases } = source;
  const base = source.base?.level;
  const renderSpace = yield* progressRange(0, 0.2, computeBounds(source));
  const surfaces = base
    ? new AppendingList(base.surfaces)
    : new WordList(PART.WORDS * (shapes.length + instances.length));
  const materials = new Set<number>();
  const addPart = ({ object, material, mask, leaf }: ShapeIdentity, flipped: boolean, encloses: boolean) => {
    const part = surfaces.allocate(PART.WORDS);
    surfaces.u32[part + PART.OBJECT] = object;
    surfaces.u32[part + PART.SLOT] = source.ownerOf(object).slot;
    surfaces.u32[part + PART.MATERIAL] = material;
    surfaces.u32[part + PART.MASK] = mask;
    surfaces.u32[part + PART.LEAF] = leaf;
    surfaces.u32[part + PART.FLIPPED] = Number(flipped);
    surfaces.u32[part + PART.SOLID_ID] = Number(encloses);
    materials.add(material);
    return part;
  };

  // Allocate the geometry buffer. Compounds are packed first, because their size is not known until then.
  const compounds = new Map<Geometry, PackedCompound | undefined>();
  for (const { geometry: item, object, material, mask, leaf } of shapes) {
    if (!('body' in item)) continue;
    const partOf = (operand: Operand) =>
      addPart(
        {
          object,
          material: inherited(item.materials?.[operand.material] ?? INHERITED_MATERIAL, material),
          mask,
          leaf,
        },
        operand.negated,
        false,
      );
    compounds.set(
      item,
      yield* progressRange(0.2, 0.3, item.body.pack(placeInRenderSpace(renderSpace, item.placement), partOf)),
    );
  }
  const wordsFor = (item: Geometry) => {
    if (isMesh(item)) return TRIANGLE.words * triangleCount(item);
    return 'body' in item
      ? (compounds.get(item)?.words.length ?? 0)
      : item.shape.recordWords(item.parameters);
  };
  const firstRecord = base?.geometry.u32.length ?? FIRST_RECORD;
  const words = shapes.reduce(
    (sum, item) => sum + wordsFor(item.geometry),
    firstRecord + INSTANCE_WORDS * instances.length,
  );
  const geometry = base
    ? extended(base.geometry, words)
    : wordsOf(allocate("the scene's geometry", () => new Uint32Array(words)));

  let operandKinds = 0;
  const bounded = new WordList(storedPrimitives(source));
  const unbounded = new WordList(0);
  const meshes: MeshBoundary[] = [];
  const lacking: DeferredPart[] = [];
  const scratch = emptyBox();
  let at = firstRecord;

  // Write the records of the shapes.
  for (const [index, flatShape] of shapes.entries()) {
    const item = flatShape.geometry;
    const placement = placeInRenderSpace(renderSpace, item.placement);
    const progressAt = (word: number) => 0.3 + (0.7 * word) / words;
    const compound = compounds.get(item);
    const owner = source.ownerOf(flatShape.object);
    owner.primitives += primitiveCount(item);
    owner.stored += primitiveCount(item);
    if (isMesh(item)) {
      // A mirroring transform reverses the winding, so flip the normals to keep the outside outside.
      const part = addPart(flatShape, determinant(placement) < 0, false);
      const boundaryHash = yield* progressRange(
        progressAt(at),
        progressAt(at + wordsFor(item)),
        packMesh({ geometry, surfaces, bounded }, item, placement, part, at),
      );
      if (triangleCount(item) > 0) meshes.push({ part, owner, boundaryHash });
      if (item.deferred)
        lacking.push({
          part,
          placement: item.placement,
          deferred: item.deferred,
          cornerTangents: item.cornerTangents,
        });
      owner.triangles += triangleCount(item);
    } else if ('shape' in item) {
      item.shape.pack(geometry, at, placement, item.parameters);
      const part = addPart(flatShape, item.insideOut ?? false, item.encloses);
      geometry.u32[at + RECORD_PART] = part;
      item.element?.pack(surfaces, part);
      const list = item.shape.extent(placement, item.parameters, scratch) ? bounded : unbounded;
      list.push(referenceTo(at, KINDS.indexOf(item.shape)));
      owner.solids += Number(item.encloses);
    } else if (compound) {
      geometry.u32.set(compound.words, at);
      geometry.u32[at + RECORD_PART] = addPart(flatShape, false, true);
      (compound.isBounded ? bounded : unbounded).push(referenceTo(at, COMPOUND_KIND));
      operandKinds |= compound.kinds;
      owner.solids++;
    }
    at += wordsFor(item);
    if (index % 1024 === 0) yield progressAt(at);
  }
  const open = markClosedMeshes(meshes, surfaces.u32);

  // Write the records of the instances.
  const blasBoxes = blases.map(({ level }) => blasBoxOf(level));
  for (const instance of instances) {
    const { blas, placement } = instance;
    const { level: instanced, index } = blases[blas];
    const owner = source.ownerOf(instance.object);
    owner.primitives += instanced.primitives;
    owner.triangles += instanced.triangles;
    owner.solids += instanced.solids;
    owner.instances++;
    owner.stored++;
    if (instanced.bounded.length > 0) {
      packInstance(
        geometry,
        at,
        placeInRenderSpace(renderSpace, compose(placement, worldFromRender(instanced.renderSpace))),
        index,
        blasBoxes[blas],
      );
      geometry.u32[at + RECORD_PART] = addPart(instance, false, instanced.solids > 0);
      bounded.push(referenceTo(at, INSTANCE_KIND));
    }
    at += INSTANCE_WORDS;
  }

  const lists = { bounded: bounded.finish().u32, unbounded: unbounded.finish().u32 };
  const finished = surfaces.finish();
  if (lacking.length > 0) deferredParts.set(finished, lacking);
  const records = {
    renderSpace,
    geometry,
    surfaces: finished,
    ...lists,
    boundedKinds: kindsOf(lists.bounded),
    unboundedKinds: kindsOf(lists.unbounded),
    operandKinds,
    // Normals that come later count too, so that their coming changes no kernel.
    hasAttributes:
      lacking.length > 0 ||
      shapes.some((item) => isMesh(item.geometry) && (item.geometry.normals ?? item.geometry.uvs)),
    hasColors: shapes.some(({ geometry: item }) =>
      isMesh(item) ? item.colors : 'shape' in item && item.element?.hasColor,
    ),
    materials: [...materials],
  };
  return { records, open };
}

/** The number of primitives that a level stores, where an instance is one. */
export const storedPrimitives = ({
  shapes,
  instances = [],
}: {
  shapes: FlatShape[];
  instances?: unknown[];
}): number => shapes.reduce((sum, { geometry }) => sum + primitiveCount(geometry), instances.length);

/** The bounds of a BLAS in its own render space, padded by more than the rounding of packing and intersection. */
function blasBoxOf({ bounds, renderSpace }: PackedLevel): Float64Array {
  if (!bounds) return emptyBox();
  const sides = [...toRenderSpace(renderSpace, bounds.min), ...toRenderSpace(renderSpace, bounds.max)];
  const padding = 4 * RAY_PADDING * Math.max(...sides.map(Math.abs));
  return Float64Array.from(sides, (side, index) =>
    index < 3 ? roundDown(side - padding) : roundUp(side + padding),
  );
}
