// Packs a stage's floor: its height, and the lights whose shadows it catches.
import { clamp } from '../../core/math/scalar.js';
import { dot, magnitude, splat, subtract } from '../../core/math/vec3.js';
import type { WordList } from '../../core/words.js';
import { MAX_SCENE_COORDINATE } from '../../geometry/shapes/ray.js';
import type { PackedLevel, RenderSpace } from '../../geometry/world.js';
import type { Light } from '../../scene/types/validated.js';
import { pmfAt, writeCdf } from '../appearance/distribution.js';
import { FLOOR } from '../appearance/layout.js';
import { addAnalyticLight, colorOfLight } from '../appearance/lights.js';
import type { StoredEnvironment } from '../appearance/texel-store.js';

/** The floor lies this fraction of the scene's size below its height, so that a face at that height is clearly above it. */
const GAP = 2 ** -16;

/** Returns the floor's y in render space, or undefined if there is no floor. */
export function floorHeightOf(
  floor: number | boolean,
  { bounds, renderSpace }: PackedLevel,
): number | undefined {
  const height = floor === true ? bounds?.min[1] : floor;
  if (height === undefined || height === false) return undefined;
  const size = bounds ? magnitude(subtract(bounds.max, bounds.min)) : 0;
  const y = (height - renderSpace.origin[1]) * renderSpace.scale;
  // A huge object must not move the floor away from the detail, whose size in render space is about 1.
  const gap = GAP * Math.max(Math.min(size * renderSpace.scale, 4), Math.abs(y) / 8);
  return clamp(y - gap, -MAX_SCENE_COORDINATE, MAX_SCENE_COORDINATE);
}

/** Returns the offset of the floor's record. `sky` is the map of the environment among the `lights`. */
export function addFloor(
  table: WordList,
  height: number,
  lights: Light[],
  { map, mean, fields: { rows, cdfAt } }: StoredEnvironment,
  renderSpace: RenderSpace,
): number {
  // The cosine at a level floor is the same all along a row of the map. So the floor needs only its own cdf over the
  // rows, and shares those over the columns.
  const cosineAt = (edge: number) => Math.cos((Math.PI * edge) / rows);
  const weights = Array.from(
    { length: Math.floor(rows / 2) },
    (_, row) => (pmfAt(map, cdfAt + row) * (cosineAt(row) + cosineAt(row + 1))) / 2,
  );
  const rowCdfAt = table.allocate(weights.length + 1);
  const meanCosine = writeCdf(weights, table.f32, rowCdfAt);

  const lightsAt = table.length;
  let [lightCount, skyIrradiance, ambientIrradiance] = [0, 0, 0];
  for (const light of lights) {
    const color = colorOfLight(light);
    if (light.type === 'environment') skyIrradiance = (4 * Math.PI * meanCosine * dot(mean, color)) / 3;
    else if (light.type === 'ambient') ambientIrradiance += Math.PI * dot(color, splat(1 / 3));
    else {
      addAnalyticLight(table, light, renderSpace);
      lightCount++;
    }
  }
  return FLOOR.append(table, {
    height,
    rowCdfAt,
    rows: weights.length,
    skyIrradiance: Math.min(skyIrradiance, 1e30),
    ambientIrradiance,
    lightsAt,
    lightCount,
  });
}
