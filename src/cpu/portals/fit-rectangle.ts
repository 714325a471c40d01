// Fits a rectangle in a given plane around the place where the pilot rays pass it on their way to the sky.
import type { Vec2 } from '../../core/math/directions.js';
import { addScaled, cross, dot, normalize, scale, type Vec3 } from '../../core/math/vec3.js';
import type { Portal } from '../../film/portals.js';
import type { PilotRay, PilotRays } from './pilot-rays.js';

export interface Plane {
  point: Vec3;
  /** The unit normal that points out of the room. */
  normal: Vec3;
}

export interface FittedPortal {
  portal: Portal;
  /** The escaped rays that pass through it. */
  rays: PilotRay[];
  /** Their number, less a penalty for the blocked rays that aimed at it. */
  score: number;
}

/** Where a ray, or its extension, meets the plane. An escaped ray scores 1. */
interface Crossing {
  at: Vec2;
  score: number;
  ray: PilotRay;
}

/** The penalty for a ray that ends at the plane. With it, a rectangle must be at least a fifth open, as blinds are. */
const WALL_PENALTY = 1 / 4;
/** The penalty for a ray that ends sooner, which says little about the plane. One that ends later has none. */
const OBSTACLE_PENALTY = 1 / 32;
/** A ray ends at the plane if the two distances are within this ratio. */
const WALL_RATIO = 1.25;
/** The search starts from the box of this many escaped rays around the seed. */
const NEIGHBOURS = 6;
const ROUNDS = 4;

type Intervals = [Vec2, Vec2];

const isWithin = (value: number, [low, high]: Vec2) => value >= low && value <= high;

/** Returns how far a range should reach along `ordered`, which leads away from `start`, to gain the highest score. */
function bestEnd(ordered: Crossing[], axis: number, start: number, across: Vec2): number {
  let [end, best, sum] = [start, 0, 0];
  for (const { at, score } of ordered) {
    if (!isWithin(at[1 - axis], across)) continue;
    sum += score;
    if (sum > best) [end, best] = [at[axis], sum];
  }
  return end;
}

/** Finds a rectangle around `seed` with a high score, by improving its range along each axis in turn. */
function bestIntervals(crossings: Crossing[], seed: Vec2): Intervals {
  const distanceOf = ({ at }: Crossing) => Math.hypot(at[0] - seed[0], at[1] - seed[1]);
  const neighbours = crossings
    .filter(({ score }) => score > 0)
    .sort((a, b) => distanceOf(a) - distanceOf(b))
    .slice(0, NEIGHBOURS);
  const intervals = [0, 1].map((axis) => {
    const values = neighbours.map(({ at }) => at[axis]);
    return [Math.min(...values), Math.max(...values)];
  }) as Intervals;
  const sides = [0, 1].map((axis) => {
    const sorted = [...crossings].sort((a, b) => a.at[axis] - b.at[axis]);
    return [
      sorted.filter(({ at }) => at[axis] < seed[axis]).reverse(),
      sorted.filter(({ at }) => at[axis] > seed[axis]),
    ];
  });
  for (let step = 0; step < 2 * ROUNDS; step++) {
    const axis = step % 2;
    intervals[axis] = sides[axis].map((ordered) =>
      bestEnd(ordered, axis, seed[axis], intervals[1 - axis]),
    ) as Vec2;
  }
  return intervals;
}

/** `seed` is one of the escaped rays, and must cross the plane. */
export function fitRectangle(
  { point, normal }: Plane,
  seed: PilotRay,
  { escaped, blocked, blockedWeight }: PilotRays,
): FittedPortal {
  // A window's sides are usually upright, and the upright axis is the one that lies most nearly in its wall.
  const slopes = normal.map(Math.abs);
  const upright = slopes.map((_, axis) => +(axis === slopes.indexOf(Math.min(...slopes)))) as Vec3;
  const u = normalize(cross(upright, normal));
  const v = cross(normal, u);
  const height = dot(point, normal);

  const crossings: Crossing[] = [];
  let seedAt: Vec2 = [0, 0];
  for (const ray of [...escaped, ...blocked]) {
    const { origin, direction, distance } = ray;
    const slope = dot(direction, normal);
    const toPlane = (height - dot(origin, normal)) / slope;
    const isEscaped = distance === Infinity;
    if (!(slope > 0 && toPlane > 0) || (!isEscaped && distance > WALL_RATIO * toPlane)) continue;
    const at: Vec2 = [
      dot(origin, u) + toPlane * dot(direction, u),
      dot(origin, v) + toPlane * dot(direction, v),
    ];
    const penalty = WALL_RATIO * distance > toPlane ? WALL_PENALTY : OBSTACLE_PENALTY;
    crossings.push({ at, ray, score: isEscaped ? 1 : -penalty * blockedWeight });
    if (ray === seed) seedAt = at;
  }

  const [alongU, alongV] = bestIntervals(crossings, seedAt);
  const inside = crossings.filter(({ at }) => isWithin(at[0], alongU) && isWithin(at[1], alongV));
  const rays = inside.filter(({ score }) => score > 0).map(({ ray }) => ray);
  // The outermost of n random points falls short of an edge by about 1 / n of the width, and rarely by three times that.
  const halfSide = ([low, high]: Vec2) => (high - low) * (1 / 2 + 3 / rays.length);
  const middle = ([low, high]: Vec2) => (low + high) / 2;
  const center = addScaled(addScaled(scale(normal, height), u, middle(alongU)), v, middle(alongV));
  return {
    portal: { center, u: scale(u, halfSide(alongU)), v: scale(v, halfSide(alongV)) },
    rays,
    score: inside.reduce((sum, { score }) => sum + score, 0),
  };
}
