// Keeps what geometric queries make of a scene, and brings it up to date when a query finds that the scene has changed.
import { HitIdentity } from '../../compile/hit-identity.js';
import type { CompileCache } from '../../compile/cache.js';
import { packProximity, type PackedProximity } from '../../compile/proximity/pack.js';
import { PieceCache, type Piece } from '../../compile/proximity/pieces.js';
import { endlessError, StandIns } from '../../compile/proximity/stand-ins.js';
import { emptyBox } from '../../core/math/box.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { wordsOf } from '../../core/words.js';
import { loadTreeBuilder } from '../../geometry/proximity/build-tree.js';
import { loadSimdSearch } from '../../geometry/proximity/simd-search.js';
import { COMPOUND_KIND, KINDS } from '../../geometry/shapes/registry.js';
import type { Proximity, World } from '../../geometry/world.js';
import type { Compiled } from '../compiled.js';

export interface ProximityRequest {
  withCaps: boolean;
  tolerance: number | undefined;
  mask: number;
}

interface Version extends PackedProximity, Omit<ProximityRequest, 'mask'> {
  compiled: Compiled;
  pieces: Piece[];
  /** The shapes without bounds, other than planes. */
  endless: Piece[];
  /** A world that holds nothing but the proximity scene. */
  world: World;
}

/** By the cache, which a tracer keeps through all its updates. */
const stores = new WeakMap<CompileCache, ProximityStore>();

export class ProximityStore {
  readonly pieces: PieceCache;
  readonly standIns = new StandIns();
  private latest?: Version;

  private constructor(cache: CompileCache) {
    this.pieces = new PieceCache(cache);
  }

  /** Loads all the code that this scene needs. After that, no coroutine of the store waits for anything. */
  static async open({ packed: { cache }, world }: Compiled): Promise<ProximityStore> {
    const store = stores.get(cache) ?? new ProximityStore(cache);
    stores.set(cache, store);
    const meshed =
      (1 << COMPOUND_KIND) | (1 << KINDS.findIndex((kind?: { name: string }) => kind?.name === 'quadric'));
    const needsMesher = [world.tlas, ...world.blases].some(({ boundedKinds }) => boundedKinds & meshed);
    await Promise.all([loadTreeBuilder(), loadSimdSearch(), needsMesher && store.standIns.loadMesher()]);
    return store;
  }

  /** Returns the proximity scene, if it is ready, and the tolerance of what the mask sees. */
  ready(compiled: Compiled, request: ProximityRequest): { world: World; tolerance: number } | undefined {
    const { latest } = this;
    if (latest?.compiled !== compiled || !serves(latest, request)) return undefined;
    for (const piece of latest.endless) if (piece.mask & request.mask) throw endlessError(piece);
    let tolerance = 0;
    for (const [mask, value] of latest.tolerances)
      if (mask & request.mask) tolerance = Math.max(tolerance, value);
    return { world: latest.world, tolerance };
  }

  /** Returns the same, and first packs the scene if need be. The trees of meshes that have not changed are kept. */
  *proximity(compiled: Compiled, request: ProximityRequest): Coroutine<{ world: World; tolerance: number }> {
    for (;;) {
      const ready = this.ready(compiled, request);
      if (ready) return ready;
      this.latest = yield* this.pack(compiled, request);
    }
  }

  private *pack(compiled: Compiled, request: ProximityRequest): Coroutine<Version> {
    const { latest, standIns } = this;
    const { renderSpace } = compiled.world.tlas;
    const pieces = (yield* progressRange(0, 0.1, this.pieces.visiblePieces(compiled.scene))).flat();
    const isSame =
      latest?.world.tlas.renderSpace === renderSpace &&
      latest.pieces.length === pieces.length &&
      latest.pieces.every((piece, at) => piece === pieces[at]);
    if (isSame && serves(latest, request)) return { ...latest, compiled };
    // A program that has asked for a sign once will ask again, so the caps stay.
    const [withCaps, { tolerance }] = [request.withCaps || (latest?.withCaps ?? false), request];
    const identity = new HitIdentity(compiled.scene, compiled.packed);
    const firstPartOf = (object: number) => identity.firstPartOf(object);
    const packed = yield* progressRange(
      0.1,
      1,
      packProximity({ pieces, renderSpace, withCaps, tolerance, standIns, firstPartOf }),
    );
    const endless = pieces.filter(({ form }) => form.type === 'endless');
    return {
      ...packed,
      compiled,
      pieces,
      endless,
      withCaps,
      tolerance,
      world: worldAround(packed.proximity, compiled.world),
    };
  }
}

const serves = (version: Version, { withCaps, tolerance }: ProximityRequest) =>
  version.tolerance === tolerance && (version.withCaps || !withCaps);

/** Back ends upload and share whole worlds. This one has no primitives, so only the proximity scene is copied. */
function worldAround(proximity: Proximity, { tlas: { renderSpace, bounds } }: World): World {
  const none = new Uint32Array(0);
  const structure = {
    nodes: none,
    references: none,
    bounds: emptyBox(),
    intParams: [0, 0, 0, 0],
    floatParams: [0, 0, 0, 0],
    stackSize: 0,
  };
  const tlas: World['tlas'] = {
    ...{ renderSpace, bounds, accel: { name: 'none', structure } },
    ...{ geometry: wordsOf(none), surfaces: wordsOf(none), bounded: none, unbounded: none, materials: [] },
    ...{ boundedKinds: 0, unboundedKinds: 0, operandKinds: 0, hasAttributes: false, hasColors: false },
    ...{ primitives: 0, triangles: 0, solids: 0 },
  };
  return { tlas, additions: [], blases: [], objects: none, hasMasks: false, formulas: [], proximity };
}
