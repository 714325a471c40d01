// The least distance between two bodies, and the pairs among many that come too close.
import { boxOfPieces, isBounded, type Piece } from '../../../compile/proximity/pieces.js';
import { endlessError } from '../../../compile/proximity/stand-ins.js';
import type { Affine } from '../../../core/math/affine.js';
import { boxMagnitude, grownBox, isEmptyBox, sidesOf } from '../../../core/math/box.js';
import { addScaled, dot, length, splat, subtract, type Vec3 } from '../../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../../core/task.js';
import type { Body } from './body.js';
import { BoxTree } from './box-tree.js';
import { byDistance, PairSearch } from './pair-search.js';
import { normalOfPlane } from './side.js';

export interface Gap {
  distance: number;
  positionA: Vec3;
  positionB: Vec3;
  tolerance: number;
}

/** Returns undefined if the bodies are further apart than `limit`, or if one is empty. */
export function* gapBetween(a: Body, b: Body, limit: number): Coroutine<Gap | undefined> {
  const tolerance = a.tolerance + b.tolerance;
  // The search takes only what is below its limit, and a gap of exactly `limit` counts.
  const search = new PairSearch(byDistance, limit * (1 + 1e-9) + Number.MIN_VALUE);
  yield* search.bodies(a, b);
  let [distance, [positionA, positionB]] = [search.isFound ? search.best : Infinity, search.positions];
  for (const first of a.planes)
    for (const second of b.planes) {
      const [onFirst, onSecond] = nearestOfPlanes(first.placement, second.placement);
      const gap = length(subtract(onFirst, onSecond));
      if (gap < distance && gap <= limit) [distance, positionA, positionB] = [gap, onFirst, onSecond];
    }
  const held = distance > 0 ? ((yield* a.pointHeld(b)) ?? (yield* b.pointHeld(a))) : undefined;
  if (held) return { distance: 0, positionA: [...held], positionB: [...held], tolerance };
  return distance < Infinity ? { distance, positionA, positionB, tolerance } : undefined;
}

function nearestOfPlanes(a: Affine, b: Affine): [Vec3, Vec3] {
  const [first, second] = [normalOfPlane(a), normalOfPlane(b)];
  const height = dot(second, subtract(b.origin, a.origin));
  const downhill = addScaled(second, first, -dot(first, second));
  if (length(downhill) < 1e-12) return [[...a.origin], addScaled(a.origin, second, height)];
  const meeting = addScaled(a.origin, downhill, height / dot(downhill, downhill));
  return [meeting, [...meeting]];
}

/** Pieces that never clash with each other: those of one object, or of one part. */
export interface Group {
  index: number;
  pieces: Piece[];
}

/** The groups must be in ascending order, and so are the pairs. */
export function* clashesAmong(
  groups: Group[],
  clearance: number,
  bodyOf: (pieces: Piece[]) => Coroutine<Body>,
): Coroutine<(Gap & { a: number; b: number })[]> {
  const endless = groups.flatMap(({ pieces }) => pieces.filter(({ form }) => form.type === 'endless')).at(0);
  if (endless) throw endlessError(endless);
  const boxes = groups.map(({ pieces }) => boxOfPieces(pieces.filter(isBounded)));
  const hasPlanes = groups.map(({ pieces }) => !pieces.every(isBounded));
  const withPlanes = [...groups.keys()].filter((at) => hasPlanes[at]);
  const others = [...groups.keys()].filter((at) => !hasPlanes[at] && !isEmptyBox(boxes[at]));
  const tree = yield* BoxTree.of(others.map((at) => boxes[at]));
  const bodies: (Body | undefined)[] = [];
  const clashes: (Gap & { a: number; b: number })[] = [];
  for (const [first, group] of groups.entries()) {
    const near = hasPlanes[first] ? [...groups.keys()] : [...withPlanes];
    if (!hasPlanes[first] && !isEmptyBox(boxes[first])) {
      const reach =
        clearance + 1e-6 * (clearance + length(sidesOf(boxes[first]))) + 1e-14 * boxMagnitude(boxes[first]);
      tree.search(grownBox(boxes[first], splat(reach)), byDistance, { best: Number.MIN_VALUE }, (at) =>
        near.push(others[at]),
      );
    }
    const progress = first / groups.length;
    for (const second of near.filter((at) => at > first).sort((one, other) => one - other)) {
      const a = (bodies[first] ??= yield* progressRange(progress, progress, bodyOf(group.pieces)));
      const b = (bodies[second] ??= yield* progressRange(progress, progress, bodyOf(groups[second].pieces)));
      const gap = yield* progressRange(progress, progress, gapBetween(a, b, clearance));
      if (gap) clashes.push({ a: group.index, b: groups[second].index, ...gap });
      yield progress;
    }
    bodies[first] = undefined;
    yield progress;
  }
  return clashes;
}
