// The compiled scene, which both back ends trace. It has two levels: each BLAS (bottom-level acceleration structure)
// holds geometry that instances share, and the TLAS (top-level acceleration structure) holds the instances and all
// other primitives. It is plain data, so that it can be posted to a worker.
import type { Bounds } from '../core/math/box.js';
import type { Vec3 } from '../core/math/vec3.js';
import type { Words } from '../core/words.js';
import type { BuiltAccel } from './accel/registry.js';

/** A point p in world space is (p - origin) × scale in render space. The scale is a power of two. */
export interface RenderSpace {
  origin: Vec3;
  scale: number;
}

/**
 * The primitives of the TLAS or of one BLAS, before its acceleration structure is built. Offsets count from the start
 * of the level's own arrays.
 */
export interface PackedLevel {
  renderSpace: RenderSpace;
  /** The records of the primitives, which hold what an intersection test needs. */
  geometry: Words;
  /** The records of the parts, and the vertex attributes that they point to. */
  surfaces: Words;
  /** The references to the primitives that go into the acceleration structure. */
  bounded: Uint32Array<ArrayBuffer>;
  /** The references to primitives without bounds, such as planes. Every ray tests all of these. */
  unbounded: Uint32Array<ArrayBuffer>;
  /** These masks have one bit for each kind of primitive in `bounded` and in `unbounded`. */
  boundedKinds: number;
  unboundedKinds: number;
  /** The mask of the kinds among the operands of the level's compounds. */
  operandKinds: number;
  /** Whether any mesh has vertex normals or uvs. */
  hasAttributes: boolean;
  hasColors: boolean;
  /** The materials that its parts have. */
  materials: readonly number[];
  /** The bounds in world space, or null when nothing is bounded. These and the counts leave out hidden objects. */
  bounds: Bounds | null;
  /** The counts that users see. They include triangles without area, and the contents of every instance. */
  primitives: number;
  triangles: number;
  /** The number of things that have an inside: solids and closed meshes. */
  solids: number;
}

/** A level with its acceleration structure. */
export type AccelLevel = PackedLevel & { accel: BuiltAccel };

export interface World<Level extends PackedLevel = AccelLevel> {
  tlas: Level;
  /**
   * Updates append the records of new and moved objects to the TLAS's arrays, and leave its structure as it is. These
   * levels share those arrays, and their small structures list the appended primitives. Each is much smaller than the one
   * before, and its references are higher.
   */
  additions: Level[];
  blases: Level[];
  /** The records that object-record.ts describes. */
  objects: Uint32Array<ArrayBuffer>;
  /** If this is false, every primitive has the default mask and there are no additions, so rays need check nothing. */
  hasMasks: boolean;
  /** The operations of each implicit solid's formula, without its constants, indexed by the formula's number. */
  formulas: number[][];
  /** Only a world that has been made for queries of distance has this. */
  proximity?: Proximity;
}

/** The trees that src/geometry/proximity/layout.ts describes. */
export interface Proximity {
  trees: Words[];
  top: Words;
}

/** A world whose acceleration structures need not have been built yet. */
export type PackedWorld = World<PackedLevel>;

/** The TLAS and its additions. A ray traverses one after another. */
export const topLevelsOf = <Level extends PackedLevel>({ tlas, additions }: World<Level>): Level[] => [
  tlas,
  ...additions,
];

/** The TLAS, followed by the BLASes and the additions. */
export const allLevelsOf = ({ tlas, blases, additions }: World): AccelLevel[] => [
  tlas,
  ...blases,
  ...additions,
];
