import type { Vec3 } from '../../core/math/vec3.js';
import type { Color, NumberList } from './values.js';

/** A texture. Wherever one is expected, a string stands for the image at that URL. */
export type TextureDescription =
  ImageTextureDescription | CheckerTextureDescription | NoiseTextureDescription;

/** The fields that transform a surface's uvs before the texture is looked up. The v axis points up. */
export type UvTransformFields = {
  /** Multiplies the uvs: one factor, or one each for u and v. The default is `1`. */
  scale?: number | [number, number] | undefined;
  /** Rotates the uvs after `scale`, in degrees. The default is `0`. */
  rotate?: number | undefined;
  /** An offset that is added to the uvs after `rotate`. The default is `[0, 0]`. */
  offset?: [number, number] | undefined;
  /** Which of a mesh's sets of uvs to use: 0 for its `uvs`, and from 1 on those of its `cornerUvs`. The default is `0`. */
  uvSet?: number | undefined;
};

/** How an image continues beyond the uvs 0 and 1. */
export type WrapMode = 'repeat' | 'clamp' | 'mirror';

/** An image, from a `url` or from `width`, `height` and `data`. An unreadable file is left out, with a warning. */
export type ImageTextureDescription = UvTransformFields & {
  /** The kind of texture. The default is `"image"`. */
  type?: 'image' | undefined;
  /** A PNG, JPEG, WebP, KTX2, BMP or TGA file, relative to the scene file. */
  url?: string | undefined;
  /** The width of `data` in pixels. */
  width?: number | undefined;
  /** The height of `data` in pixels. */
  height?: number | undefined;
  /** Four numbers per pixel: RGBA from 0 to 255, top row first. */
  data?: NumberList | undefined;
  /** How the pixels are encoded. By default `texture` and `emissiveTexture` are sRGB, and the others are linear. */
  colorSpace?: 'srgb' | 'linear' | undefined;
  /** How the image continues beyond its edges: one mode, or one each for u and v. The default is `"repeat"`. */
  wrap?: WrapMode | [WrapMode, WrapMode] | undefined;
  /** The filter used where the image is magnified. The default is `"linear"`. */
  filter?: 'linear' | 'nearest' | undefined;
};

/** A checkerboard whose squares are one unit of uv wide. Use `scale` for more squares. */
export type CheckerTextureDescription = UvTransformFields & {
  type: 'checker';
  /** The colours of the squares. The default is `[[1, 1, 1], [0, 0, 0]]`. */
  colors?: [Color, Color] | undefined;
};

/** Fractal Perlin noise. It fills world space, so it needs no uvs. */
export type NoiseTextureDescription = {
  type: 'noise';
  /** The two colours that the noise blends. The default is `[[1, 1, 1], [0, 0, 0]]`. */
  colors?: [Color, Color] | undefined;
  /** The number of features per unit of world space: one frequency, or one per axis. The default is `1`. */
  scale?: number | Vec3 | undefined;
  /** The number of octaves, from 1 to 10. The default is `4`. */
  octaves?: number | undefined;
  /** Selects one of many patterns. The default is `0`. */
  seed?: number | undefined;
};
