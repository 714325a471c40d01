// Searches meshes with assembly/searches.ts. WebAssembly cannot read JavaScript's arrays, so each tree is copied into its
// memory when a search first needs it.
import type { Words } from '../../core/words.js';
import { instancesOf, MemoryFull, reserve } from '../accel/bvh4/wasm.js';
import binary from './assembly/searches.js?assembly';
import { BEST, QUERY, QUERY_NUMBERS, TREES } from './memory-layout.js';
import { scalarSearch, type MeshQuery, type MeshSearch } from './scalar-search.js';

/** The exports of assembly/searches.ts. */
interface WasmSearches {
  memory: WebAssembly.Memory;
  nearest(tree: number): number;
  sweep(tree: number): number;
  winding(tree: number, areCaps: boolean): number;
}

const startSearches = instancesOf<WasmSearches>(binary);

/** Compiles the module, so that `searchFor` can use it. This never rejects. */
export const loadSimdSearch = startSearches.compile;

/** By the first tree of a scene, which most updates keep. */
const searches = new WeakMap<Words, SimdSearch>();

/** Returns the fastest search that can run here, for a scene with these trees. */
export function searchFor(trees: readonly Words[]): MeshSearch {
  if (trees.length === 0) return scalarSearch;
  const known = searches.get(trees[0]);
  // The copies of trees that updates have replaced are dropped once they are the larger part.
  if (known && known.bytes <= trees.reduce((sum, { u32 }) => sum + 2 * u32.byteLength, 0)) return known;
  const wasm = startSearches.now();
  if (!wasm) return scalarSearch;
  const search = new SimdSearch(wasm);
  searches.set(trees[0], search);
  return search;
}

class SimdSearch implements MeshSearch {
  bytes = 0;
  /** The address of each tree's copy, or 0 if it did not fit. */
  private readonly addresses = new WeakMap<Words, number>();
  private query: MeshQuery;

  constructor(private readonly wasm: WasmSearches) {
    this.query = new Float64Array(wasm.memory.buffer, QUERY, QUERY_NUMBERS);
  }

  nearest(tree: Words, query: MeshQuery): number {
    const address = this.enter(tree, query);
    return address ? this.leave(this.wasm.nearest(address), query) : scalarSearch.nearest(tree, query);
  }

  sweep(tree: Words, query: MeshQuery): number {
    const address = this.enter(tree, query);
    return address ? this.leave(this.wasm.sweep(address), query) : scalarSearch.sweep(tree, query);
  }

  winding(tree: Words, query: MeshQuery, areCaps: boolean): number {
    const address = this.enter(tree, query);
    return address ? this.wasm.winding(address, areCaps) : scalarSearch.winding(tree, query, areCaps);
  }

  private enter(tree: Words, query: MeshQuery): number {
    const address = this.addresses.get(tree) ?? this.copy(tree);
    this.query.set(query);
    return address;
  }

  private leave(lane: number, query: MeshQuery): number {
    query[BEST] = this.query[BEST];
    return lane;
  }

  private copy(tree: Words): number {
    const { memory } = this.wasm;
    let address = TREES + this.bytes;
    try {
      reserve(memory, address + tree.u32.byteLength);
      new Uint32Array(memory.buffer, address).set(tree.u32);
      this.bytes += tree.u32.byteLength;
    } catch (error) {
      if (!(error instanceof MemoryFull)) throw error;
      address = 0;
    }
    this.query = new Float64Array(memory.buffer, QUERY, QUERY_NUMBERS);
    this.addresses.set(tree, address);
    return address;
  }
}
