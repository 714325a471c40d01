// The motion of an object from one transform to another. Its origin moves along a line, it turns about a fixed axis through
// that origin, and its scale changes, all at steady rates.
import { CellwalkError } from '../../../core/errors.js';
import {
  compose,
  determinant,
  IDENTITY,
  invert,
  rotation,
  transformVector,
  type Affine,
} from '../../../core/math/affine.js';
import { emptyBox, grownBox, includeBox, type Box } from '../../../core/math/box.js';
import { radians } from '../../../core/math/scalar.js';
import {
  add,
  addScaled,
  cross,
  dot,
  length,
  normalize,
  scale,
  splat,
  subtract,
  type Vec3,
} from '../../../core/math/vec3.js';
import { parentFromObject } from '../../../scene/transform.js';
import type { Transform } from '../../../scene/types/transform.js';
import type { Separation } from './gjk.js';

const ZERO = splat(0);
const AXES = ['x', 'y', 'z'] as const;

const mapAxes = (map: (axis: (typeof AXES)[number]) => Vec3): Affine => ({
  x: map('x'),
  y: map('y'),
  z: map('z'),
  origin: ZERO,
});

/** Splits a map's matrix into a rotation, and the scale and shear that come before it. */
function split(map: Affine): { turn: Affine; stretch: Affine } {
  const x = normalize(map.x);
  const y = normalize(addScaled(map.y, x, -dot(map.y, x)));
  const turn = { x, y, z: cross(x, y), origin: ZERO };
  return { turn, stretch: compose(invert(turn), { ...map, origin: ZERO }) };
}

/** Returns the axis of a rotation times its angle, which is at most half a turn. */
function spinOf({ x, y, z }: Affine): Vec3 {
  const skew: Vec3 = [y[2] - z[1], z[0] - x[2], x[1] - y[0]];
  const cosine = (x[0] + y[1] + z[2] - 1) / 2;
  const angle = Math.atan2(length(skew) / 2, cosine);
  if (cosine > -0.5) return scale(normalize(skew), angle);
  // Near half a turn the skew part vanishes, but each column of the symmetric part, less the cosine, lies along the axis.
  const columns = [x, y, z].map((column, at) =>
    addScaled(add(column, [x[at], y[at], z[at]]), IDENTITY[AXES[at]], -2 * cosine),
  );
  const axis = normalize(
    columns.reduce((longest, column) => (length(column) > length(longest) ? column : longest)),
  );
  return scale(axis, dot(axis, skew) < 0 ? -angle : angle);
}

/** If exactly one angle of `rotate` changes, the object turns through that whole change, even if it is many turns. */
function spinOfOneAngle(from: Transform = {}, to: Transform): Vec3 | undefined {
  const [start, end] = [from.rotate ?? ZERO, to.rotate ?? ZERO];
  const changed = [0, 1, 2].filter((axis) => start[axis] !== end[axis]);
  if (from.matrix || to.matrix || changed.length !== 1) return undefined;
  const [axis] = changed;
  const later = rotation(start.map((angle, at) => (at > axis ? angle : 0)) as Vec3);
  return scale(later[AXES[axis]], radians(end[axis] - start[axis]));
}

function turnBy(spin: Vec3): Affine {
  const [angle, axis] = [length(spin), normalize(spin)];
  return mapAxes((name) => {
    const across = cross(axis, IDENTITY[name]);
    return addScaled(
      addScaled(IDENTITY[name], across, Math.sin(angle)),
      cross(axis, across),
      1 - Math.cos(angle),
    );
  });
}

export class Motion {
  /** Holds the object at all times. */
  readonly reach: Box;
  /** The least time in which the object can close a gap. */
  readonly timeToClose: Separation;
  private readonly start: Affine;
  private readonly velocity: Vec3;
  private readonly spin: Vec3;
  /** The change of scale over the whole motion, as a map of the object's first pose about its origin. */
  private readonly growth: Affine;

  /** `box` holds the object at the start. */
  constructor(from: Transform | undefined, to: Transform, box: Box) {
    const [start, end] = [parentFromObject(from), parentFromObject(to)];
    if (determinant(start) * determinant(end) < 0)
      throw new CellwalkError(
        'invalid-option',
        'timeOfImpact: to: no motion turns an object into its mirror image',
      );
    const [first, last] = [split(start), split(end)];
    const shortest = spinOf(compose(last.turn, invert(first.turn)));
    const whole = spinOfOneAngle(from, to);
    // A scale that changes its signs is a rotation too, which the angles alone do not show.
    const fits = whole && length(spinOf(compose(turnBy(scale(whole, -1)), turnBy(shortest)))) < 1e-6;
    const spin = (this.spin = whole && fits ? whole : shortest);
    const velocity = (this.velocity = subtract(end.origin, start.origin));
    const change = mapAxes((axis) => subtract(last.stretch[axis], first.stretch[axis]));
    this.growth = compose(compose(first.turn, change), invert({ ...start, origin: ZERO }));
    this.start = start;

    const corners = Array.from({ length: 8 }, (_, corner) =>
      subtract([0, 1, 2].map((axis) => box[axis + ((corner >> axis) & 1) * 3]) as Vec3, start.origin),
    );
    const most = (value: (corner: Vec3) => number) => Math.max(...corners.map(value));
    const swelling = most((corner) => length(transformVector(this.growth, corner)));
    const arm = most((corner) => length(cross(normalize(spin), corner))) + swelling;
    this.timeToClose = (gap, x, y, z) => {
      const turning =
        (spin[1] * z - spin[2] * y) ** 2 +
        (spin[2] * x - spin[0] * z) ** 2 +
        (spin[0] * y - spin[1] * x) ** 2;
      const speed = velocity[0] * x + velocity[1] * y + velocity[2] * z + arm * Math.sqrt(turning) + swelling;
      return speed > 0 ? gap / speed : Infinity;
    };
    const turned = grownBox(box, splat(swelling + arm * Math.min(length(spin), 2)));
    this.reach = emptyBox();
    includeBox(this.reach, turned);
    includeBox(
      this.reach,
      turned.map((side, at) => side + velocity[at % 3]),
    );
  }

  /** Returns where something that starts with this placement is at a time from 0 to 1. */
  placementAt(placement: Affine, time: number): Affine {
    const { start, growth } = this;
    const grown = mapAxes((axis) => addScaled(IDENTITY[axis], growth[axis], time));
    const moved = {
      ...compose(turnBy(scale(this.spin, time)), grown),
      origin: addScaled(start.origin, this.velocity, time),
    };
    return compose(moved, { ...placement, origin: subtract(placement.origin, start.origin) });
  }
}
