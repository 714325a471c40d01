// The image layers `object` and `part`. They are what `intersect` finds through the centre of each pixel.
import { allocate } from '../core/errors.js';
import type { NumberRange } from '../core/math/interval.js';
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import { CameraRays, viewOf } from '../film/camera.js';
import { ID_LAYERS, type IdLayer, type RenderedImage } from '../film/settings.js';
import { RAY_WORDS } from '../geometry/rays.js';
import type { Camera } from '../scene/camera-schema.js';
import type { Contender } from './auto/host.js';
import { prepareQuery } from './queries.js';
import { widthOfView, type FilmSettings } from './render-settings.js';

export type IdLayers = Partial<Record<IdLayer, Int32Array>>;

/** The rays of a large image would take far more memory than the image, so they are made in bands of about this many. */
const BAND_RAYS = 2 ** 18;

const loadFields = onDemand(() => import('./hit-fields.js'));

/** Returns those of the two layers that the options ask for. */
export async function idLayersOf(
  { compiled, held }: Contender,
  options: Pick<FilmSettings, 'width' | 'height' | 'layers' | 'mask' | 'spd'> & { camera: Camera },
  task: Task,
  [top, bottom]: NumberRange = [0, options.height],
): Promise<IdLayers> {
  const { width, height, camera, mask } = options;
  const fields = ID_LAYERS.filter((layer) => options.layers?.includes(layer));
  if (fields.length === 0) return {};
  const query = (await task.wait(loadFields())).queryFor(fields, false, () => compiled);
  const generator = new CameraRays(viewOf(camera, width / height, widthOfView(options)));
  const layers: IdLayers = {};
  for (const layer of fields)
    layers[layer] = allocate(`the layer "${layer}"`, () => new Int32Array(width * (bottom - top)));

  const bandRows = Math.ceil(BAND_RAYS / width);
  for (let first = top; first < bottom; first += bandRows) {
    const rays = new Float64Array(RAY_WORDS * width * Math.min(bandRows, bottom - first));
    for (let pixel = 0, at = 0; at < rays.length; pixel++, at += RAY_WORDS) {
      const [column, row] = [pixel % width, first + Math.floor(pixel / width)];
      const { origin, direction } = generator.through(
        (2 * column + 1) / width - 1,
        1 - (2 * row + 1) / height,
      );
      origin.write(rays, at);
      direction.write(rays, at + 4);
      rays[at + 7] = Infinity;
    }
    const hits = await prepareQuery(query, rays, { fields, mask })(held, task);
    for (const layer of fields) layers[layer]?.set(hits[layer] ?? [], width * (first - top));
  }
  return layers;
}

export const withIdLayers = (image: RenderedImage, ids: IdLayers): RenderedImage =>
  Object.keys(ids).length > 0 ? { ...image, layers: { ...image.layers, ...ids } } : image;
