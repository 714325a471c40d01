// Reads the pixels of a three.js texture, whatever holds them.
import {
  AlphaFormat,
  DataUtils,
  FloatType,
  HalfFloatType,
  RedFormat,
  RGBAFormat,
  RGBFormat,
  RGFormat,
  SRGBColorSpace,
  UnsignedByteType,
  type Texture,
  type WebGLRenderer,
} from 'three';
import { messageOf } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { hasFlag } from '../kinds.js';
import { flipRows, type Pixels } from './pixels.js';
import { readFromGpu } from './read-back.js';

/** The reason why a texture cannot be read. */
export class Unreadable extends Error {}

/** The RGBA channels that the numbers of one pixel fill, for each format. */
const CHANNELS = new Map<number, number[]>([
  [RGBAFormat, [0, 1, 2, 3]],
  [RGBFormat, [0, 1, 2]],
  [RGFormat, [0, 1]],
  [RedFormat, [0]],
  [AlphaFormat, [3]],
]);

/** The fields in which the various kinds of image hold their size and their pixels. */
type ImageFields = Partial<
  Record<`${'natural' | 'video' | 'display'}${'Width' | 'Height'}` | 'width' | 'height', number> & {
    data: ArrayLike<number> | null;
    complete: boolean;
  }
>;

export const isOnlyOnGpu = (texture: Texture): boolean =>
  ['RenderTargetTexture', 'CompressedTexture', 'FramebufferTexture', 'ExternalTexture'].some((kind) =>
    hasFlag(texture, kind),
  );

export class ImageReader {
  /** Clones of a texture share its image, and so they share its pixels. */
  private readonly known = new Map<unknown, Map<string, Pixels>>();
  private gl?: WebGL2RenderingContext | null;

  constructor(private readonly givenRenderer: WebGLRenderer | undefined) {}

  get renderer(): WebGLRenderer {
    if (this.givenRenderer) return this.givenRenderer;
    throw new Unreadable('only the GPU can read it; pass your WebGLRenderer as the option "renderer"');
  }

  /** Reads the texture's image, or another that has the texture's settings. It throws `Unreadable` if it cannot. */
  read(texture: Texture, image: unknown = texture.image): Pixels {
    const variants = this.known.get(image) ?? new Map<string, Pixels>();
    const key = [texture.flipY, texture.colorSpace, texture.format, texture.type].join();
    const pixels = variants.get(key) ?? this.decode(texture, image as ImageFields | null);
    this.known.set(image, variants.set(key, pixels));
    return pixels;
  }

  /** A page may have only a few WebGL contexts, so this one must not wait for the garbage collector. */
  close(): void {
    this.gl?.getExtension('WEBGL_lose_context')?.loseContext();
  }

  private decode(texture: Texture, image: ImageFields | null): Pixels {
    const width = image?.naturalWidth ?? image?.videoWidth ?? image?.displayWidth ?? image?.width;
    const height = image?.naturalHeight ?? image?.videoHeight ?? image?.displayHeight ?? image?.height;
    if (!image || !width || !height || image.complete === false)
      throw new Unreadable('its image has not loaded');
    if (Math.max(width, height) > LIMITS.textureSide)
      throw new Unreadable(
        `it is larger than the limit of ${formatCount(LIMITS.textureSide)} pixels per side`,
      );
    if (isOnlyOnGpu(texture)) return readFromGpu(this.renderer, texture, width, height);

    const data =
      image.data === undefined
        ? this.readImage(image as TexImageSource, width, height)
        : expandData(texture, image.data, width * height);
    const pixels = {
      width,
      height,
      data,
      isSrgb: texture.colorSpace === SRGBColorSpace && data instanceof Uint8Array,
    };
    // Without `flipY`, the first row lies at v = 0. WebGL ignores `flipY` for an ImageBitmap.
    const isBitmap = typeof ImageBitmap !== 'undefined' && image instanceof ImageBitmap;
    if (!texture.flipY || isBitmap) flipRows(pixels);
    return pixels;
  }

  private readImage(image: TexImageSource, width: number, height: number): Uint8Array {
    if (typeof OffscreenCanvas === 'undefined')
      throw new Unreadable('there is no OffscreenCanvas to decode it');
    try {
      // A 2D canvas would apply the file's colour profile, and lose the colours of transparent pixels.
      if (this.gl === undefined) this.gl = new OffscreenCanvas(1, 1).getContext('webgl2');
      return (
        (this.gl && readWithWebGl(this.gl, image, width, height)) ?? readWithCanvas(image, width, height)
      );
    } catch (error) {
      throw new Unreadable(`the browser cannot read it (${messageOf(error)})`);
    }
  }
}

function expandData(
  { format, type }: Texture,
  source: ArrayLike<number> | null,
  count: number,
): Pixels['data'] {
  const channels = CHANNELS.get(format);
  if (!channels || (type !== UnsignedByteType && type !== HalfFloatType && type !== FloatType))
    throw new Unreadable('its pixels are not bytes, half floats or floats in an R, RG, RGB or RGBA format');
  if (!source || source.length < channels.length * count)
    throw new Unreadable('its data is shorter than its size');
  const data = type === UnsignedByteType ? new Uint8Array(4 * count) : new Float32Array(4 * count);
  const isEncoded = type === HalfFloatType && source instanceof Uint16Array;
  const opaque = type === UnsignedByteType ? 255 : 1;
  for (let pixel = 0, at = 0; pixel < count; pixel++) {
    data[4 * pixel + 3] = opaque;
    for (let index = 0; index < channels.length; index++, at++)
      data[4 * pixel + channels[index]] = isEncoded ? DataUtils.fromHalfFloat(source[at]) : source[at];
  }
  return data;
}

function readWithWebGl(
  gl: WebGL2RenderingContext,
  image: TexImageSource,
  width: number,
  height: number,
): Uint8Array | undefined {
  const [texture, framebuffer] = [gl.createTexture(), gl.createFramebuffer()];
  try {
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, image);
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE) return undefined;
    const data = new Uint8Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, data);
    return data;
  } finally {
    gl.deleteFramebuffer(framebuffer);
    gl.deleteTexture(texture);
  }
}

function readWithCanvas(image: TexImageSource, width: number, height: number): Uint8Array {
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error('it gives no 2D context');
  context.drawImage(image as CanvasImageSource, 0, 0, width, height);
  return new Uint8Array(context.getImageData(0, 0, width, height).data.buffer);
}
