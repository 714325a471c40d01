// Reads the maps of an MTL library whose meaning depends on their pixels. It loads only for a library that has one.
import { quote } from '../../core/format.js';
import type { Coroutine, Task } from '../../core/task.js';
import type { TextureDescription } from '../../scene/types/textures.js';
import { readContent } from '../content.js';
import { fileError, recoverableMessage } from '../file-errors.js';
import { decodeImage } from '../images/decode.js';
import type { Repairs } from '../repairs.js';
import { resolveModelPath, type Resource } from '../resource.js';
import {
  hasAlpha,
  HEIGHT_RANGE,
  isGrey,
  normalsOfHeights,
  WHITE,
  withOpacity,
  type ByteImage,
  type ScalarOptions,
} from './derived-images.js';
import { optionOf, placementOf, type TextureMap } from './mtl-maps.js';

const scalarOptionsOf = (map: TextureMap): ScalarOptions => ({
  channel: map.options.get('imfchan')?.at(0)?.toLowerCase(),
  base: optionOf(map, 'mm', 0, 0),
  gain: optionOf(map, 'mm', 1, 1),
});

export class MtlImages {
  /** Materials that use the same maps share one image. */
  private readonly decoded = new Map<string, ByteImage | undefined>();
  private readonly derived = new Map<string, ByteImage>();

  constructor(
    private readonly library: Resource,
    private readonly repairs: Repairs,
    private readonly task: Task,
  ) {}

  /** Returns the colour texture with the opacity map as its alpha, or undefined if that map cannot be read. */
  async cutOut(color: TextureMap | undefined, opacity: TextureMap): Promise<TextureDescription | undefined> {
    const mask = await this.read(opacity);
    if (!mask) return undefined;
    const base = (color && (await this.read(color))) ?? WHITE;
    const placement = placementOf(color ?? opacity);
    if (opacity.options.size > 0 && JSON.stringify(placement) !== JSON.stringify(placementOf(opacity)))
      this.repairs.note(
        'it is placed as the colour map is',
        () => `the map_d ${quote(opacity.path)} has other options than its map_Kd`,
      );
    const options = scalarOptionsOf(opacity);
    const image = await this.derive([color?.path, opacity.path, options], () =>
      withOpacity(base, mask, { ...options, channel: options.channel ?? (hasAlpha(mask) ? 'm' : 'l') }),
    );
    return { ...image, ...placement };
  }

  /** Exporters put both normal maps and height maps in each of MTL's statements for them. */
  async normals(map: TextureMap): Promise<TextureDescription | undefined> {
    const given = await this.read(map);
    if (!given) return undefined;
    const [placement, options] = [placementOf(map), scalarOptionsOf(map)];
    const { repairs } = this;
    const image = await this.derive([map.path, options, placement.wrap], function* () {
      if (!isGrey(given)) return given;
      repairs.note(
        `white is taken to lie ${100 * HEIGHT_RANGE}% of the image's width above black, times -bm`,
        () => `${quote(map.path)} is a height map, which has no unit`,
      );
      return yield* normalsOfHeights(given, options, placement.wrap === 'repeat');
    });
    return { ...image, ...placement };
  }

  private async derive(inputs: unknown[], make: () => Coroutine<ByteImage>): Promise<ByteImage> {
    const key = JSON.stringify(inputs);
    const image = this.derived.get(key) ?? (await this.task.run(make()));
    this.derived.set(key, image);
    return image;
  }

  private async read({ path }: TextureMap): Promise<ByteImage | undefined> {
    if (this.decoded.has(path)) return this.decoded.get(path);
    this.decoded.set(path, undefined);
    try {
      const bytes = await readContent(resolveModelPath(this.library, path), this.task);
      const { width, height, data } = await decodeImage(bytes, path, this.task);
      if (!(data instanceof Uint8Array))
        throw fileError(path, 'an HDR image can only be used as an environment light');
      this.decoded.set(path, { width, height, data });
    } catch (error) {
      const message = recoverableMessage(error, this.task);
      this.repairs.note(`the texture ${quote(path)} is left out`, () => message);
    }
    return this.decoded.get(path);
  }
}
