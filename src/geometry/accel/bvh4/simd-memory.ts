// Fills the memory of the WebAssembly traversal, in the format that memory-layout.ts describes.
//
// WebAssembly cannot read the scene's own arrays, so it needs a copy. A node is copied when the first ray reaches it,
// together with the primitives of its leaves. So the first answer waits for no copy. The worlds that updates make of
// one another share most of their structures, and so they share one memory and what has been copied into it.
import { plainObjectOf } from '../../plain-triangle.js';
import { blasIndexOf } from '../../shapes/instance.js';
import { PLACED_WORDS } from '../../shapes/placed.js';
import { kindOf, recordOf } from '../../shapes/reference.js';
import { INSTANCE_KIND, SPHERE_KIND, TRIANGLE_KIND } from '../../shapes/registry.js';
import { TRIANGLE } from '../../shapes/triangle.js';
import type { AccelLevel, World } from '../../world.js';
import type { AccelStructure } from '../accelerator.js';
import { BVH } from '../bvh/layout.js';
import { nearZoneOf } from '../traverse.js';
import { LINKS, NODE_WORDS, WIDTH } from './layout.js';
import {
  ADDITIONS,
  HEAP,
  INSTANCES,
  LEAF_TAG,
  LEVEL_BYTES,
  LEVEL_INDEX,
  LEVEL_ROOT,
  OTHER_SHAPES,
  PACKET_DATA,
  PACKET_FACES,
  PACKET_FORMAT,
  PACKET_OBJECT,
  RENDER_SPACE,
  PACKET_MAGNITUDE,
  PACKET_NEXT,
  SPHERES,
  TRIANGLES,
  UNLOADED_TAG,
} from './memory-layout.js';
import { reserve } from './wasm.js';

/** The size of a packet's data in each format. */
const DATA_BYTES = [10 * 16, 4 * 16, 4 * PLACED_WORDS, 0];
/** Nodes and packets of triangles start on a cache line, and fill two and three of them. */
const CACHE_LINE = 64;
/** The copies are discarded when updates have brought this many primitives, or as many as the TLAS has if that is more. */
const MIN_TURNOVER = 4096;

function formatOf(reference: number): number {
  const kind = kindOf(reference);
  if (kind === TRIANGLE_KIND) return TRIANGLES;
  return kind === SPHERE_KIND ? SPHERES : kind === INSTANCE_KIND ? INSTANCES : OTHER_SHAPES;
}

export class SimdMemory {
  /** These views are replaced whenever the memory grows. */
  u32: Uint32Array;
  f32: Float32Array;
  f64: Float64Array;
  /** The levels that have a header, and the address of each. */
  private levels: AccelLevel[] = [];
  private readonly headers = new Map<AccelStructure, number>();
  /** The primitives in all the additions that have had a header. */
  private turnover = 0;
  /** The world whose additions are listed in the memory, and the address of its TLAS's header. */
  private entered?: { world: World; tlas: number };
  /** The longest list of BLASes that any of the worlds has. */
  private blases: World['blases'];

  /** The first free address. */
  private end = HEAP;

  constructor(
    world: World,
    private readonly memory: WebAssembly.Memory,
  ) {
    this.blases = world.blases;
    this.u32 = new Uint32Array(memory.buffer);
    this.f32 = new Float32Array(memory.buffer);
    this.f64 = new Float64Array(memory.buffer);
    const { origin, scale } = world.tlas.renderSpace;
    this.f64.set([...origin, scale], RENDER_SPACE / 8);
  }

  /** Lets another world with the same TLAS use this memory. Returns false if it has replaced a BLAS, and so cannot. */
  admit({ blases }: World): boolean {
    if (blases === this.blases) return true;
    const [shorter, longer] =
      blases.length < this.blases.length ? [blases, this.blases] : [this.blases, blases];
    if (shorter.some(({ accel }, index) => accel !== longer[index].accel)) return false;
    this.blases = longer;
    return true;
  }

  /** Readies the memory for the rays of one world. Returns the address of its TLAS's header. */
  enter(world: World): number {
    if (this.entered?.world === world) return this.entered.tlas;
    const { tlas, additions } = world;
    this.entered = undefined;
    for (const { accel, bounded } of additions)
      if (!this.headers.has(accel.structure)) this.turnover += bounded.length;
    if (this.turnover > Math.max(MIN_TURNOVER, tlas.bounded.length)) {
      [this.levels, this.turnover, this.end] = [[], 0, HEAP];
      this.headers.clear();
    }
    const [first, ...others] = [tlas, ...additions].map((level) => this.headerOf(level));
    this.u32.set([...others, 0], ADDITIONS / 4);
    this.entered = { world, tlas: first };
    return first;
  }

  levelAt(header: number): AccelLevel {
    return this.levels[this.u32[(header + LEVEL_INDEX) >>> 2]];
  }

  /** Returns the address of a level's header. */
  private headerOf(level: AccelLevel): number {
    const { structure } = level.accel;
    const known = this.headers.get(structure);
    if (known) return known;
    const { bounds } = structure;
    const header = this.allocate(LEVEL_BYTES, 16);
    const root = this.copyNode(level, 0);
    for (let axis = 0; axis < 3; axis++) this.f64[header / 8 + axis] = (bounds[axis] + bounds[axis + 3]) / 2;
    this.f64[header / 8 + 3] = nearZoneOf(bounds);
    this.u32[(header + LEVEL_ROOT) >>> 2] = root;
    this.u32[(header + LEVEL_INDEX) >>> 2] = this.levels.push(level) - 1;
    this.headers.set(structure, header);
    return header;
  }

  /** Copies the node whose link is at the address `slot`, and points that link to the copy. */
  loadNode(header: number, slot: number): void {
    const address = this.copyNode(this.levelAt(header), this.u32[(slot >>> 2) + WIDTH] >>> BVH.BVH_SHIFT);
    this.u32[slot >>> 2] = address;
  }

  private copyNode(level: AccelLevel, node: number): number {
    const { nodes } = level.accel.structure;
    const address = this.allocate(4 * NODE_WORDS, CACHE_LINE);
    const from = node * NODE_WORDS;
    const to = address >>> 2;
    const { u32 } = this;
    for (let word = 0; word < LINKS; word++) u32[to + word] = nodes[from + word];
    for (let word = LINKS; word < LINKS + WIDTH; word++) {
      const link = nodes[from + word];
      const count = link & BVH.BVH_COUNT_BITS;
      const copied =
        count > 0
          ? this.copyLeaf(level, link >>> BVH.BVH_SHIFT, count) + LEAF_TAG
          : address + 4 * word + UNLOADED_TAG;
      this.u32[to + word] = copied;
      this.u32[to + word + WIDTH] = link;
    }
    return address;
  }

  /** Makes a packet of each run of references with the same format, and returns the address of the first packet. */
  private copyLeaf(level: AccelLevel, first: number, count: number): number {
    const { references } = level.accel.structure;
    const format = formatOf(references[first]);
    let run = 1;
    while (run < count && formatOf(references[first + run]) === format) run++;
    const next = run < count ? this.copyLeaf(level, first + run, count - run) : 0;
    const packet = this.allocate(
      PACKET_DATA + DATA_BYTES[format] * (format === INSTANCES ? run : 1),
      format === TRIANGLES ? CACHE_LINE : 16,
    );
    const data = (packet + PACKET_DATA) >>> 2;
    const geometry = level.geometry.f32;
    let magnitude = 0;
    let object = plainObjectOf(level, references[first]);
    for (let lane = 0; lane < run; lane++) {
      const at = recordOf(references[first + lane]);
      this.u32[(packet >>> 2) + lane] = references[first + lane];
      if (format === TRIANGLES) {
        const { f32 } = this;
        for (let axis = 0, to = data + lane; axis < 3; axis++, to += 3 * WIDTH) {
          f32[to] = geometry[at + axis];
          f32[to + WIDTH] = geometry[at + 4 + axis];
          f32[to + 2 * WIDTH] = geometry[at + 8 + axis];
        }
        this.u32[((packet + PACKET_FACES) >>> 2) + lane] = level.geometry.u32[at + TRIANGLE.face];
        magnitude = Math.max(magnitude, geometry[at + TRIANGLE.magnitude]);
        if (plainObjectOf(level, references[first + lane]) !== object) object = -1;
      } else if (format === SPHERES) {
        // The radius is in word 4 of the record.
        for (let row = 0; row < 4; row++) {
          const value = (this.f32[data + WIDTH * row + lane] = geometry[at + row + (row === 3 ? 1 : 0)]);
          magnitude = Math.max(magnitude, Math.abs(value));
        }
      } else if (format === INSTANCES) {
        const blas = this.headerOf(this.blases[blasIndexOf(geometry, at)]);
        this.f32.set(geometry.subarray(at, at + PLACED_WORDS), data + PLACED_WORDS * lane);
        this.u32[data + PLACED_WORDS * lane + 3] = blas;
      }
    }
    this.u32[(packet + PACKET_FORMAT) >>> 2] = format | (run << 16);
    this.u32[(packet + PACKET_OBJECT) >>> 2] = object;
    this.f32[(packet + PACKET_MAGNITUDE) >>> 2] = magnitude;
    this.u32[(packet + PACKET_NEXT) >>> 2] = next;
    return packet;
  }

  private allocate(bytes: number, alignment: number): number {
    const address = alignment * Math.ceil(this.end / alignment);
    this.end = address + bytes;
    // The traversal's prefetch reads a little past the last node or packet.
    const needed = this.end + 3 * CACHE_LINE;
    if (needed > 4 * this.u32.length) {
      reserve(this.memory, needed);
      this.u32 = new Uint32Array(this.memory.buffer);
      this.f32 = new Float32Array(this.memory.buffer);
      this.f64 = new Float64Array(this.memory.buffer);
    }
    return address;
  }
}
