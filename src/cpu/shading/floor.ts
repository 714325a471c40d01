// The floor of a stage, which is a shadow catcher. A ray that leaves the scene through it sees what it would have seen
// anyway, times the fraction of the floor's light that the scene lets through. So an unshaded floor is exactly the
// background, and the floor hides nothing.
import { remap } from '../../compile/appearance/distribution.js';
import { FLOOR, LIGHT, type Appearance } from '../../compile/appearance/layout.js';
import { sampleCosineHemisphere, sampleUniformCone, type Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { View } from '../../film/camera.js';
import { SHADING } from '../../film/settings.js';
import { BELOW_ONE } from '../../geometry/shapes/placed.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { environmentDirection, type Environment } from './environment.js';
import { GuidedCdf } from './guided-cdf.js';
import { incidentLight, LightSample } from './lights.js';

export const UP = new Vector().set(0, 1, 0);

const light = new LightSample();
const uv: Vec2 = [0.5, 0.5];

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
  /** The irradiance that the point would have if nothing shaded it, as a mean of the channels. */
  irradiance = 0.5;
  private readonly height: number = 0.5;
  private readonly rowCdf: GuidedCdf;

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
    this.distance = clamp((this.height - origin.y) / direction.y, -limit, limit);
    this.point.copy(origin).addScaled(direction, this.distance).y = this.height;
    return true;
  }

  /** Sets `irradiance` for `point`, and returns it. */
  measureIrradiance(): number {
    const { table, floorAt } = this.appearance;
    const lightsAt = FLOOR.lightsAt(table, floorAt);
    this.irradiance = FLOOR.skyIrradiance(table, floorAt) + FLOOR.ambientIrradiance(table, floorAt);
    for (let index = 0; index < FLOOR.lightCount(table, floorAt); index++)
      this.irradiance += this.irradianceFrom(lightsAt + index * LIGHT.words);
    return this.irradiance;
  }

  /** Returns the irradiance from an analytic light, and leaves its direction in `light`. */
  private irradianceFrom(at: number): number {
    const { radiance, direction } = incidentLight(this.appearance.table, at, this.point, light);
    return (
      Math.min((radiance.x + radiance.y + radiance.z) / 3, SHADING.MAX_RADIANCE) * Math.max(direction.y, 0)
    );
  }

  /** Chooses a light by its irradiance, and returns a direction towards it and its distance. It overwrites `random`. */
  sampleLight(environment: Environment | undefined, random: Vec2): LightSample {
    const { table, floorAt } = this.appearance;
    const lightsAt = FLOOR.lightsAt(table, floorAt);
    let rest = random[0] * this.irradiance;
    for (let index = 0; index < FLOOR.lightCount(table, floorAt); index++) {
      const at = lightsAt + index * LIGHT.words;
      const share = this.irradianceFrom(at);
      if (rest < share) {
        random[0] = rest / share;
        sampleUniformCone(light.direction, LIGHT.oneMinusCosMax(table, at), random, light.direction);
        return light;
      }
      rest -= share;
    }
    light.distance = FAR;
    const sky = FLOOR.skyIrradiance(table, floorAt);
    const ambient = FLOOR.ambientIrradiance(table, floorAt);
    if (environment && rest < sky) {
      random[0] = Math.min(rest / sky, BELOW_ONE);
      this.sampleSky(environment, random);
    } else {
      random[0] = Math.min((rest - sky) / (ambient || 1), BELOW_ONE);
      sampleCosineHemisphere(UP, random, light.direction);
    }
    return light;
  }

  private sampleSky(environment: Environment, random: Vec2): void {
    const row = this.rowCdf.find(random[0]);
    const columnCdf = environment.columnCdf(row);
    const column = columnCdf.find(random[1]);
    uv[1] = (row + remap(this.appearance.table.f32, this.rowCdf.at + row, random[0], 0)) / environment.rows;
    uv[0] = (column + remap(environment.map, columnCdf.at + column, random[1], 0)) / environment.columns;
    environmentDirection(environment, uv, light.direction);
  }
}
