// What every kind of acceleration structure has in common. Each kind has a folder here. Read its files in this
// order: layout.ts (the node format), traversal.ts, options.ts (the build parameters), build.ts, join.ts (for a
// build on several threads), and index.ts, which describes the kind as an `Accelerator`.
//
// Three terms recur. A word is 32 bits. A reference is one word that identifies a primitive (see
// shapes/reference.ts). A cell is the box of one node, whether it is a grid's voxel, a tree's region or a BVH's
// bounding box.
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import type { Box } from '../../core/math/box.js';
import type { Coroutine } from '../../core/task.js';
import type { Ray } from '../shapes/ray.js';
import type { Primitives } from './primitives.js';

/** The maximum depth of any tree, and so the maximum size of a traversal's stack or trail. */
export const MAX_TREE_DEPTH = 64;

/** A built acceleration structure. The CPU and the GPU traverse these same arrays. */
export interface AccelStructure {
  /** The nodes, in the format that the kind's layout.ts describes. */
  nodes: Uint32Array<ArrayBuffer>;
  /** The primitives of all leaves. Each leaf owns one contiguous range. */
  references: Uint32Array<ArrayBuffer>;
  /** A box that contains every primitive. Its coordinates are exact in f32. */
  bounds: Box;
  /** Four integers and four floats that are passed to the shader. Each kind defines their meaning. */
  intParams: number[];
  floatParams: number[];
  /** The maximum number of entries on the stack of the CPU's traversal. */
  stackSize: number;
  /** Set only on one shard of a parallel build: what the kind's join.ts needs to link it to the others. */
  subtrees?: number[];
  /** What the tracer should tell its user about this build. */
  warning?: string;
}

/** What a traversal calls for each leaf that the ray visits. */
export interface LeafTester {
  /** Tests `count` references, starting at index `first`. Returns true to end the traversal. */
  test(ray: Ray, first: number, count: number): boolean;
  /** Is told each step's node, for the inspector. A grid passes the offsets of the cell's word and of its header. */
  readonly onStep?: (node: number, header?: number) => void;
}

/** Visits the leaves between `ray.near` and `ray.far`, front to back, until none can hold a nearer hit. */
export type Traversal = (ray: Ray) => void;

/** One cell, as `visitCells` reports it. */
export interface Cell {
  /** The next cell reuses this array, so copy it to keep it. */
  box: Box;
  depth: number;
  /** The index of a leaf's first reference, or -1 if the cell has children. */
  first: number;
  /** The number of references in a leaf. */
  count: number;
}

/** One thread's part of a parallel build: it is thread `index` of `count`. */
export interface Shard {
  index: number;
  count: number;
}

/** Declared as a method, whose parameters are bivariant, so that one list can hold kinds with different options. */
type Builder<Options> = {
  build(primitives: Primitives, options: Options, shard: Shard): Coroutine<AccelStructure>;
}['build'];

/** One kind of acceleration structure. Its CPU traversal is listed separately, in traversals.ts. */
export interface Accelerator<Options extends z.ZodMiniType = z.ZodMiniType> {
  /** The kind's key in the registry, and the name of its folder under shaders/geometry/accel/. */
  readonly name: string;
  /** The schema of the build parameters. */
  readonly options: Options;
  /** The constants of the node layout, which are declared in the shader under the same names. */
  readonly shaderConstants: Readonly<Record<string, number>>;
  /** The number of words per element of the shader's `nodes` array. */
  readonly nodeWords: 1 | 2 | 4;
  /** The bytes of `nodes` that one traversal step reads. Benchmarks use it to estimate memory traffic. */
  readonly stepBytes: number;
  /**
   * Whether the shader remembers the primitives that it tested last, to avoid testing them again in the next
   * cell.
   */
  readonly mailbox?: boolean;
  /** Whether the shader uses the stack in short-stack.wgsl. */
  readonly shortStack?: boolean;
  /** Loads the builder on demand, since a program seldom builds more than one kind. */
  builder(): Promise<Builder<z.output<Options>>>;
  /** Loads what joins the shards of a parallel build, given in order. A kind without it is built on one thread. */
  joiner?(): Promise<(parts: AccelStructure[]) => AccelStructure>;
  /** Returns a structure with the same topology, fitted to primitives that have moved. */
  refit?(structure: AccelStructure, primitives: Primitives): Coroutine<AccelStructure>;

  /** Visits every cell once, depth first and parents first. Throws `invalid-structure` at a malformed node. */
  visitCells(structure: AccelStructure, visit: (cell: Cell) => void): void;
}

/**
 * In a large scene the finest divisions take a third of the build time and gain only a few percent of speed, so
 * the default parameters leave them out.
 */
export const isLarge = ({ count }: Pick<Primitives, 'count'>): boolean => count > 50_000;

export const memoryBudgetOption = z.optional(z.int().check(z.gte(0)));

export const defaultBudgetBytes = (primitives: number): number => 2 ** 20 + 256 * primitives;

/** The maximum size of a structure in words. It always has room for one leaf that lists every primitive. */
export function wordBudget(primitives: Primitives, bytes = defaultBudgetBytes(primitives.count)): number {
  return Math.max(bytes / 4, primitives.count + 4);
}

export function invalidStructure(message: string): CellwalkError {
  return new CellwalkError('invalid-structure', `Invalid structure: ${message}.`);
}

/**
 * Returns a function that checks each link of a tree that may be damaged. A child must exist, come after its
 * parent and have no other parent, which rules out cycles.
 */
export function createLinkChecker(nodeCount: number): (node: number, parent: number) => void {
  const hasParent = new Uint8Array(nodeCount);
  return (node, parent) => {
    if (node <= parent || node >= nodeCount)
      throw invalidStructure(`node ${parent} points to node ${node} of ${nodeCount}`);
    if (hasParent[node]++) throw invalidStructure(`node ${node} has two parents`);
  };
}
