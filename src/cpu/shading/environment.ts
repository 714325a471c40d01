// Looks up and importance-samples the environment map. The map is equirectangular, with +y at its top and +x in its
// middle.
import { CDF_STEP, pmfAt, sampleDiscrete } from '../../compile/appearance/distribution.js';
import { ENVIRONMENT, type Appearance } from '../../compile/appearance/layout.js';
import type { Vec2 } from '../../core/math/directions.js';
import { clamp, hypot } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import { FAR } from '../../geometry/shapes/ray.js';
import { normalizedAngle } from '../../geometry/shapes/uv.js';
import type { RenderContext } from '../integrators/render-context.js';
import type { LightSample } from './lights.js';

/** Returns a direction's position on the map, from (0, 0) at the top left to (1, 1). */
export function environmentUv({ table, environmentAt }: Appearance, { x, y, z }: Vector): Vec2 {
  const u = normalizedAngle(x, z) + ENVIRONMENT.rotation(table, environmentAt);
  return [u - Math.floor(u), Math.atan2(hypot(x, z), y) / Math.PI];
}

const texel = new Vector();

export function environmentRadiance(
  { table, environmentMap, environmentAt: at }: Appearance,
  uv: Vec2,
  out: Vector,
): Vector {
  const width = ENVIRONMENT.width(table, at);
  const height = ENVIRONMENT.height(table, at);
  const x = uv[0] * width - 0.5;
  const y = uv[1] * height - 0.5;
  const left = Math.floor(x) | 0;
  const top = Math.floor(y) | 0;
  out.splat(0);
  for (let corner = 0; corner < 4; corner++) {
    const column = left + (corner & 1);
    const row = top + (corner >> 1);
    const wrapped = column < 0 ? width - 1 : column < width ? column : 0;
    texel.read(environmentMap, 4 * (clamp(row, 0, height - 1) * width + wrapped));
    out.addScaled(texel, (1 - Math.abs(x - column)) * (1 - Math.abs(y - row)));
  }
  return out.multiply(ENVIRONMENT.tint(table, at, texel));
}

/** Sets `out` to the environment or the background in a direction, without the distant disks. */
export function skyRadiance(
  { appearance, background }: RenderContext,
  direction: Vector,
  isCameraRay: boolean,
  out: Vector,
): Vector {
  const { environmentAt, table } = appearance;
  const isVisible = environmentAt && (!isCameraRay || ENVIRONMENT.isVisible(table, environmentAt));
  return isVisible
    ? environmentRadiance(appearance, environmentUv(appearance, direction), out)
    : out.copy(background);
}

const columnCdfAt = (rowCdfAt: number, columns: number, rows: number, row: number) =>
  rowCdfAt + rows + 1 + row * (columns + 1);

const cellPdf = (pmf: number, columns: number, rows: number, sine: number) =>
  (pmf * columns * rows) / (2 * Math.PI * Math.PI * Math.max(sine, 1e-6));

/** Returns the solid-angle pdf of `sampleEnvironment` choosing `direction`, whose position on the map is `uv`. */
export function environmentPdf(
  { table, environmentMap, environmentAt: at }: Appearance,
  direction: Vector,
  uv: Vec2,
): number {
  const columns = ENVIRONMENT.columns(table, at);
  const rows = ENVIRONMENT.rows(table, at);
  const rowCdfAt = ENVIRONMENT.cdfAt(table, at);
  const column = Math.min(Math.floor(uv[0] * columns), columns - 1);
  const row = Math.min(Math.floor(uv[1] * rows), rows - 1);
  const pmf =
    pmfAt(environmentMap, rowCdfAt + row) *
    pmfAt(environmentMap, columnCdfAt(rowCdfAt, columns, rows, row) + column);
  return cellPdf(pmf, columns, rows, hypot(direction.x, direction.z));
}

/** Chooses a row of the grid, a cell in that row, and then a uniform point in that cell. */
export function sampleEnvironment(
  appearance: Appearance,
  random: Vec2,
  jitter: number,
  out: LightSample,
): void {
  const { table, environmentMap, environmentAt: at } = appearance;
  const columns = ENVIRONMENT.columns(table, at);
  const rows = ENVIRONMENT.rows(table, at);
  const rowCdfAt = ENVIRONMENT.cdfAt(table, at);
  const row = sampleDiscrete(environmentMap, rowCdfAt, rows, random[1], jitter);
  const column = sampleDiscrete(
    environmentMap,
    columnCdfAt(rowCdfAt, columns, rows, row.index),
    columns,
    Math.floor(random[0] / CDF_STEP) * CDF_STEP,
    jitter,
  );
  const u = (column.index + column.remapped) / columns;
  const v = (row.index + row.remapped) / rows;
  const angle = Math.PI * (2 * (u - ENVIRONMENT.rotation(table, at)) - 1);
  const sine = Math.sin(Math.PI * v);
  out.direction.set(sine * Math.cos(angle), Math.cos(Math.PI * v), sine * Math.sin(angle));
  out.distance = FAR;
  out.pdf = cellPdf(row.pmf * column.pmf, columns, rows, sine);
  out.emitter = 0;
  environmentRadiance(appearance, [u, v], out.radiance);
}
