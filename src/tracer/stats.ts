import type { Bounds } from '../core/math/box.js';
import type { AcceleratorName } from '../geometry/accel/build-options.js';
import { structureStatistics, type StructureStatistics } from '../geometry/accel/statistics.js';
import { allLevelsOf } from '../geometry/world.js';
import { layOut, layoutBytes } from '../gpu/arenas.js';
import type { AdapterInfo } from '../gpu/context.js';
import type { Compiled } from './compiled.js';

/** What was chosen and measured for a tracer. */
export interface TracerFacts {
  /** The acceleration structure in use. */
  accelerator: AcceleratorName;
  /** The build parameters in use. Those whose default depends on the scene appear only if they were set. */
  build: Readonly<Record<string, unknown>>;
  /** Why `"auto"` chose this structure and what it measured, or null if the caller chose it. */
  reason: string | null;
  /** The back end in use. */
  backend: 'gpu' | 'cpu';
  /** The GPU adapter, or null on the CPU back end. */
  adapter: AdapterInfo | null;
  /** The time taken to compile the scene and build its structures, in milliseconds. */
  buildMs: number;
  /** The time taken to upload the scene to the GPU, in milliseconds. It is 0 on the CPU back end. */
  uploadMs: number;
  /** The scene's warnings and the tracer's own, such as that WebGPU is unavailable. */
  warnings: string[];
}

/**
 * Facts and figures about a tracer. The structure's figures are summed over the top-level structure (TLAS) and the
 * structures of instanced geometry (BLASes), except that `depth` is the maximum and `expectedCost` is the TLAS's alone.
 */
export interface TracerStats extends TracerFacts, StructureStatistics {
  /** The number of primitives, counting those of a definition once per instance. */
  primitives: number;
  /** How many of the primitives are triangles. */
  triangles: number;
  /** The number of instances in the TLAS. */
  instances: number;
  /** The number of solids and closed meshes, which are what `contains` tests. */
  solids: number;
  /** The box around all bounded shapes in world space, or null if there are none. */
  bounds: Bounds | null;
  /** The size of the geometry and structures, which a GPU must hold for queries. The first picture adds the normals of model files to it. Materials, lights and textures are not counted. */
  bytes: number;
}

/** Gathers a tracer's statistics. It visits every cell of every structure. */
export function statsOf({ world, packed }: Compiled, facts: TracerFacts): TracerStats {
  const levels = allLevelsOf(world);
  const perLevel = levels.map(({ accel, bounded }) => structureStatistics(accel, bounded.length));
  const sum = (key: keyof StructureStatistics) =>
    perLevel.reduce((total, statistics) => total + statistics[key], 0);
  const storedPrimitives = levels.reduce((total, level) => total + level.bounded.length, 0);
  const { primitives, triangles, solids, bounds } = world.tlas;
  return {
    ...facts,
    primitives,
    triangles,
    instances: packed.instances,
    solids,
    bounds,
    bytes: layoutBytes(layOut(world)),
    nodes: sum('nodes'),
    leaves: sum('leaves'),
    emptyCells: sum('emptyCells'),
    depth: perLevel.reduce((deepest, { depth }) => Math.max(deepest, depth), 0),
    references: sum('references'),
    referencesPerPrimitive: storedPrimitives > 0 ? sum('references') / storedPrimitives : 0,
    structureBytes: sum('structureBytes'),
    expectedCost: perLevel[0].expectedCost,
  };
}
