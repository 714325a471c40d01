// The public functions that turn a camera into rays.
import * as z from 'zod/mini';
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { parseOptions } from '../../core/validation.js';
import { CameraRays, rayThrough, viewOf } from '../../film/camera.js';
import { RAY_WORDS, type Rays } from '../../geometry/rays.js';
import { cameraSchema } from '../../scene/camera-schema.js';
import type { CameraDescription } from '../../scene/types/camera.js';
import type { Input } from '../../scene/types/input.js';
import type { ViewRay } from '../types/view.js';
import { startRays, type RayOptions } from './options.js';

/** The size of a picture. A rendered image, a canvas and a `DOMRect` all have these fields. */
export interface ImageSize {
  /** The width in pixels. */
  readonly width: number;
  /** The height in pixels. */
  readonly height: number;
}

function makeSchemas() {
  const sizeOf = (side: z.ZodMiniNumber<number>) => z.object({ width: side, height: side });
  const size = sizeOf(z.int().check(z.gte(1), z.lte(LIMITS.imageSide)));
  // A size in CSS pixels need not be whole.
  const area = sizeOf(z.number().check(z.positive()));
  return {
    image: z.object({ camera: cameraSchema, size }),
    point: z.object({ camera: cameraSchema, size: area, x: z.number(), y: z.number() }),
  };
}

let schemas: ReturnType<typeof makeSchemas> | undefined;

/**
 * Returns one ray through the centre of each pixel, row by row from the top left. These are the rays of a render with one
 * sample and any integrator but `path`. They have directions of length 1, and start at the centre of the lens.
 *
 * @example
 * ```ts
 * const image = await tracer.render();
 * const { object } = await tracer.intersect(cameraRays(image.camera, image));
 * ```
 */
export function cameraRays<Out extends Rays = Float64Array>(
  camera: Input<CameraDescription>,
  size: ImageSize,
  options: RayOptions<Out> = {},
): Out {
  const given = parseOptions((schemas ??= makeSchemas()).image, { camera, size }, 'cameraRays');
  const { width, height } = given.size;
  if (width * height > LIMITS.imagePixels)
    throw new CellwalkError(
      'limit-exceeded',
      `cameraRays: the image has ${formatCount(width * height)} pixels, over the limit of ${formatCount(LIMITS.imagePixels)}`,
    );
  const rays = startRays(width * height, Float64Array, options, 'cameraRays');
  const generator = new CameraRays(viewOf(given.camera, width / height));
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++, at += RAY_WORDS) {
      const { origin, direction } = generator.through(
        (2 * column + 1) / width - 1,
        1 - (2 * row + 1) / height,
      );
      origin.write(rays, at);
      direction.write(rays, at + 4);
    }
  }
  return rays as Out;
}

/**
 * Returns the camera's ray through one point of a picture. `x` and `y` are in pixels from the top left corner, like a
 * pointer event's `offsetX` and `offsetY`, so the centre of the first pixel is at 0.5, 0.5.
 */
export function cameraRay(camera: Input<CameraDescription>, size: ImageSize, x: number, y: number): ViewRay {
  const given = parseOptions((schemas ??= makeSchemas()).point, { camera, size, x, y }, 'cameraRay');
  const { width, height } = given.size;
  const ray = rayThrough(viewOf(given.camera, width / height), (2 * x) / width - 1, 1 - (2 * y) / height);
  return Object.assign(Float64Array.of(...ray.origin, 0, ...ray.direction, Infinity), ray);
}
