// Looks up and importance-samples the environment map. The map is equirectangular, with +y at its top and +x in its
// middle.
import { CDF_STEP, pmfAt, remap } from '../../compile/appearance/distribution.js';
import { ENVIRONMENT, type Appearance } from '../../compile/appearance/layout.js';
import { unitCircle, type Vec2 } from '../../core/math/directions.js';
import { Vector } from '../../core/math/vector.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { normalizedAngle } from '../../geometry/shapes/uv.js';
import { GuidedCdf } from './guided-cdf.js';
import type { LightSample } from './lights.js';

/** A scene's environment record, decoded, with a guide for each of its cdfs. */
export class Environment {
  readonly map: Float32Array;
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
  readonly rotation: number = 0.5;
  readonly isVisible: boolean;
  readonly tint = new Vector();
  readonly rowCdf: GuidedCdf;
  /** Each row's cdf over its columns. A guide is made when its row is first sampled. */
  private readonly columnCdfs: (GuidedCdf | undefined)[];

  constructor({ table, environmentMap, environmentAt: at }: Appearance) {
    this.map = environmentMap;
    this.width = ENVIRONMENT.width(table, at);
    this.height = ENVIRONMENT.height(table, at);
    this.columns = ENVIRONMENT.columns(table, at);
    this.rows = ENVIRONMENT.rows(table, at);
    this.rotation = ENVIRONMENT.rotation(table, at);
    this.isVisible = ENVIRONMENT.isVisible(table, at);
    ENVIRONMENT.tint(table, at, this.tint);
    this.rowCdf = new GuidedCdf(environmentMap, ENVIRONMENT.cdfAt(table, at), this.rows);
    this.columnCdfs = Array.from({ length: this.rows }, () => undefined);
  }

  columnCdfAt(row: number): number {
    return this.rowCdf.at + this.rows + 1 + row * (this.columns + 1);
  }

  columnCdf(row: number): GuidedCdf {
    return (this.columnCdfs[row] ??= new GuidedCdf(this.map, this.columnCdfAt(row), this.columns));
  }
}

/** The passes of a render share an environment, because its guides take time to make. */
const environments = new WeakMap<Appearance, Environment>();

export function environmentOf(appearance: Appearance): Environment | undefined {
  if (appearance.environmentAt && !environments.has(appearance))
    environments.set(appearance, new Environment(appearance));
  return environments.get(appearance);
}

const uv: Vec2 = [0.5, 0.5];

/**
 * Returns a direction's position on the map, from (0, 0) at the top left to (1, 1). The next call, or one of
 * `sampleEnvironment`, overwrites the result.
 */
export function environmentUv({ rotation }: Environment, { x, y, z }: Vector): Vec2 {
  const u = normalizedAngle(x, z) + rotation;
  uv[0] = u - Math.floor(u);
  uv[1] = Math.atan2(Math.sqrt(x * x + z * z), y) / Math.PI;
  return uv;
}

function addTexel(map: Float32Array, at: number, weight: number, sum: Vector): void {
  sum.x += weight * map[at];
  sum.y += weight * map[at + 1];
  sum.z += weight * map[at + 2];
}

/** Sets `out` to a bilinear lookup, which wraps around in u and is clamped in v. */
export function environmentRadiance(
  { map, width, height, tint }: Environment,
  point: Vec2,
  out: Vector,
): Vector {
  const x = point[0] * width - 0.5;
  const y = point[1] * height - 0.5;
  const column = Math.floor(x) | 0;
  const row = Math.floor(y) | 0;
  const left = 4 * (column < 0 ? width - 1 : column);
  const right = 4 * (column + 1 < width ? column + 1 : 0);
  const top = 4 * width * Math.max(row, 0);
  const bottom = 4 * width * Math.min(row + 1, height - 1);
  const across = x - column;
  const down = y - row;
  out.splat(0);
  addTexel(map, top + left, (1 - across) * (1 - down), out);
  addTexel(map, top + right, across * (1 - down), out);
  addTexel(map, bottom + left, (1 - across) * down, out);
  addTexel(map, bottom + right, across * down, out);
  return out.multiply(tint);
}

/** What a ray sees when it leaves the scene. A `RenderContext` has these fields. */
interface Sky {
  readonly environment: Environment | undefined;
  readonly background: Vector;
}

/** Sets `out` to the environment or the background in a direction, without the distant disks. */
export function skyRadiance(
  { environment, background }: Sky,
  direction: Vector,
  isCameraRay: boolean,
  out: Vector,
): Vector {
  if (!environment || (isCameraRay && !environment.isVisible)) return out.copy(background);
  return environmentRadiance(environment, environmentUv(environment, direction), out);
}

function cellPdf(environment: Environment, column: number, row: number, sine: number): number {
  const { map, columns, rows } = environment;
  const pmf = pmfAt(map, environment.rowCdf.at + row) * pmfAt(map, environment.columnCdfAt(row) + column);
  return (pmf * columns * rows) / (2 * Math.PI * Math.PI * Math.max(sine, 1e-6));
}

/** Returns the solid-angle pdf of `sampleEnvironment` choosing a direction, whose position on the map is `point`. */
export function environmentPdf(environment: Environment, { x, z }: Vector, point: Vec2): number {
  const { columns, rows } = environment;
  const column = Math.min((point[0] * columns) | 0, columns - 1);
  const row = Math.min((point[1] * rows) | 0, rows - 1);
  return cellPdf(environment, column, row, Math.sqrt(x * x + z * z));
}

/** Sets `out` to the direction at a position on the map. */
export function environmentDirection({ rotation }: Environment, point: Vec2, out: Vector): void {
  const polar = unitCircle(0.5 + 0.5 * point[1]);
  const azimuth = unitCircle(point[0] - rotation);
  out.set(polar[1] * azimuth[0], polar[0], polar[1] * azimuth[1]);
}

/** Chooses a row of the grid, a cell in that row, and then a uniform point in that cell. */
export function sampleEnvironment(
  environment: Environment,
  random: Vec2,
  jitter: number,
  out: LightSample,
): void {
  const { map, columns, rows, rowCdf } = environment;
  const row = rowCdf.find(random[1]);
  const columnCdf = environment.columnCdf(row);
  const across = Math.floor(random[0] / CDF_STEP) * CDF_STEP;
  const column = columnCdf.find(across);
  uv[0] = (column + remap(map, columnCdf.at + column, across, jitter)) / columns;
  uv[1] = (row + remap(map, rowCdf.at + row, random[1], jitter)) / rows;
  environmentDirection(environment, uv, out.direction);
  environmentRadiance(environment, uv, out.radiance);
  const { x, z } = out.direction;
  out.pdf = cellPdf(environment, column, row, Math.sqrt(x * x + z * z));
  out.distance = FAR;
  out.emitter = 0;
}
