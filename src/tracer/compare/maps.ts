// Makes the small images of a report: a heat map of each structure's work, and a picture of what the camera sees.
// They are traced on the CPU, because counting per pixel on a GPU would need one more kernel for each structure.
import { dot, normalize, readVec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { SceneTraverser } from '../../cpu/scene-traverser.js';
import { rayThrough, viewOf } from '../../film/camera.js';
import type { WalkCounters } from '../../geometry/counters.js';
import { SEE_ALL } from '../../geometry/ray-filter.js';
import { loadRay, RAY_WORDS, type Rays } from '../../geometry/rays.js';
import type { Camera } from '../../scene/camera-schema.js';
import type { Compiled } from '../compiled.js';
import type { Tracer } from '../types/tracer.js';
import type { RayKind, ReportImage } from './report.js';

export const MAX_MAP_SIZE = 128;
/** A structure that does much work per ray gets a smaller map, so that its steps and tests stay under this. */
const MAX_MAP_WORK = 2e7;
const MIN_MAP_SIZE = 8;
const RAYS_PER_PAUSE = 32;
/** A heat map's bytes rise by this much when the work doubles. */
export const LEVELS_PER_OCTAVE = 16;

const imageOf = (size: number, bytes: Uint8ClampedArray): ReportImage => ({
  size,
  pixels: btoa(String.fromCharCode(...bytes)),
});

function raysThroughPixels(camera: Camera, size: number): Float64Array {
  const view = viewOf(camera, 1);
  const rays = new Float64Array(RAY_WORDS * size * size);
  const toNdc = (pixel: number) => (2 * pixel + 1) / size - 1;
  for (let pixel = 0; pixel < size * size; pixel++) {
    const { origin, direction } = rayThrough(view, toNdc(pixel % size), -toNdc(Math.floor(pixel / size)));
    rays.set([...origin, 0, ...direction, Infinity], RAY_WORDS * pixel);
  }
  return rays;
}

/** Passes on the steps and tests of each ray, as the CPU counts them. */
export function* countWork(
  { world, scene }: Compiled,
  rays: Rays,
  kind: RayKind,
  onRay: (work: WalkCounters, index: number) => void,
): Coroutine<void> {
  const traverser = new SceneTraverser(world);
  const { ray } = traverser;
  const filter = { ...SEE_ALL, mask: scene.queryMask ?? SEE_ALL.mask };
  const count = rays.length / RAY_WORDS;
  for (let index = 0; index < count; index++) {
    ray.steps = ray.tests = 0;
    if (loadRay(rays, index, world.tlas.renderSpace, ray)) traverser.trace(kind === 'shadow', filter);
    onRay(ray, index);
    if (index % RAYS_PER_PAUSE === 0) yield index / count;
  }
}

/** `workPerRay` is the mean of steps plus tests. There is no map if even a tiny one would take too long. */
export function* heatMapOf(
  compiled: Compiled,
  camera: Camera,
  maxSize: number,
  workPerRay: number,
): Coroutine<ReportImage | undefined> {
  const size = Math.min(maxSize, Math.floor(Math.sqrt(MAX_MAP_WORK / workPerRay)));
  if (size < MIN_MAP_SIZE) return undefined;
  const bytes = new Uint8ClampedArray(size * size);
  yield* countWork(compiled, raysThroughPixels(camera, size), 'camera', ({ steps, tests }, pixel) => {
    bytes[pixel] = LEVELS_PER_OCTAVE * Math.log2(Math.max(steps + tests, 1));
  });
  return imageOf(size, bytes);
}

/** Shades each hit by how squarely it faces the camera. A miss is black. */
export async function pictureOf(
  tracer: Tracer,
  camera: Camera,
  size: number,
  signal: AbortSignal | undefined,
): Promise<ReportImage> {
  const rays = raysThroughPixels(camera, size);
  const { t, normal } = await tracer.intersect(rays, { signal });
  const facing = (ray: number) =>
    Math.abs(dot(readVec3(normal, 3 * ray), normalize(readVec3(rays, RAY_WORDS * ray + 4))));
  return imageOf(
    size,
    Uint8ClampedArray.from(t, (distance, ray) => (distance < Infinity ? 50 + 205 * facing(ray) : 0)),
  );
}
