import { CellwalkError, formatProblem, problemError } from '../core/errors.js';
import { Task, type Coroutine } from '../core/task.js';
import { linearFromSrgb } from '../scene/color.js';
import type { TextureSlots } from '../scene/material-schema.js';
import { readContent } from './content.js';
import { fileError, recoverableMessage } from './file-errors.js';
import { decodeImage } from './images/decode.js';
import type { Pixels } from './images/pixels.js';
import type { ParsedScene } from './parsed-scene.js';
import type { FileReferences } from './references.js';
import type { Resource } from './resource.js';

function* pause(fraction: number): Coroutine<void> {
  yield fraction;
}

/** A cached image keeps its linear form, so that a tracer knows it for the same map. */
const linearMaps = new WeakMap<Pixels, Float32Array>();

/** Converts an environment map to linear floats. */
function linearPixels({ data }: Pixels): Float32Array {
  // Real environment maps contain the occasional NaN, infinity or negative value.
  if (data instanceof Float32Array) return data.map((value) => (value > 0 ? Math.min(value, 1e18) : 0));
  return Float32Array.from(data, (value) => linearFromSrgb(value / 255));
}

/** Returns the reason why an image cannot be used in the texture slot `key`, if there is one. */
function textureError({ data }: Pixels, key: keyof TextureSlots): string | undefined {
  if (data instanceof Float32Array)
    return 'expected a PNG, JPEG, WebP, KTX2, BMP or TGA; an HDR image can only be used as an environment light';
  const isGrey = () => data.every((value, at) => at % 4 !== 2 || Math.abs(value - data[at - 2]) < 8);
  return key === 'normalTexture' && isGrey()
    ? 'expected a normal map, found a greyscale height map'
    : undefined;
}

/**
 * Replaces each image's `url` with its pixels. An unreadable texture is left out with a warning, but an
 * unreadable environment map is an error.
 */
export async function readReferencedImages(
  { environmentMaps, textures }: FileReferences,
  { resolve, locate, warnings, cache }: ParsedScene & Required<Pick<ParsedScene, 'resolve'>>,
  task: Task,
): Promise<void> {
  const decoded = cache?.images ?? new Map<Resource['identity'], Promise<Pixels>>();
  const decode = async (resource: Resource) => {
    const { warning, ...pixels } = await decodeImage(await readContent(resource, task), resource.name, task);
    if (warning) warnings.push(formatProblem({ file: resource.name, message: warning }));
    return pixels;
  };
  const pixelsOf = (resource: Resource) => {
    const pixels = decoded.get(resource.identity) ?? decode(resource);
    decoded.set(resource.identity, pixels);
    return task.wait(pixels);
  };

  for (const { owner: light, url, path } of environmentMaps) {
    try {
      const pixels = await pixelsOf(resolve(url));
      const data = linearMaps.get(pixels) ?? linearPixels(pixels);
      linearMaps.set(pixels, data);
      Object.assign(light, pixels, { data });
      delete light.url;
    } catch (error) {
      throw problemError(
        [locate({ path, message: recoverableMessage(error, task) })],
        (error as CellwalkError).code,
      );
    }
  }
  for (const [index, { owner, url, path }] of textures.entries()) {
    const { slots, key, texture } = owner;
    // Small images are decoded on this thread, and many of them in a row would stall the page.
    await task.run(pause(index / textures.length));
    try {
      const resource = resolve(url);
      const pixels = await pixelsOf(resource);
      const reason = textureError(pixels, key);
      if (reason) throw fileError(resource.name, reason);
      Object.assign(texture, pixels);
      delete texture.url;
    } catch (error) {
      warnings.push(
        formatProblem(
          locate({ path, message: `${recoverableMessage(error, task)}; the texture is left out` }),
        ),
      );
      slots[key] = undefined;
    }
  }
}
