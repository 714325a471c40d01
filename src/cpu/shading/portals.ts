// Samples the directions that lead out of a room through its portals, which src/cpu/portals/ finds.
import type { Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Portal, Portals } from '../../film/portals.js';
import { LIGHT_SAMPLING } from '../../film/light-sampling.js';
import type { LightSampleContext } from './light-tree.js';

/** A portal as it is seen from one point. */
class PortalView {
  readonly center = new Vector();
  readonly u = new Vector();
  readonly v = new Vector();
  /** The unit normal that points out of the room. */
  readonly normal = new Vector();
  readonly area: number = 0.5;
  /** The vector from the point to the centre. */
  readonly offset = new Vector();
  /** This is about the irradiance that an even sky gives the point through the portal. */
  weight = 0.5;

  constructor({ center, u, v }: Portal) {
    this.center.fromVec3(center);
    this.area = 4 * this.normal.copy(this.u.fromVec3(u)).cross(this.v.fromVec3(v)).length();
    this.normal.normalize();
  }

  /** Sets `offset` and `weight`, and returns the weight. */
  lookFrom({ position, normal }: LightSampleContext): number {
    const { offset, area } = this;
    const squaredDistance = offset.copy(this.center).subtract(position).dot(offset) + area;
    const inverseDistance = 1 / Math.sqrt(squaredDistance);
    const sine = offset.dot(this.normal) * inverseDistance;
    const height = normal.dot(offset) + Math.abs(normal.dot(this.u)) + Math.abs(normal.dot(this.v));
    const cosine = clamp(height * inverseDistance, LIGHT_SAMPLING.MIN_LIGHT_COSINE, 1);
    return (this.weight =
      sine > LIGHT_SAMPLING.MIN_PORTAL_SINE ? (area * sine * cosine) / squaredDistance : 0);
  }

  /** Returns the solid-angle pdf of a uniform point on the portal lying in this direction. */
  pdf(direction: Vector): number {
    const { u, v, offset } = this;
    const cosine = direction.dot(this.normal);
    if (!(cosine > 0)) return 0;
    const distance = offset.dot(this.normal) / cosine;
    const isInside =
      Math.abs(distance * direction.dot(u) - offset.dot(u)) <= u.dot(u) &&
      Math.abs(distance * direction.dot(v) - offset.dot(v)) <= v.dot(v);
    return isInside ? (distance * distance) / (this.area * cosine) : 0;
  }
}

export class PortalSampler {
  private readonly views: PortalView[];
  private readonly min = new Vector();
  private readonly max = new Vector();
  private totalWeight = 0.5;

  constructor({ list, room }: Portals) {
    this.views = list.map((portal) => new PortalView(portal));
    this.min.fromVec3(room.min);
    this.max.fromVec3(room.max);
  }

  /** Sets the point for `sample` and `pdf`. Returns false if it has no portal, and they must then not be called. */
  lookFrom(from: LightSampleContext): boolean {
    const { min, max } = this;
    const { x, y, z } = from.position;
    if (x < min.x || y < min.y || z < min.z || x > max.x || y > max.y || z > max.z) return false;
    let total = 0;
    for (const view of this.views) total += view.lookFrom(from);
    return (this.totalWeight = total) > 0;
  }

  /** Chooses a portal by its weight, and sets `out` to the direction of a uniform point on it. */
  sample(random: Vec2, out: Vector): Vector {
    let rest = random[0] * this.totalWeight;
    for (const { weight, offset, u, v } of this.views) {
      if (weight === 0) continue;
      out
        .copy(offset)
        .addScaled(u, (2 * rest) / weight - 1)
        .addScaled(v, 2 * random[1] - 1);
      if ((rest -= weight) < 0) break;
    }
    return out.normalize();
  }

  /** Returns the solid-angle pdf of `sample` choosing a direction. */
  pdf(direction: Vector): number {
    let sum = 0;
    for (const view of this.views) if (view.weight > 0) sum += view.weight * view.pdf(direction);
    return sum / this.totalWeight;
  }
}
