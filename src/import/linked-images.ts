import { CellwalkError, formatProblem, problemError } from '../core/errors.js';
import { Task } from '../core/task.js';
import type { Path } from '../core/validation.js';
import { linearFromSrgb } from '../scene/color.js';
import { TEXTURE_KEYS, type Material, type TextureSlots } from '../scene/material-schema.js';
import type { Scene, SceneData } from '../scene/schema.js';
import { forEachObject, type Locator } from '../scene/validate-scene.js';
import { decodeImage, type Pixels } from './images/decode.js';
import type { Resource } from './resource.js';

/** Every material as it is written, with its place. */
function materialsOf(scene: SceneData): [Material, Path][] {
  const found = Object.entries(scene.materials).map(([name, material]): [Material, Path] => [
    material,
    ['materials', name],
  ]);
  forEachObject(scene, ({ material }, path) => {
    if (typeof material === 'object') found.push([material, [...path, 'material']]);
  });
  return found;
}

function linearPixels({ data }: Pixels): Float32Array {
  // Real maps hold the odd NaN, infinity or negative number.
  if (data instanceof Float32Array) return data.map((value) => (value > 0 ? Math.min(value, 1e18) : 0));
  return Float32Array.from(data, (value) => linearFromSrgb(value / 255));
}

/** Replaces each image's `url` with its pixels. A texture that cannot be read is left out, with a warning. */
export async function readLinkedImages(
  scene: Scene,
  resolve: (url: string) => Resource,
  locate: Locator,
  task: Task,
): Promise<void> {
  const decoded = new Map<Resource['identity'], Promise<Pixels>>();
  const pixelsAt = (url: string) => {
    const resource = resolve(url);
    const pixels =
      decoded.get(resource.identity) ??
      resource.read(task.signal).then((bytes) => decodeImage(bytes, resource.name));
    decoded.set(resource.identity, pixels);
    return task.wait(pixels);
  };
  const faultOf = (error: unknown) => {
    task.check();
    if (error instanceof CellwalkError) return error;
    throw error;
  };

  for (const [index, light] of scene.lights.entries()) {
    if (light.type !== 'environment' || light.url === undefined) continue;
    try {
      const pixels = await pixelsAt(light.url);
      Object.assign(light, pixels, { data: linearPixels(pixels) });
      delete light.url;
    } catch (error) {
      const { message, code } = faultOf(error);
      throw problemError([locate({ path: ['lights', index, 'url'], message })], code);
    }
  }

  for (const [material, path] of materialsOf(scene)) {
    const slots: TextureSlots = material;
    for (const key of TEXTURE_KEYS) {
      const texture = slots[key];
      if (texture?.type !== 'image' || texture.url === undefined) continue;
      try {
        const pixels = await pixelsAt(texture.url);
        if (pixels.data instanceof Float32Array)
          throw problemError([
            {
              file: texture.url,
              message: 'expected a PNG, JPEG or WebP; an HDR image can be an environment light',
            },
          ]);
        Object.assign(texture, pixels);
        delete texture.url;
      } catch (error) {
        scene.warnings.push(
          formatProblem(
            locate({ path: [...path, key], message: `${faultOf(error).message}; the texture is left out` }),
          ),
        );
        slots[key] = undefined;
      }
    }
  }
}
