// Lays out the BLASes and the TLAS one after another in the scene's four storage buffers. An arena is the contents of
// one buffer.
import { CellwalkError } from '../core/errors.js';
import { formatBytes } from '../core/format.js';
import { isEmptyBox } from '../core/math/box.js';
import type { NumberRange } from '../core/math/interval.js';
import type { Values } from '../core/struct.js';
import { wordsOf } from '../core/words.js';
import { ACCELERATORS } from '../geometry/accel/registry.js';
import type { AccelLevel, PackedWorld, Proximity, World } from '../geometry/world.js';
import { BINDING_ALIGNMENT, RENDER_SPACE, SCENE, STRUCTURE } from './layout.js';

export const ARENA_NAMES = ['geometry', 'nodes', 'references', 'surfaces'] as const;
export type ArenaName = (typeof ARENA_NAMES)[number];

class Arena {
  /** The arrays that make up the buffer, by their offsets in words. */
  readonly runs = new Map<number, Uint32Array<ArrayBuffer>>();
  words = 0;

  append(run: Uint32Array<ArrayBuffer>): number {
    const start = this.words;
    if (run.length > 0) this.runs.set(start, run);
    this.words += run.length;
    return start;
  }
}

export type WorldLayout = Record<ArenaName, Arena> & { uniform: Uint32Array<ArrayBuffer> };

/** The list of the BLASes' headers has room to spare, so that one more BLAS seldom moves the others. */
const headerWords = (blases: number) =>
  blases && STRUCTURE.words * 2 ** Math.ceil(Math.log2(Math.max(blases, 4)));

const arraysOf = (proximity?: Proximity) => (proximity ? [...proximity.trees, proximity.top] : []);

/** The size of the geometry arena, which is known before any structure is built. */
export function geometryWords({ tlas, blases, proximity }: PackedWorld): number {
  const used = tlas.bounded.length > 0 ? blases : [];
  return [...used.map(({ geometry }) => geometry), tlas.geometry, ...arraysOf(proximity)].reduce(
    (sum, { u32 }) => sum + u32.length,
    headerWords(used.length),
  );
}

export function layOut({ tlas, blases, additions, objects, proximity }: World): WorldLayout {
  const [geometry, nodes, references, surfaces] = ARENA_NAMES.map(() => new Arena());
  const { nodeWords } = ACCELERATORS[tlas.accel.name];
  const appendStructure = ({ accel: { structure } }: AccelLevel) => {
    const box = isEmptyBox(structure.bounds) ? new Float64Array(6) : structure.bounds;
    return {
      low: box.subarray(0, 3),
      high: box.subarray(3),
      intParams: structure.intParams,
      floatParams: structure.floatParams,
      nodeBase: nodes.append(structure.nodes) / nodeWords,
      referenceBase: references.append(structure.references),
    };
  };
  const append = (level: AccelLevel): Values<typeof STRUCTURE.fields> => ({
    ...appendStructure(level),
    geometryBase: geometry.append(level.geometry.u32) / 4,
    surfaceBase: surfaces.append(level.surfaces.u32),
  });

  // What changes more often comes later, so that it moves nothing else.
  const usedBlases = tlas.bounded.length > 0 ? blases : [];
  const headers = wordsOf(new Uint32Array(headerWords(usedBlases.length)));
  geometry.append(headers.u32);
  usedBlases.forEach((blas, index) => STRUCTURE.write(headers, index * STRUCTURE.words, append(blas)));
  const tlasHeader = append(tlas);
  const proximityAt = arraysOf(proximity).reduce((_, { u32 }) => geometry.append(u32) / 4, 0);
  const unboundedAt = references.append(tlas.unbounded);
  const objectsAt = references.append(objects);
  const additionHeaders = wordsOf(new Uint32Array(STRUCTURE.words * additions.length));
  additions.forEach((addition, index) =>
    STRUCTURE.write(additionHeaders, index * STRUCTURE.words, {
      ...tlasHeader,
      ...appendStructure(addition),
    }),
  );

  const { origin, scale } = tlas.renderSpace;
  const renderSpace: Values<typeof RENDER_SPACE.fields> = {
    origin,
    exponent: Math.round(Math.log2(scale)),
    remainder: origin.map((coordinate) => (coordinate - Math.fround(coordinate)) * scale),
  };
  const uniform = SCENE.pack({
    tlas: tlasHeader,
    renderSpace,
    unboundedAt,
    unboundedCount: tlas.unbounded.length,
    objectsAt,
    additionsAt: references.append(additionHeaders.u32),
    additionCount: additions.length,
    proximityAt,
  });
  return { geometry, nodes, references, surfaces, uniform };
}

/**
 * Returns the ranges of a run's words that differ from those of the run which lay at the same offset before: one among
 * the words that both have, and one for those that are new. Either may be empty.
 */
export function changedRanges(run: Uint32Array, earlier: Uint32Array = new Uint32Array(0)): NumberRange[] {
  const shared = Math.min(run.length, earlier.length);
  // An update only appends to an array, so two views of one buffer agree as far as both reach.
  const isSame = run.buffer === earlier.buffer && run.byteOffset === earlier.byteOffset;
  let [first, end] = [isSame ? shared : 0, shared];
  while (first < end && run[first] === earlier[first]) first++;
  while (end > first && run[end - 1] === earlier[end - 1]) end--;
  return [
    [first, end],
    [shared, run.length],
  ];
}

export const layoutBytes = (layout: WorldLayout): number =>
  ARENA_NAMES.reduce((sum, name) => sum + 4 * layout[name].words, 0);

/** The most bytes that one binding reaches. It is a valid offset too, so that a second binding can start there. */
export function bindingLimit({ limits }: GPUDevice): number {
  const bytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
  return bytes - (bytes % BINDING_ALIGNMENT);
}

/** A kernel has one storage binding to spare under WebGPU's default limits. The largest arena, the geometry, gets it. */
export const arenaLimit = (name: ArenaName | 'materials', device: GPUDevice): number =>
  Math.min(bindingLimit(device) * (name === 'geometry' ? 2 : 1), device.limits.maxBufferSize);

/** Throws `scene-too-large` if the device cannot bind a buffer of this size. */
export function checkFits(name: ArenaName | 'materials', words: number, device: GPUDevice): void {
  const limit = arenaLimit(name, device);
  if (4 * words <= limit) return;
  const smaller =
    name === 'nodes' || name === 'references'
      ? 'another accelerator or a smaller build.memoryBudget'
      : 'instances for repeated meshes, or a coarser mesh';
  throw new CellwalkError(
    'scene-too-large',
    `The scene's ${name} take ${formatBytes(4 * words)}, and this device has room for at most ${formatBytes(limit)}. ` +
      `Try ${smaller}; a device with higher maxStorageBufferBindingSize and maxBufferSize; or backend "cpu".`,
  );
}
