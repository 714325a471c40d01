// Asks a query, such as the wall's thickness, at the points that the camera sees, and turns the answers into colours.
import type { Bounds } from '../../core/math/box.js';
import type { Task, TaskOptions } from '../../core/task.js';
import type { ColorScale } from '../../film/color-scale.js';
import { RAY_WORDS } from '../../geometry/rays.js';
import type { Tracer } from '../../tracer/types/tracer.js';
import { BACKGROUND, cosineOf, inBands } from './painter.js';

export interface SurfaceQuery {
  ask(points: Float64Array, normals: Float64Array, options: TaskOptions): Promise<ArrayLike<number>>;
  /** Whether to ask about the side that is seen. Otherwise the normals point outwards. */
  isTwoSided?: boolean;
  /** A level rectangle for the rays that hit nothing. It is the bottom of this box, along the axis `up`. */
  ground?: Bounds & { up: number };
}

export interface SurfaceValues {
  /** One answer per ray. It is NaN where the ray hits nothing. */
  values: Float64Array;
  /** The distance to each ray's point, or Infinity. */
  t: Float64Array;
  /** How squarely each ray meets its surface, from 0 to 1. */
  facing: Float32Array;
}

/** Surfaces that are seen edge on are darkened by this much, so that a model of one colour keeps its shape. */
const SHADING = 0.28;

function distanceToGround(rays: Float64Array, at: number, ground: SurfaceQuery['ground']): number {
  if (!ground) return Infinity;
  const { min, max, up } = ground;
  const t = (min[up] - rays[at + up]) / rays[at + 4 + up];
  const isWithin = (axis: number) => {
    const coordinate = rays[at + axis] + t * rays[at + 4 + axis];
    return axis === up || (coordinate >= min[axis] && coordinate <= max[axis]);
  };
  return rays[at + 4 + up] < 0 && t > 0 && [0, 1, 2].every(isWithin) ? t : Infinity;
}

export async function surfaceValues(
  tracer: Tracer,
  query: SurfaceQuery,
  rays: Float64Array,
  task: Task,
): Promise<SurfaceValues> {
  const count = rays.length / RAY_WORDS;
  const values = new Float64Array(count).fill(NaN);
  const [t, facing] = [new Float64Array(count), new Float32Array(count)];
  await inBands(rays, task, async (band, first, options) => {
    const hits = await tracer.intersect(band, { fields: ['position', 'normal'], signal: options.signal });
    const [points, normals] = [new Float64Array(hits.normal.length), new Float64Array(hits.normal.length)];
    const asked: number[] = [];
    for (let ray = 0; ray < hits.t.length; ray++) {
      const at = RAY_WORDS * ray;
      const isMiss = hits.t[ray] === Infinity;
      const distance = (t[first + ray] = isMiss ? distanceToGround(band, at, query.ground) : hits.t[ray]);
      if (distance === Infinity) continue;
      if (isMiss && query.ground) hits.normal.fill(0, 3 * ray, 3 * ray + 3)[3 * ray + query.ground.up] = 1;
      const cosine = cosineOf(band, ray, hits.normal, ray);
      facing[first + ray] = Math.abs(cosine);
      for (let axis = 0; axis < 3; axis++) {
        const [from, to] = [3 * ray + axis, 3 * asked.length + axis];
        points[to] = isMiss ? band[at + axis] + distance * band[at + 4 + axis] : hits.position[from];
        normals[to] = query.isTwoSided && cosine > 0 ? -hits.normal[from] : hits.normal[from];
      }
      asked.push(first + ray);
    }
    if (asked.length === 0) return;
    const used = 3 * asked.length;
    const answers = await query.ask(points.subarray(0, used), normals.subarray(0, used), options);
    asked.forEach((ray, index) => (values[ray] = answers[index]));
  });
  return { values, t, facing };
}

export function colorsOf(
  { values, t, facing }: SurfaceValues,
  scale: ColorScale,
): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint8ClampedArray(4 * values.length).fill(255);
  values.forEach((value, ray) => {
    const isMiss = t[ray] === Infinity;
    const color = isMiss ? BACKGROUND : scale.colorOf(value);
    const brightness = isMiss ? 1 : 1 - SHADING * (1 - facing[ray]);
    for (let channel = 0; channel < 3; channel++) pixels[4 * ray + channel] = brightness * color[channel];
  });
  return pixels;
}
