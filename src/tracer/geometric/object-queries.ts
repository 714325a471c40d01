// The queries about whole objects: gaps, clashes, impacts, measures and sections. They run on the calling thread, in f64.
import * as z from 'zod/mini';
import { HitIdentity } from '../../compile/hit-identity.js';
import { boxOfPieces, isBounded, type Piece } from '../../compile/proximity/pieces.js';
import { CellwalkError } from '../../core/errors.js';
import { boxMagnitude, sidesOf } from '../../core/math/box.js';
import { length, normalize } from '../../core/math/vec3.js';
import { progressRange, type Coroutine, type Task } from '../../core/task.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import { measurePieces } from '../../cpu/geometric/measure.js';
import { separationOfBoxes } from '../../cpu/geometric/pairs/box-tree.js';
import { clashesAmong, gapBetween, type Group } from '../../cpu/geometric/pairs/distance.js';
import { Motion } from '../../cpu/geometric/pairs/motion.js';
import { byDistance } from '../../cpu/geometric/pairs/pair-search.js';
import { firstContact } from '../../cpu/geometric/pairs/time-of-impact.js';
import { sectionOf } from '../../cpu/geometric/section.js';
import { transformSchema } from '../../scene/transform.js';
import { direction, point } from '../../scene/values.js';
import type { Compiled } from '../compiled.js';
import type { Clash, Gap, Impact, Measures, Section } from '../types/geometric.js';
import { geometricFields, geometricSchema, limitField, sizeField } from './options.js';
import { indexOf, Objects } from './objects.js';

const unboundedIn = (lists: Piece[][]) =>
  lists.filter((pieces) => !pieces.every(isBounded)).map(([{ object }]) => object);

const distanceSchema = strictObject({ maxDistance: limitField, ...geometricFields });

export async function distance(
  compiled: Compiled,
  task: Task,
  a: unknown,
  b: unknown,
  given: unknown,
): Promise<Gap> {
  const options = parseOptions(distanceSchema, given, 'distance');
  const objects = await Objects.open(compiled, options);
  function* steps(): Coroutine<Gap> {
    const [one, other] = [
      yield* objects.body(yield* objects.named(a, 'distance: a')),
      yield* objects.body(yield* objects.named(b, 'distance: b')),
    ];
    const gap = yield* gapBetween(one, other, options.maxDistance ?? Infinity);
    return (
      gap ?? {
        distance: Infinity,
        positionA: [0, 0, 0],
        positionB: [0, 0, 0],
        tolerance: one.tolerance + other.tolerance,
      }
    );
  }
  return task.run(steps());
}

const clashSchema = strictObject({
  clearance: z._default(sizeField, 0),
  between: z._default(z.enum(['objects', 'parts']), 'objects'),
  ...geometricFields,
});

export async function clashes(compiled: Compiled, task: Task, given: unknown): Promise<Clash[]> {
  const options = parseOptions(clashSchema, given, 'clashes');
  const objects = await Objects.open(compiled, options);
  const identity = new HitIdentity(compiled.scene, compiled.packed);
  const groups = new Map<number, Group>();
  for (const piece of (await task.run(objects.all())).flat()) {
    const index =
      options.between === 'parts' ? identity.firstPartOf(piece.object) + piece.leaf : piece.object;
    if (!groups.get(index)?.pieces.push(piece)) groups.set(index, { index, pieces: [piece] });
  }
  const ordered = [...groups.values()].sort((one, other) => one.index - other.index);
  return task.run(clashesAmong(ordered, options.clearance, objects.body));
}

const impactSchema = strictObject({ to: transformSchema, ...geometricFields });

export async function timeOfImpact(
  compiled: Compiled,
  task: Task,
  key: unknown,
  given: unknown,
): Promise<Impact | null> {
  const options = parseOptions(impactSchema, given, 'timeOfImpact');
  const index = indexOf(compiled, key, 'timeOfImpact: object');
  const objects = await Objects.open(compiled, options);
  function* steps(): Coroutine<Impact | null> {
    const pieces = yield* objects.whole(index);
    if (!pieces.every(isBounded))
      throw new CellwalkError(
        'invalid-option',
        `timeOfImpact: object: object ${index} has no bounds, so it cannot be the one that moves`,
      );
    const moving = yield* objects.body(pieces);
    if (moving.bounded.length === 0) return null;
    const motion = new Motion(compiled.scene.objects[index].transform, options.to, moving.box);
    const slack = 1e-6 * length(sidesOf(moving.box)) + 1e-14 * boxMagnitude(moving.box);
    const obstacles = (yield* objects.all())
      .map((others) => ({ others, box: boxOfPieces(others) }))
      .filter(
        ({ others, box }) =>
          others[0].object !== index && separationOfBoxes(motion.reach, box, byDistance) <= slack,
      )
      .map(({ others, box }) => ({ others, apart: separationOfBoxes(moving.box, box, byDistance) }))
      .sort((one, other) => one.apart - other.apart);
    let impact = null as Impact | null;
    for (const [done, { others }] of obstacles.entries()) {
      const range = [done / obstacles.length, (done + 1) / obstacles.length] as const;
      const still = yield* progressRange(range[0], range[0], objects.body(others));
      const contact = yield* progressRange(...range, firstContact(moving, motion, still, impact?.time ?? 1));
      if (contact && contact.time < (impact?.time ?? Infinity))
        impact = { ...contact, object: others[0].object, tolerance: moving.tolerance + still.tolerance };
      if (impact?.time === 0) break;
    }
    return impact;
  }
  return task.run(steps());
}

export async function measure(
  compiled: Compiled,
  task: Task,
  key: unknown,
  given: unknown,
): Promise<Measures> {
  const options = parseOptions(geometricSchema, given, 'measure');
  const objects = await Objects.open(compiled, options);
  const lists =
    key === undefined
      ? await task.run(objects.all())
      : [await task.run(objects.named(key, 'measure: object'))];
  const measured = await task.run(
    measurePieces(lists.flat().filter(isBounded), objects.store.standIns, options.tolerance),
  );
  return { ...measured, unbounded: unboundedIn(lists) };
}

const sectionSchema = strictObject({ point, normal: direction, ...geometricFields });

export async function section(compiled: Compiled, task: Task, given: unknown): Promise<Section> {
  const options = parseOptions(sectionSchema, given, 'section');
  const objects = await Objects.open(compiled, options);
  const lists = await task.run(objects.all());
  const plane = { point: options.point, normal: normalize(options.normal) };
  const bounded = lists.map((pieces) => pieces.filter(isBounded));
  return {
    ...(await task.run(sectionOf(bounded, plane, objects.store.standIns, options.tolerance))),
    unbounded: unboundedIn(lists),
  };
}
