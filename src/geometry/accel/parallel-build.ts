// Builds one tree on several threads that never wait for each other. Every thread builds the top of the tree, with the
// same result, and below that only the subtrees that are assigned to it. `joinTrees` then concatenates the
// threads' arrays and copies the root of each subtree into the first thread's copy of the top.
import type { AccelStructure, Shard } from './accelerator.js';

/** The shard of a build that runs on one thread. */
export const ONLY_SHARD: Shard = { index: 0, count: 1 };

/** More subtrees balance the load better, but enlarge the top of the tree, which every thread builds. */
const SUBTREES_PER_THREAD = 3;

/**
 * Assigns the subtrees of a depth-first build to threads. Each thread runs its own instance, and they all agree
 * because they see the top cells in the same order.
 */
export class SubtreeAssigner {
  /** Two numbers per subtree: the offset of its root in this thread's `nodes`, and the thread that builds it. */
  readonly roots: number[] = [];
  /** The number of primitives assigned to each thread so far. */
  private readonly loads: number[];
  /** A cell with at most this many primitives becomes the root of a subtree. */
  private readonly maxSubtree: number;
  /** The depth of the current subtree's root, or Infinity in the top of the tree. */
  private subtreeDepth = Infinity;

  constructor(
    private readonly shard: Shard,
    primitives: number,
  ) {
    this.loads = new Array<number>(shard.count).fill(0);
    this.maxSubtree = shard.count > 1 ? primitives / (SUBTREES_PER_THREAD * shard.count) : -1;
  }

  /** Returns whether this thread builds the cell whose node starts at word `at`. Call it in depth-first order. */
  builds(at: number, count: number, depth: number): boolean {
    if (depth > this.subtreeDepth) return true;
    this.subtreeDepth = Infinity;
    if (count > this.maxSubtree) return true;
    // The cell starts a new subtree, which goes to the thread with the lowest load.
    const thread = this.loads.indexOf(Math.min(...this.loads));
    this.loads[thread] += count;
    this.roots.push(at, thread);
    this.subtreeDepth = depth;
    return thread === this.shard.index;
  }
}

/** Adjusts the links in `nodes` for a move by `nodeShift` words, and of the references by `referenceShift`. */
export type LinkRebaser = (nodes: Uint32Array, nodeShift: number, referenceShift: number) => void;

/** Joins the shards of a tree. `rootWords` is the number of words to copy for the root of each subtree. */
export function joinTrees(
  parts: AccelStructure[],
  rootWords: number,
  rebaseLinks: LinkRebaser,
): AccelStructure {
  const targets = parts[0].subtrees ?? [];
  return concatenateShards(
    parts,
    ({ nodes: { length }, subtrees: roots = [] }, thread, nodes, nodeShift, referenceShift) => {
      rebaseLinks(nodes.subarray(nodeShift, nodeShift + length), nodeShift, referenceShift);
      for (let entry = 0; entry < roots.length; entry += 2) {
        const root = nodeShift + roots[entry];
        if (roots[entry + 1] === thread) nodes.copyWithin(targets[entry], root, root + rootWords);
      }
    },
  );
}

/** Links a shard into the joined `nodes`, where it starts at `nodeShift`. Its references start at `referenceShift`. */
type ShardLinker = (
  part: AccelStructure,
  thread: number,
  nodes: Uint32Array<ArrayBuffer>,
  nodeShift: number,
  referenceShift: number,
) => void;

/** Concatenates the arrays of the shards, and calls `link` for each shard but the first. */
export function concatenateShards(parts: AccelStructure[], link: ShardLinker): AccelStructure {
  const nodes = new Uint32Array(parts.reduce((sum, part) => sum + part.nodes.length, 0));
  const references = new Uint32Array(parts.reduce((sum, part) => sum + part.references.length, 0));
  let [nodeShift, referenceShift] = [0, 0];
  parts.forEach((part, thread) => {
    nodes.set(part.nodes, nodeShift);
    references.set(part.references, referenceShift);
    if (thread > 0) link(part, thread, nodes, nodeShift, referenceShift);
    nodeShift += part.nodes.length;
    referenceShift += part.references.length;
  });
  return {
    ...parts[0],
    nodes,
    references,
    stackSize: Math.max(...parts.map((part) => part.stackSize)),
    subtrees: undefined,
  };
}
