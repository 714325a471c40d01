// The floor of a stage, which is a shadow catcher. A ray that leaves the scene through it sees what it would have seen
// anyway, times the fraction of the floor's light that the scene lets through. So an unshaded floor is exactly the
// background, and the floor hides nothing.
import { remap } from '../../compile/appearance/distribution.js';
import { FLOOR, LIGHT, type Appearance } from '../../compile/appearance/layout.js';
import {
  sampleCosineHemisphere,
  sampleUniformCone,
  unitCircle,
  type Vec2,
} from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import type { View } from '../../film/camera.js';
import { DIMENSION } from '../../film/sampler.js';
import { SHADING } from '../../film/settings.js';
import { BELOW_ONE } from '../../geometry/shapes/placed.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { luminance } from '../../scene/color.js';
import type { Environment } from '../shading/environment.js';
import { GuidedCdf } from '../shading/guided-cdf.js';
import { incidentLight, LightSample, shadowRayLength } from '../shading/lights.js';
import type { RenderContext, SampleResult } from './render-context.js';
import { ShadowRay, traceShadowRay, type GlassTransmittance } from './shadow-ray.js';

export const UP = new Vector().set(0, 1, 0);

/**
 * The pdf that marks a path's ray from the floor. The floor's shadow rays have already counted the sky for it, and no
 * light sample competes with it for an emitter.
 */
export const FLOOR_PDF = FAR;

const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;
const light = new LightSample();
const shadowRay = new ShadowRay();
const random: Vec2 = [0.5, 0.5];

export class Floor {
  /** Returns the appearance's floor, unless the camera is below it. It would then only keep the light from what is seen. */
  static of(appearance: Appearance, { origin, forward, isParallel }: View): Floor | undefined {
    if (!appearance.floorAt) return undefined;
    const floor = new Floor(appearance);
    return origin[1] > floor.height || (isParallel && forward[1] < 0) ? floor : undefined;
  }

  /** The point that `catches` found last. */
  readonly point = new Vector();
  /** The distance to that point along the ray. */
  distance = 0.5;
  /** The irradiance that the point would have if nothing shaded it, as a mean of the channels. `shade` sets it. */
  irradiance = 0.5;
  private readonly height: number = 0.5;
  private readonly rowCdf: GuidedCdf;
  private readonly lit = new Vector();

  private constructor(private readonly appearance: Appearance) {
    const { table, floorAt } = appearance;
    this.height = FLOOR.height(table, floorAt);
    this.rowCdf = new GuidedCdf(table.f32, FLOOR.rowCdfAt(table, floorAt), FLOOR.rows(table, floorAt));
  }

  /** Whether the floor lies between a point and the sky in a direction. */
  covers(origin: Vector, direction: Vector): boolean {
    return direction.y < 0 && origin.y > this.height;
  }

  /**
   * Whether a ray that has left the scene meets the floor, and if so sets `point`. The rays of an orthographic camera can
   * start below the floor, and see it all the same.
   */
  catches(origin: Vector, direction: Vector, isCameraRay: boolean): boolean {
    if (!(isCameraRay ? direction.y < 0 : this.covers(origin, direction))) return false;
    const limit = SHADING.MAX_FLOOR_DISTANCE;
    this.distance = Math.max(Math.min((this.height - origin.y) / direction.y, limit), -limit);
    this.point.copy(origin).addScaled(direction, this.distance).y = this.height;
    return true;
  }

  /**
   * Estimates the fraction of the light that reaches `point`. Its shadow rays are distributed exactly as that light is, so
   * each counts the same, and a point that nothing shades has no noise. The next call overwrites the result.
   */
  shade(context: RenderContext, rays: number, bounces: number, throughGlass: GlassTransmittance): Vector {
    const { table, floorAt } = this.appearance;
    const lightsAt = FLOOR.lightsAt(table, floorAt);
    this.irradiance = FLOOR.skyIrradiance(table, floorAt) + FLOOR.ambientIrradiance(table, floorAt);
    for (let index = 0; index < FLOOR.lightCount(table, floorAt); index++)
      this.irradiance += this.irradianceFrom(lightsAt + index * LIGHT.words);
    if (!(this.irradiance > SHADING.MIN_FLOOR_IRRADIANCE)) return this.lit.splat(1);

    const pair = context.sampler.pair(DIMENSION.LIGHT + DIMENSION.PER_BOUNCE * bounces);
    const [first, second] = [pair[0], pair[1]];
    this.lit.splat(0);
    for (let ray = 0; ray < rays; ray++) {
      // The rays form a Fibonacci lattice, which the sample shifts.
      random[0] = (ray + first) / rays;
      random[1] = (second + ray * GOLDEN_FRACTION) % 1;
      this.sampleLight(context.environment);
      shadowRay.origin.copy(this.point);
      shadowRay.direction.copy(light.direction);
      shadowRay.range = shadowRayLength(light.distance, this.point);
      shadowRay.light.splat(1);
      if (traceShadowRay(context, shadowRay, throughGlass)) this.lit.add(shadowRay.light);
    }
    return this.lit.scale(1 / rays);
  }

  /** Returns the fraction of an even sky that `point` sees within `aoDistance`, from one ray. */
  ambientVisibility(context: RenderContext): Vector {
    shadowRay.origin.copy(this.point);
    sampleCosineHemisphere(UP, context.sampler.pair(DIMENSION.SCATTER), shadowRay.direction);
    shadowRay.range = context.settings.aoDistance;
    shadowRay.light.splat(1);
    return traceShadowRay(context, shadowRay) ? shadowRay.light : this.lit.splat(0);
  }

  /** Returns the irradiance from an analytic light, and leaves its direction in `light`. */
  private irradianceFrom(at: number): number {
    const { radiance, direction } = incidentLight(this.appearance.table, at, this.point, light);
    return (
      Math.min((radiance.x + radiance.y + radiance.z) / 3, SHADING.MAX_RADIANCE) * Math.max(direction.y, 0)
    );
  }

  /** Chooses a light by its irradiance with `random`, and sets the direction and the distance of `light`. */
  private sampleLight(environment: Environment | undefined): void {
    const { table, floorAt } = this.appearance;
    const lightsAt = FLOOR.lightsAt(table, floorAt);
    let rest = random[0] * this.irradiance;
    for (let index = 0; index < FLOOR.lightCount(table, floorAt); index++) {
      const at = lightsAt + index * LIGHT.words;
      const share = this.irradianceFrom(at);
      if (rest < share) {
        random[0] = rest / share;
        sampleUniformCone(light.direction, LIGHT.oneMinusCosMax(table, at), random, light.direction);
        return;
      }
      rest -= share;
    }
    light.distance = FAR;
    const sky = FLOOR.skyIrradiance(table, floorAt);
    const ambient = FLOOR.ambientIrradiance(table, floorAt);
    if (environment && rest < sky) {
      random[0] = Math.min(rest / sky, BELOW_ONE);
      this.sampleSky(environment);
    } else {
      random[0] = Math.min((rest - sky) / (ambient || 1), BELOW_ONE);
      sampleCosineHemisphere(UP, random, light.direction);
    }
  }

  private sampleSky(environment: Environment): void {
    const row = this.rowCdf.find(random[0]);
    const columnCdf = environment.columnCdf(row);
    const column = columnCdf.find(random[1]);
    const v = (row + remap(this.appearance.table.f32, this.rowCdf.at + row, random[0], 0)) / environment.rows;
    const u = (column + remap(environment.map, columnCdf.at + column, random[1], 0)) / environment.columns;
    const polar = unitCircle(0.5 + 0.5 * v);
    const azimuth = unitCircle(u - environment.rotation);
    light.direction.set(polar[1] * azimuth[0], polar[0], polar[1] * azimuth[1]);
  }
}

/** Darkens the `sky` in a sample's result, where the camera sees the floor. */
export function addShadow(sample: SampleResult, sky: Vector, lit: Vector): void {
  sky.multiply(lit);
  sample.showsFloor = true;
  sample.skyFraction *= 1 - Math.min(luminance(1 - lit.x, 1 - lit.y, 1 - lit.z), 1);
}
