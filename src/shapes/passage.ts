// Twin of shaders/shapes/passage.wgsl.
import { farthestOn, nearestOn, type Box } from '../math/box.js';
import type { Interval } from '../math/interval.js';
import { cellInLocalSpace, parametersOf, rayInLocalSpace, type LocalRay } from './placed.js';
import { FAR } from './ray.js';
import type { OperandShape, SolidShape } from './shape.js';

/** Stands for the distance of a crossing that does not exist. It is beyond the end of any ray. */
export const NEVER = 4 * FAR;

/** How a ray goes on from some point of it: whether it is inside a solid there, and where that next changes. */
export class Passage {
  inside = false;
  t = 0.5;
  /** Both in local space. The normal may have any length and either sign. */
  readonly point = new Float64Array(3);
  readonly normal = new Float64Array(3);
  /** How many times less sure `t` is than the normal suggests; 0 when nothing is crossed up to `t`. */
  doubt = 0.5;

  none(inside: boolean): this {
    this.inside = inside;
    this.t = NEVER;
    this.doubt = 0;
    return this;
  }

  crossing(inside: boolean, local: LocalRay, step: number): this {
    this.inside = inside;
    this.t = local.tAt(step);
    this.point[0] = local.x + step * local.dx;
    this.point[1] = local.y + step * local.dy;
    this.point[2] = local.z + step * local.dz;
    this.doubt = 1;
    return this;
  }

  facing(x: number, y: number, z: number): this {
    this.normal[0] = x;
    this.normal[1] = y;
    this.normal[2] = z;
    return this;
  }
}

/** What every `Volume.passage` returns, so the next call overwrites it. */
export const passage = new Passage();

/** A shape with a local space and an inside, which CSG can combine. Its shader defines `<name>Passage`. */
export interface Volume {
  /** Bounds, over a box of local space, on a function that is negative inside. Over a point they meet. */
  range(parameters: readonly number[], box: Box): Interval;
  /** Fewer parameters that give the same solid within the box. */
  restrict?(parameters: readonly number[], box: Box): readonly number[];
  /** About how many times as long as a box's its test takes. */
  work?(parameters: readonly number[]): number;
  /** From just after the ray's parameter `after`. It need not look beyond `limit`. */
  passage(geometry: Float32Array, at: number, local: LocalRay, after: number, limit: number): Passage;
}

/** The members of a shape that follow from its volume. */
export function volumeShape(
  volume: Volume,
): Pick<SolidShape & OperandShape, 'volume' | 'intersect' | 'overlaps'> {
  return {
    volume,
    intersect(geometry, at, ray, reference) {
      const local = rayInLocalSpace(geometry, at, ray);
      const { t, point, doubt } = volume.passage(geometry, at, local, ray.tMin, ray.t);
      if (doubt > 0) ray.offer(t, reference, point[0], point[1], point[2]);
    },
    overlaps(geometry, at, cell) {
      const [low, high] = volume.range(parametersOf(geometry, at), cellInLocalSpace(geometry, at, cell));
      return low <= 0 && high >= 0;
    },
  };
}

/** The least and the greatest distance of a box from the origin, counting only the given axes. */
export function distanceRange(box: Box, axes: readonly number[]): Interval {
  let [near, far] = [0, 0];
  for (const axis of axes) {
    near += nearestOn(box, axis) ** 2;
    far += farthestOn(box, axis) ** 2;
  }
  return [Math.sqrt(near), Math.sqrt(far)];
}
