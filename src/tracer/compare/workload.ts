// Makes the rays on which every structure is timed: camera rays, and a shadow ray and a diffuse bounce from each hit.
import type { Bounds } from '../../core/math/box.js';
import { sampleCosineHemisphere } from '../../core/math/directions.js';
import { randomStream } from '../../core/math/random.js';
import { addScaled, dot, magnitude, normalize, readVec3, scale, subtract } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { TaskOptions } from '../../core/task.js';
import { framingCamera, rayThrough, viewOf } from '../../film/camera.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { Camera } from '../../scene/camera-schema.js';
import { NEUTRAL_LIGHTS } from '../../scene/plain-lighting.js';
import type { Scene } from '../../scene/schema.js';
import type { Tracer } from '../types/tracer.js';
import type { RayKind } from './report.js';

/** Rays are ordered in square tiles with this many per side, as a renderer would trace them. */
const TILE = 8;
export const TILE_RAYS = TILE * TILE;

export type Workload = Record<RayKind, Rays>;

export const cameraFor = (scene: Scene, bounds: Bounds | null, given: Camera | undefined): Camera =>
  given ?? scene.camera ?? framingCamera(bounds, 1);

export async function makeWorkload(
  scene: Scene,
  tracer: Pick<Tracer, 'intersect'>,
  bounds: Bounds | null,
  count: number,
  given: Camera | undefined,
  seed: number,
  { signal }: TaskOptions,
): Promise<Workload> {
  const camera = cameraFor(scene, bounds, given);
  // Far from the origin, as in map coordinates, f32 is too coarse to tell the rays apart.
  const needsFloat64 =
    magnitude(camera.position) > 1000 * magnitude(subtract(camera.lookAt, camera.position));
  const RayArray = needsFloat64 ? Float64Array : Float32Array;

  // Make the camera rays, tile by tile.
  const view = viewOf(camera, 1);
  const tiles = Math.max(Math.round(Math.sqrt(count) / TILE), 1);
  const cameraRays = new RayArray(RAY_WORDS * TILE_RAYS * tiles * tiles);
  const toNdc = (tile: number, pixel: number) => (2 * (tile * TILE + pixel) + 1) / (tiles * TILE) - 1;
  for (let ray = 0; ray < TILE_RAYS * tiles * tiles; ray++) {
    const tile = Math.floor(ray / TILE_RAYS);
    const { origin, direction } = rayThrough(
      view,
      toNdc(tile % tiles, ray % TILE),
      -toNdc(Math.floor(tile / tiles), Math.floor(ray / TILE) % TILE),
    );
    cameraRays.set([...origin, 0, ...direction, Infinity], RAY_WORDS * ray);
  }

  // Spawn the secondary rays from their hits. All the shadow rays of a tile go to the same light.
  const {
    t,
    normal,
    position = [],
    clearance = [],
  } = await tracer.intersect(cameraRays, { positions: true, signal });
  const analyticLights = (lights: Scene['lights']) =>
    lights.filter((light) => light.type !== 'ambient' && light.type !== 'environment');
  const lights = analyticLights(analyticLights(scene.lights).length > 0 ? scene.lights : NEUTRAL_LIGHTS);
  const random = randomStream(seed);
  const [shadow, bounce] = [new RayArray(cameraRays.length), new RayArray(cameraRays.length)];
  let end = 0;
  const [axis, scattered] = [new Vector(), new Vector()];
  t.forEach((distance, ray) => {
    if (distance === Infinity) return;
    const outward = readVec3(normal, 3 * ray);
    const facingNormal = scale(outward, dot(outward, readVec3(cameraRays, RAY_WORDS * ray + 4)) > 0 ? -1 : 1);
    const origin = addScaled(readVec3(position, 3 * ray), facingNormal, clearance[ray]);
    const light = lights[Math.floor(ray / TILE_RAYS) % lights.length];
    const toLight =
      light.type === 'directional'
        ? [...normalize(scale(light.direction, -1)), Infinity]
        : [...subtract(light.position, origin), 0.9999];
    shadow.set([...origin, 0, ...toLight], end);
    sampleCosineHemisphere(axis.fromVec3(facingNormal), [random(), random()], scattered);
    bounce.set([...origin, 0, ...scattered.toVec3(), Infinity], end);
    end += RAY_WORDS;
  });
  return { camera: cameraRays, shadow: shadow.subarray(0, end), bounce: bounce.subarray(0, end) };
}

/** Returns about one tile in every `stride`, evenly spread, from a list with `width` numbers per ray. A tile has `tileRays` rays. */
export function sampleTiles<List extends Rays>(
  list: List,
  width: number,
  stride: number,
  tileRays = TILE_RAYS,
): List {
  if (stride <= 1) return list;
  const tileWords = tileRays * width;
  const tiles = Math.ceil(list.length / tileWords);
  const sample = list.slice();
  let end = 0;
  for (let taken = 0, wanted = Math.ceil(tiles / stride); taken < wanted; taken++) {
    // A golden-ratio offset within each stride keeps the chosen tiles from lining up in a column of the picture.
    const start = tileWords * Math.floor(((taken + ((0.5 + 0.618 * taken) % 1)) * tiles) / wanted);
    const tile = list.subarray(start, start + tileWords);
    sample.set(tile, end);
    end += tile.length;
  }
  return sample.slice(0, end) as List;
}
