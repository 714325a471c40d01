// The path that is being traced, and the steps that all kinds of bounce share.
import { MATERIAL, MATERIAL_FLAG, type Appearance } from '../../compile/appearance/layout.js';
import { Vector } from '../../core/math/vector.js';
import type { Sampler } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { isReflection } from '../shading/bsdf-sampling.js';
import type { Bsdf } from '../shading/bsdf.js';
import { LightSampleContext } from '../shading/light-tree.js';
import type { MaterialEval, SurfaceInteraction } from '../shading/material.js';
import type { RenderContext } from './render-context.js';

class Path {
  readonly origin = new Vector();
  readonly direction = new Vector();
  /** The last scattering point, without the offset that `origin` has. */
  readonly vertex = new LightSampleContext();
  /** The pdf with which the BSDF chose `direction`. It is 0 for a camera ray and after a smooth lobe. */
  pdf = 0.5;
  readonly throughput = new Vector();
  /** The absorption coefficient of the medium that the ray is in. */
  readonly absorption = new Vector();
  /**
   * The factor by which refraction has divided the throughput. Leaving the glass undoes it, so Russian roulette leaves
   * it out.
   */
  etaScale = 0.5;
  /** The width of the ray cone at the origin. */
  width = 0.5;
  bounces = 0;
  /**
   * The number of those bounces that only went straight through thin glass, on the way from `vertex` to a light. A shadow
   * ray does the same, so they count towards no limit.
   */
  panes = 0;
  /** Whether the path has bounced off a diffuse or rough lobe. Only then does it see ambient light. */
  anyNonSpecularBounces = false;
  /** The number of reflections in a row on the inside of a surface. */
  innerReflections = 0;
  /** Whether dispersion has narrowed the path to one `wavelength`, which is as `bsdfOf` takes it. */
  isMonochrome = false;
  wavelength = 0.5;
}

export const path = new Path();

/** Multiplies `light` by the transmittance of a medium. */
export function absorb(light: Vector, { x, y, z }: Vector, distance: number): void {
  if (x > 0) light.x *= Math.exp(-x * distance);
  if (y > 0) light.y *= Math.exp(-y * distance);
  if (z > 0) light.z *= Math.exp(-z * distance);
}

/**
 * Adds light that has been scattered `bounces` times, and overwrites `light`. The `clamp` option limits it from the second
 * bounce on.
 */
export function addLight({ settings, sample }: RenderContext, light: Vector, bounces: number): void {
  // Without a first hit, this is light that the scene throws back on the floor.
  if (!sample.isHit) light.clampMax(SHADING.MAX_FLOOR_GLOW * sample.direct.magnitude());
  const factor = bounces >= 2 && settings.clamp > 0 ? Math.min(settings.clamp / light.magnitude(), 1) : 1;
  sample.color.addScaled(light.clampMax(SHADING.MAX_RADIANCE), factor);
}

export const isSolidGlass = ({ transmission, flags }: MaterialEval) =>
  transmission > 0 && !(flags & MATERIAL_FLAG.THIN);

/** Sets `out` to the absorption coefficient of the medium that a ray enters when it leaves a hit along `direction`. */
export function absorptionAlong(
  { table }: Appearance,
  { surface, material }: SurfaceInteraction,
  direction: Vector,
  out: Vector,
): Vector {
  if (!isSolidGlass(material)) return out.copy(path.absorption);
  return direction.dot(surface.point.normal) < 0
    ? MATERIAL.absorption(table, material.at, out)
    : out.splat(0);
}

/** Whether a reflected ray heads below the geometric surface, and so needs `liftedOrigin`. */
export const needsLift = (bsdf: Bsdf, direction: Vector) =>
  direction.dot(bsdf.geometricNormal) <= 0 && isReflection(bsdf, direction);

/** Sets `out` to the hit as light sampling sees it. */
export function receiverOf(
  { surface }: SurfaceInteraction,
  { normal, glass }: Bsdf,
  out: LightSampleContext,
): LightSampleContext {
  out.position.copy(surface.point.position);
  out.normal.copyScaled(normal, +(glass === 0));
  return out;
}

/** Returns false if the path ends. A path that survives gains the throughput of those that do not. */
export function survivesRoulette(sampler: Sampler): boolean {
  const threshold = path.bounces > SHADING.BOUNCES_BEFORE_ROULETTE ? SHADING.ROULETTE_THRESHOLD : 1e-30;
  const survival = Math.min((path.throughput.magnitude() * path.etaScale) / threshold, 1);
  if (sampler.next() >= survival) return false;
  path.throughput.scale(1 / survival);
  return true;
}

/** The number of bounces that count towards `maxDepth` and `clamp`. */
export const depthOf = ({ bounces, panes }: Path) => bounces - panes;
