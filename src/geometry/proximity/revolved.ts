// Distances to the simple curved shapes. Each is a profile that is revolved about the local z axis, so the nearest point
// lies in the half-plane through the axis and the query's point.
import { Vector } from '../../core/math/vector.js';
import { IS_ARC, IS_CAPPED, IS_PLANE } from './layout.js';

/** A shape's flags and profile, as a piece holds them. */
export class Revolved {
  flags = 0;
  /** For an arc: the distance of its centre from the axis, and its radius. For a line: its radii at the bottom and the top. */
  first = 0.5;
  second = 0.5;
  halfHeight = 0.5;
  /** The results of `closest`. */
  readonly position = new Vector();
  readonly normal = new Vector();

  /** Sets `position` and `normal` to the point of the surface that is nearest to `point`. */
  closest({ x, y, z }: Vector): void {
    const { flags, first, second, halfHeight, position, normal } = this;
    if (flags & IS_PLANE) {
      position.set(x, y, 0);
      normal.set(0, 0, 1);
      return;
    }
    // Until the end, x is the distance from the axis.
    const radius = Math.sqrt(x * x + y * y);
    if (flags & IS_ARC) {
      normal.set(radius - first, 0, z).normalize();
      position.set(first, 0, 0).addScaled(normal, second);
    } else {
      const [dx, dz] = [second - first, 2 * halfHeight];
      const along = ((radius - first) * dx + (z + halfHeight) * dz) / (dx * dx + dz * dz);
      const fraction = Math.min(Math.max(along, 0), 1);
      position.set(first + fraction * dx, 0, fraction * dz - halfHeight);
      normal.set(dz, 0, -dx).normalize();
      for (let end = -1; end <= 1 && flags & IS_CAPPED; end += 2) {
        const onCap = Math.min(radius, end < 0 ? first : second);
        const gap = (radius - onCap) ** 2 + (z - end * halfHeight) ** 2;
        if (gap >= (radius - position.x) ** 2 + (z - position.z) ** 2) continue;
        position.set(onCap, 0, end * halfHeight);
        normal.set(0, 0, end);
      }
    }
    const [cosine, sine] = radius > 0 ? [x / radius, y / radius] : [1, 0];
    position.set(position.x * cosine, position.x * sine, position.z);
    normal.set(normal.x * cosine, normal.x * sine, normal.z);
  }

  contains({ x, y, z }: Vector): boolean {
    const { flags, first, second, halfHeight } = this;
    const radius = Math.sqrt(x * x + y * y);
    if (flags & IS_ARC) return (radius - first) ** 2 + z * z < second * second;
    if (!(flags & IS_CAPPED && Math.abs(z) < halfHeight)) return false;
    return radius < first + ((second - first) * (z + halfHeight)) / (2 * halfHeight);
  }

  /**
   * Returns the t at which a ball that moves from `origin` along the unit vector `direction` first touches the surface, or
   * Infinity. The ball must not overlap the surface at the start.
   */
  sweep(origin: Vector, direction: Vector, radius: number): number {
    const { flags, first, second, halfHeight } = this;
    if (flags & IS_PLANE) return toHeight(origin, direction, 0, radius, Infinity);
    if (flags & IS_ARC) {
      const isInside = this.contains(origin);
      return toTube(origin, direction, first, 0, isInside ? second - radius : second + radius, isInside);
    }
    let t = Math.min(
      toTube(origin, direction, first, -halfHeight, radius, false),
      toTube(origin, direction, second, halfHeight, radius, false),
    );
    if (flags & IS_CAPPED || halfHeight === 0)
      t = Math.min(
        t,
        toHeight(origin, direction, -halfHeight, radius, first),
        toHeight(origin, direction, halfHeight, radius, second),
      );
    if (halfHeight === 0) return t;
    return Math.min(t, this.toSide(origin, direction, radius), this.toSide(origin, direction, -radius));
  }

  /** Finds where the ray meets the side of the cone, once that has moved outwards by `offset`, as it comes towards the side. */
  private toSide(origin: Vector, direction: Vector, offset: number): number {
    const { first, second, halfHeight } = this;
    const slope = (second - first) / (2 * halfHeight);
    const secant = Math.sqrt(1 + slope * slope);
    const shift = -origin.dot(direction);
    const { x, y, z } = start.copy(origin).addScaled(direction, shift);
    const radius = (first + second) / 2 + slope * z + offset * secant;
    const growth = slope * direction.z;
    const a = direction.x ** 2 + direction.y ** 2 - growth * growth;
    const b = x * direction.x + y * direction.y - radius * growth;
    const c = x * x + y * y - radius * radius;
    // From outside, the ray must enter the moved cone. From inside, it must leave it.
    const step = rootOf(a, b, c, offset < 0);
    const footHeight = z + step * direction.z + (offset * slope) / secant;
    const isOnSide = Math.abs(footHeight) <= halfHeight && radius + step * growth >= 0;
    return isOnSide && shift + step >= 0 ? shift + step : Infinity;
  }
}

const start = new Vector();

/** Returns the root of a s² + 2 b s + c at which it rises, or that at which it falls. It is not finite if there is none. */
function rootOf(a: number, b: number, c: number, rises: boolean): number {
  const root = (rises ? 1 : -1) * Math.sqrt(b * b - a * c);
  return root * b > 0 ? -c / (b + root) : (root - b) / a;
}

/** Finds where the ball touches the disk of `diskRadius` about the axis at this height, away from its rim. */
function toHeight(origin: Vector, direction: Vector, height: number, radius: number, diskRadius: number) {
  const above = height - origin.z;
  const t = Math.max(Math.abs(above) - radius, 0) / Math.abs(direction.z);
  const isOnDisk = (origin.x + t * direction.x) ** 2 + (origin.y + t * direction.y) ** 2 <= diskRadius ** 2;
  return above * direction.z > 0 && isOnDisk ? t : Infinity;
}

/** Only a ray that grazes a tube, or runs along the axis, takes more than ten steps. */
const MAX_STEPS = 256;

/**
 * Finds where a ray first comes within `tube` of a circle about the axis or, if it `leaves`, where it first gets that far
 * away. The squared distance to the circle is |p|² - 2 major ρ + major², where ρ is the distance from the axis. Along the ray,
 * ρ lies between its tangent and a parabola. So a quadratic bounds the distance, and a step to its root cannot overshoot.
 */
function toTube(
  origin: Vector,
  direction: Vector,
  major: number,
  height: number,
  tube: number,
  leaves: boolean,
): number {
  const across = direction.x ** 2 + direction.y ** 2;
  const { x: ox, y: oy, z: oz } = start.set(origin.x, origin.y, origin.z - height);
  const closest = -start.dot(direction);
  let t = Math.max(closest - major - tube, 0);
  for (let step = 0; step < MAX_STEPS; step++) {
    const [x, y, z] = [ox + t * direction.x, oy + t * direction.y, oz + t * direction.z];
    const rho = Math.sqrt(x * x + y * y);
    const outward = x * direction.x + y * direction.y;
    const gap = (rho - major) ** 2 + z * z - tube * tube;
    // The parabola touches ρ where that equals `pivot`. Near the axis, a pivot of ρ itself would give tiny steps.
    const pivot = Math.max(rho, leaves || major === 0 ? 0 : Math.min(gap / (2 * major), major), 1e-100);
    const b = outward * (1 - major / pivot) + z * direction.z;
    const next = leaves
      ? rootOf(1, b, Math.min(gap, 0), true)
      : rootOf(
          1 - (major * across) / pivot,
          b,
          Math.max(gap - (major * (rho - pivot) ** 2) / pivot, 0),
          false,
        );
    if (!(next >= 0 && t + next <= closest + major + 2 * tube)) return leaves ? t : Infinity;
    t += next;
    if (next <= 1e-12 * (major + tube)) break;
  }
  return t;
}
