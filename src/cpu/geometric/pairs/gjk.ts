// The distance between two convex sets, after Gilbert, Johnson and Keerthi (1988). It looks for the point of the set
// A - B that is nearest to the origin, and keeps a simplex of up to four points of that set.
import { closestOnTriangle } from '../../../geometry/proximity/closest-on-triangle.js';
import type { Convex } from './convex.js';

/**
 * What a search minimises, given that a slab of width `gap` separates two sets. (x, y, z) is the slab's unit normal, from A
 * to B. For a distance this is the gap itself, and for a motion it is the least time in which the gap can close.
 */
export type Separation = (gap: number, x: number, y: number, z: number) => number;

/** Flat-sided sets need a handful of steps, and curved ones a few dozen. */
const MAX_STEPS = 200;
const PRECISION = 1e-11;

export class Gjk {
  /** The distance, which is 0 if the sets overlap, or Infinity if the run was cut short. */
  distance = 0.5;
  /** The greatest separation over all the slabs that the run found. */
  separation = 0.5;

  private readonly onA = new Float64Array(12);
  private readonly onB = new Float64Array(12);
  private readonly weights = new Float64Array(4);
  private count = 0;
  private readonly nearest = new Float64Array(3);
  private readonly corners = new Float64Array(9);
  private readonly faceWeights = new Float64Array(3);
  private readonly trial = new Float64Array(4);

  /** Stops early once the separation reaches `enough`. Sets that are within `touch` of each other count as overlapping. */
  run(
    a: Convex,
    b: Convex,
    separationOf: Separation,
    enough: number,
    touch: number,
    maxSteps = MAX_STEPS,
  ): void {
    const { onA, onB, nearest } = this;
    const margin = a.margin + b.margin;
    for (let axis = 0; axis < 3; axis++)
      nearest[axis] = (onA[axis] = a.center[axis]) - (onB[axis] = b.center[axis]);
    this.count = this.weights[0] = 1;
    this.separation = 0;
    let distance = Math.sqrt(nearest[0] ** 2 + nearest[1] ** 2 + nearest[2] ** 2);
    for (let step = 0; step < maxSteps && distance > margin + touch && this.count < 4; step++) {
      const x = -nearest[0] / distance;
      const y = -nearest[1] / distance;
      const z = -nearest[2] / distance;
      const at = 3 * this.count;
      a.support(x, y, z, onA, at);
      b.support(-x, -y, -z, onB, at);
      const gap = (onB[at] - onA[at]) * x + (onB[at + 1] - onA[at + 1]) * y + (onB[at + 2] - onA[at + 2]) * z;
      if (gap > margin + touch / 2)
        this.separation = Math.max(this.separation, separationOf(gap - margin, x, y, z));
      if (this.separation >= enough) {
        this.distance = Infinity;
        return;
      }
      if (distance - gap <= PRECISION * distance) break;
      const nearer = this.extend(distance);
      if (nearer === distance) break;
      distance = nearer;
    }
    this.distance = distance > margin + touch ? distance - margin : 0;
  }

  /** Writes the nearest points of the last run's sets. If they overlap, both are the same point of the overlap. */
  writeWitnesses(a: Convex, b: Convex, out: Float64Array): void {
    const { onA, onB, weights, nearest } = this;
    const apart = Math.sqrt(nearest[0] ** 2 + nearest[1] ** 2 + nearest[2] ** 2);
    const span = Math.max(apart, a.margin + b.margin) || 1;
    for (let axis = 0; axis < 3; axis++) {
      out[axis] = (-nearest[axis] * a.margin) / span;
      out[axis + 3] = (nearest[axis] * b.margin) / span;
      for (let point = 0; point < this.count; point++) {
        out[axis] += weights[point] * onA[3 * point + axis];
        out[axis + 3] += weights[point] * onB[3 * point + axis];
      }
      if (this.distance === 0) out[axis] = out[axis + 3] = (out[axis] + out[axis + 3]) / 2;
    }
  }

  /** Takes in the newest point, and keeps those that the nearest point needs. Returns its distance, if that has fallen. */
  private extend(distance: number): number {
    const { onA, onB, weights, trial, corners, faceWeights, nearest } = this;
    const newest = this.count;
    let best = newest === 3 ? this.enclose() : Infinity;
    // The nearest point lies on a face that has the newest point. A segment is a face with a repeated vertex.
    for (let first = 0; first < (newest === 3 ? 3 : 1); first++) {
      const second = (first + 1) % newest;
      for (let axis = 0; axis < 3; axis++) {
        corners[axis] = onA[3 * newest + axis] - onB[3 * newest + axis];
        corners[axis + 3] = onA[3 * first + axis] - onB[3 * first + axis];
        corners[axis + 6] = onA[3 * second + axis] - onB[3 * second + axis];
      }
      const squared = closestOnTriangle(corners, faceWeights);
      if (!(squared < best)) continue;
      best = squared;
      trial.fill(0);
      trial[newest] = faceWeights[0];
      trial[first] = faceWeights[1];
      trial[second] += faceWeights[2];
    }
    if (!(Math.sqrt(best) < distance)) return distance;
    nearest.fill(0);
    this.count = 0;
    for (let point = 0; point <= newest; point++) {
      if (!(trial[point] > 0)) continue;
      for (let axis = 0, to = 3 * this.count; axis < 3; axis++, to++) {
        onA[to] = onA[3 * point + axis];
        onB[to] = onB[3 * point + axis];
        nearest[axis] += trial[point] * (onA[to] - onB[to]);
      }
      weights[this.count++] = trial[point];
    }
    return Math.min(Math.sqrt(nearest[0] ** 2 + nearest[1] ** 2 + nearest[2] ** 2), distance);
  }

  /** If the tetrahedron holds the origin, this sets `trial` to its weights, and returns how well they meet it, squared. */
  private enclose(): number {
    const { trial } = this;
    const point = (index: number, axis: number) =>
      this.onA[3 * (index % 4) + axis] - this.onB[3 * (index % 4) + axis];
    let total = 0;
    for (let left = 0; left < 4; left++) {
      let volume = 0;
      for (let axis = 0; axis < 3; axis++)
        volume +=
          point(left + 1, axis) *
          (point(left + 2, (axis + 1) % 3) * point(left + 3, (axis + 2) % 3) -
            point(left + 2, (axis + 2) % 3) * point(left + 3, (axis + 1) % 3));
      total += trial[left] = left % 2 ? -volume : volume;
    }
    for (let index = 0; index < 4; index++) if (!((trial[index] /= total) >= 0)) return Infinity;
    let squared = 0;
    for (let axis = 0; axis < 3; axis++)
      squared +=
        (trial[0] * point(0, axis) +
          trial[1] * point(1, axis) +
          trial[2] * point(2, axis) +
          trial[3] * point(3, axis)) **
        2;
    return squared;
  }
}
