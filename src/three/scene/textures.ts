// Turns a material's maps into cellwalk's textures. three.js has separate maps where glTF, and cellwalk, pack several
// into one image.
import {
  ClampToEdgeWrapping,
  Matrix3,
  MirroredRepeatWrapping,
  NearestFilter,
  type Texture,
  type Wrapping,
} from 'three';
import type { TextureSlots } from '../../scene/material-schema.js';
import type { ImageTextureDescription, UvTransformFields, WrapMode } from '../../scene/types/textures.js';
import { Unreadable, type ImageReader } from './image-reader.js';
import { mapChannel, multiplyChannel, toBytes, whitePixel, type Bytes, type Pixels } from './pixels.js';
import { degrees } from './values.js';
import type { Warn } from './warnings.js';

/** An image, and the three.js texture that says how it lies on a surface. */
export interface TextureMap {
  /** The material's property, such as `roughnessMap`. */
  name: string;
  pixels: Bytes;
  texture: Texture;
}

export type MapSlots = Partial<Record<keyof TextureSlots, TextureMap | undefined>>;

/** The uvs that a material's meshes must have. */
export interface UvLayout {
  /** 0 for the attribute `uv`, 1 for `uv1`, and so on. */
  channel: number;
  /** A transform that cellwalk's textures cannot express, and that is applied to the uvs instead. */
  matrix?: Matrix3;
}

const [RED, GREEN, BLUE, ALPHA] = [0, 1, 2, 3];

function matrixOf(texture: Texture): Matrix3 {
  const { matrixAutoUpdate, matrix, offset, repeat, rotation, center } = texture;
  return matrixAutoUpdate
    ? new Matrix3().setUvTransform(offset.x, offset.y, repeat.x, repeat.y, rotation, center.x, center.y)
    : matrix;
}

const lieAlike = (a: Texture, b: Texture) =>
  a.channel === b.channel && a.wrapS === b.wrapS && a.wrapT === b.wrapT && matrixOf(a).equals(matrixOf(b));

/** Reads maps and derives images from them. Each image is made once, however many materials use it. */
export class MapReader {
  private readonly ids = new Map<Pixels | undefined, number>();
  private readonly derived = new Map<string, Bytes>();

  constructor(private readonly images: ImageReader) {}

  /** Returns undefined, with a warning, if the texture cannot be read. */
  read(
    name: string,
    texture: Texture | null | undefined,
    isColor: boolean,
    warn: Warn,
  ): TextureMap | undefined {
    if (!texture) return undefined;
    try {
      const source = this.images.read(texture);
      if (source.data instanceof Float32Array && source.data.some((value) => value > 1))
        warn(`${name} has values above 1, which are cut off`);
      return {
        name,
        texture,
        pixels: this.derive(`bytes ${isColor}`, [source], () => toBytes(source, isColor)),
      };
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      warn(`${name} is left out, because ${error.message}`);
      return undefined;
    }
  }

  /** Puts the green of `alphaMap` into the alpha of the colour. */
  withAlpha(
    color: TextureMap | undefined,
    alpha: TextureMap | undefined,
    warn: Warn,
  ): TextureMap | undefined {
    if (!alpha || !canShareImage(color, alpha, warn)) return color;
    const make = () => multiplyChannel(color?.pixels ?? whitePixel(), ALPHA, alpha.pixels, GREEN);
    return { ...(color ?? alpha), pixels: this.derive('alpha', [color?.pixels, alpha.pixels], make) };
  }

  /** Makes the pixels whose alpha is below `cutoff` transparent. */
  withCutoff(color: TextureMap, cutoff: number): TextureMap {
    const make = () => mapChannel(color.pixels, ALPHA, (byte) => (byte < 255 * cutoff ? 0 : byte));
    return { ...color, pixels: this.derive(`cutoff ${cutoff}`, [color.pixels], make) };
  }

  /** Packs the roughness into green, and the metalness into blue. */
  metallicRoughness(
    roughness: TextureMap | undefined,
    given: TextureMap | undefined,
    warn: Warn,
  ): TextureMap | undefined {
    const metalness = given && canShareImage(roughness, given, warn) ? given : undefined;
    const first = roughness ?? metalness;
    if (!first || roughness?.pixels === metalness?.pixels) return first;
    const make = () => {
      const rough = roughness ? multiplyChannel(whitePixel(), GREEN, roughness.pixels, GREEN) : whitePixel();
      return metalness ? multiplyChannel(rough, BLUE, metalness.pixels, BLUE) : rough;
    };
    return { ...first, pixels: this.derive('packed', [roughness?.pixels, metalness?.pixels], make) };
  }

  /** Scales the tilt that a normal map's red and green stand for, by factors from -1 to 1. */
  withTilt(normal: TextureMap, x: number, y: number): TextureMap {
    const scaled = (pixels: Bytes, channel: number, factor: number) =>
      factor === 1 ? pixels : mapChannel(pixels, channel, (byte) => 127.5 + factor * (byte - 127.5));
    const make = () => scaled(scaled(normal.pixels, RED, x), GREEN, y);
    return { ...normal, pixels: this.derive(`tilt ${x} ${y}`, [normal.pixels], make) };
  }

  private derive(operation: string, sources: (Pixels | undefined)[], make: () => Bytes): Bytes {
    for (const source of sources) if (!this.ids.has(source)) this.ids.set(source, this.ids.size);
    const key = [operation, ...sources.map((source) => this.ids.get(source))].join();
    const pixels = this.derived.get(key) ?? make();
    this.derived.set(key, pixels);
    return pixels;
  }
}

function canShareImage(first: TextureMap | undefined, second: TextureMap, warn: Warn): boolean {
  if (!first || lieAlike(first.texture, second.texture)) return true;
  warn(
    `${second.name} is left out, because its uvs, transform or wrapping differ from those of ${first.name}`,
  );
  return false;
}

/**
 * Expresses a matrix as cellwalk's scale, rotation and offset. three.js scales after it rotates, so with unequal factors
 * its matrix has a shear, and this returns undefined.
 */
function transformOf({ elements: [ux, uy, , vx, vy, , x, y] }: Matrix3): UvTransformFields | undefined {
  const [uScale, vScale] = [Math.hypot(ux, uy), Math.hypot(vx, vy)];
  if (!(Math.abs(ux * vx + uy * vy) <= 1e-9 * uScale * vScale)) return undefined;
  const angle = uScale > 0 ? Math.atan2(uy, ux) : Math.atan2(-vx, vy);
  return {
    scale: [uScale, Math.cos(angle) * vy - Math.sin(angle) * vx],
    rotate: degrees(angle),
    offset: [x, y],
  };
}

const wrapOf = (mode: Wrapping): WrapMode =>
  mode === ClampToEdgeWrapping ? 'clamp' : mode === MirroredRepeatWrapping ? 'mirror' : 'repeat';

/** Describes a material's textures. A cellwalk mesh has one set of uvs, which the first map chooses. */
export function describeMaps(
  slots: MapSlots,
  warn: Warn,
): { textures: Partial<Record<keyof MapSlots, ImageTextureDescription>>; uvs: UvLayout } {
  const entries = Object.entries<TextureMap | undefined>(slots).flatMap(([key, map]) =>
    map ? [{ key, ...map }] : [],
  );
  const first = entries.at(0);
  if (!first) return { textures: {}, uvs: { channel: 0 } };
  const { channel } = first.texture;
  const firstMatrix = matrixOf(first.texture);
  const matrix = transformOf(firstMatrix) || !firstMatrix.determinant() ? undefined : firstMatrix;
  const textures = entries.flatMap(({ key, name, texture, pixels: { width, height, data, isSrgb } }) => {
    const own = matrixOf(texture);
    const transform = transformOf(matrix ? matrix.clone().invert().premultiply(own) : own);
    if (texture.channel !== channel)
      warn(`${name} is left out, because it uses other uvs than ${first.name}`);
    else if (!transform)
      warn(`${name} is left out, because its transform is sheared against that of the uvs`);
    if (texture.channel !== channel || !transform) return [];
    const description: ImageTextureDescription = {
      width,
      height,
      data,
      colorSpace: isSrgb ? 'srgb' : 'linear',
      wrap: [wrapOf(texture.wrapS), wrapOf(texture.wrapT)],
      filter: texture.magFilter === NearestFilter ? 'nearest' : 'linear',
      ...transform,
    };
    return [[key, description] as const];
  });
  return { textures: Object.fromEntries(textures), uvs: { channel, matrix } };
}
