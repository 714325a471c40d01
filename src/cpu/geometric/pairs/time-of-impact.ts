// Finds when a moving body first touches a still one, by conservative advancement (Mirtich, 1996). Each step is the least
// time in which any gap between the two could close, so no step can pass through a contact, however thin or fast the body.
import { boxFromCube, emptyBox, includeCorners } from '../../../core/math/box.js';
import { splat, type Vec3 } from '../../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../../core/task.js';
import { Body } from './body.js';
import { gapBetween } from './distance.js';
import type { Motion } from './motion.js';
import { PairSearch } from './pair-search.js';

function bodyAt(body: Body, motion: Motion, time: number): Body {
  const colliders = body.bounded.map((collider) => {
    const box = emptyBox();
    includeCorners(box, motion.placementAt(boxFromCube(collider.box), time), splat(-1), splat(1));
    return { ...collider, placement: motion.placementAt(collider.placement, time), box };
  });
  return new Body(colliders, body.tolerance);
}

/** Returns undefined if the bodies do not touch up to the time `limit`. */
export function* firstContact(
  moving: Body,
  motion: Motion,
  still: Body,
  limit: number,
): Coroutine<{ time: number; position: Vec3 } | undefined> {
  const atStart = yield* progressRange(0, 0, gapBetween(moving, still, 0));
  if (atStart) return { time: 0, position: atStart.positionA };
  for (let time = 0; ;) {
    // A contact at the very end must not be lost to rounding.
    const search = new PairSearch(motion.timeToClose, limit - time + 1e-12);
    yield* progressRange(time, time, search.bodies(bodyAt(moving, motion, time), still, motion.reach));
    if (!search.isFound) return undefined;
    const next = Math.min(time + search.best, limit);
    if (next === time) return { time, position: search.positions[1] };
    yield (time = next);
  }
}
