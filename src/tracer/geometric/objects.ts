import { HitIdentity } from '../../compile/hit-identity.js';
import type { Piece } from '../../compile/proximity/pieces.js';
import { CellwalkError } from '../../core/errors.js';
import { quote } from '../../core/format.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { describeValue, isRecord } from '../../core/validation.js';
import { Body } from '../../cpu/geometric/pairs/body.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { findObject } from '../../scene/find-object.js';
import { listParts, type ScenePart } from '../../scene/parts.js';
import type { Compiled } from '../compiled.js';
import { ProximityStore } from './store.js';

/** One call's view of the scene. */
export class Objects {
  private constructor(
    private readonly compiled: Compiled,
    readonly store: ProximityStore,
    private readonly options: { mask?: number; tolerance?: number },
  ) {}

  static async open(compiled: Compiled, options: Objects['options']): Promise<Objects> {
    return new Objects(compiled, await ProximityStore.open(compiled), options);
  }

  /** Returns all the pieces of an object, even if it is hidden. */
  *whole(index: number): Coroutine<Piece[]> {
    return (yield* progressRange(0, 0, this.store.pieces.piecesOf(this.compiled.scene, [index])))[0];
  }

  /** Returns the pieces of the object or the part that the caller has named. `place` is for error messages. */
  *named(key: unknown, place: string): Coroutine<Piece[]> {
    const { compiled } = this;
    const { mask = ALL_BITS } = this.options;
    const parts = partsNamed(compiled, key, place);
    const index = parts?.object ?? indexOf(compiled, key, place);
    const first = parts && new HitIdentity(compiled.scene, compiled.packed).firstPartOf(index);
    const pieces = (yield* this.whole(index)).filter(
      ({ leaf }) => !parts || parts.indices.has((first ?? 0) + leaf),
    );
    return pieces.filter((piece) => piece.mask & mask);
  }

  /** Returns the pieces of each object that the call sees. */
  *all(): Coroutine<Piece[][]> {
    const { mask = ALL_BITS } = this.options;
    const lists = yield* progressRange(0, 0, this.store.pieces.visiblePieces(this.compiled.scene));
    return lists
      .map((pieces) => pieces.filter((piece) => piece.mask & mask))
      .filter((pieces) => pieces.length > 0);
  }

  readonly body = (pieces: Piece[]): Coroutine<Body> =>
    Body.of(pieces, this.store.standIns, this.options.tolerance);
}

function refuse(place: string, message: string): never {
  throw new CellwalkError('invalid-option', `${place}: ${message}`);
}

const isIndex = (key: unknown): key is number => typeof key === 'number' && Number.isInteger(key) && key >= 0;

export function indexOf({ scene }: Compiled, key: unknown, place: string): number {
  if (typeof key === 'string' || isIndex(key))
    return findObject(scene.objects, key, (message) => refuse(place, message));
  return refuse(place, `expected an object's index or name, found ${describeValue(key)}`);
}

/** Returns the entries of `tracer.parts` that a key names, or undefined if it names a whole object or nothing. */
function partsNamed(
  { scene }: Compiled,
  key: unknown,
  place: string,
): { object: number; indices: Set<number> } | undefined {
  if (isRecord(key) && 'part' in key) {
    const parts = listParts(scene);
    const part = isIndex(key.part) ? parts.at(key.part) : undefined;
    if (!part)
      refuse(place, `part: expected an index below ${parts.length}, found ${describeValue(key.part)}`);
    return { object: part.object, indices: new Set([Number(key.part)]) };
  }
  if (typeof key !== 'string' || scene.objects.some(({ name }) => name === key)) return undefined;
  const found = [...listParts(scene).entries()].filter(([, { names }]) => names.includes(key));
  if (found.length === 0) return undefined;
  // The parts of one named group follow each other, and have the same names up to it.
  const holderOf = ({ object, names }: ScenePart) =>
    JSON.stringify([object, names.slice(0, names.indexOf(key))]);
  const other = found.find(
    ([index, part], at) =>
      index !== found[0][0] + at || holderOf(part) !== holderOf(found[0][1]) || (at > 0 && part.name === key),
  );
  if (other)
    refuse(
      place,
      `parts ${found[0][0]} and ${other[0]} both have the name ${quote(key)}; give { part: index } instead`,
    );
  return { object: found[0][1].object, indices: new Set(found.map(([index]) => index)) };
}
