// Evaluates analytic lights, for both `whitted` and `path`.
import { LIGHT, LIGHT_KIND } from '../../compile/appearance/layout.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import { SHADING } from '../../film/settings.js';
import { FAR, RAY_PADDING } from '../../geometry/shapes/ray.js';

export class LightSample {
  /** The unit vector towards the light. */
  readonly direction = new Vector();
  distance = 0.5;
  /** The incident radiance, or the irradiance for a delta light. It is zero if there is no sample. */
  readonly radiance = new Vector();
  /** The solid-angle pdf of the direction, or 0 for a delta light. */
  pdf = 0.5;
  /**
   * The offset of the emitter's record if it has `emissionFromHit`, or else 0. The shadow ray must then hit that
   * emitter, and the emission at the hit multiplies `radiance`.
   */
  emitter = 0;
  /** Whether it is a sample of the environment map. */
  isSky = false;
}

const [axis, offset] = [new Vector(), new Vector()];

/**
 * Sets `out` to the light that arrives at `position`, ignoring shadows, and taking the source for a delta light. The
 * record at `at` must not be an ambient light.
 */
export function incidentLight(table: Words, at: number, position: Vector, out: LightSample): LightSample {
  out.pdf = out.emitter = 0;
  LIGHT.color(table, at, out.radiance);
  if (LIGHT.kind(table, at) === LIGHT_KIND.DIRECTIONAL) {
    LIGHT.axis(table, at, out.direction).scale(-1);
    out.distance = FAR;
  } else {
    LIGHT.position(table, at, offset).subtract(position);
    out.distance = out.direction.copy(offset).normalize().dot(offset);
    attenuateLocalLight(table, at, out);
  }
  return out;
}

/** Applies a spot's fade, the falloff with distance, and glTF's fade towards the end of the range. */
function attenuateLocalLight(table: Words, at: number, { direction, distance, radiance }: LightSample): void {
  const outer = LIGHT.cosOuter(table, at);
  const cosine = -direction.dot(LIGHT.axis(table, at, axis));
  const spot = clamp((cosine - outer) / Math.max(LIGHT.cosInner(table, at) - outer, 1e-6), 0, 1);
  const falloff = LIGHT.fallsOff(table, at)
    ? Math.max(distance * distance, SHADING.MIN_LIGHT_DISTANCE_SQUARED)
    : 1;
  const reach = Math.min(distance * LIGHT.inverseRange(table, at), 1) ** 2;
  radiance.scale((spot * spot * (1 - reach * reach)) / falloff);
}

/** A shadow ray stops just short of its light, which may lie on a surface. */
export const shadowRayLength = (distance: number, origin: Vector): number =>
  distance - 16 * RAY_PADDING * (2 * distance + origin.magnitude());

/** Phong's highlight stands in for the reflection of a delta light, which a mirror ray can never hit. */
export function phongHighlight(direction: Vector, mirrored: Vector, shininess: number): number {
  const alignment = direction.dot(mirrored);
  return alignment > 0 ? Math.min(alignment, 1) ** shininess : 0;
}
