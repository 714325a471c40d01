import { clamp, sineCosine } from '../../core/math/scalar.js';
import { clampMax, multiply, splat, type Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import type { RenderSpace } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import { WRAP_MODES, type Texture } from '../../scene/texture-schema.js';
import { NOISE_PERIOD, TEXTURE, TEXTURE_KIND } from './layout.js';
import { mipSizes } from './mip-maps.js';
import { TexelStore } from './texel-store.js';

/** Keeps a texture's coordinates finite in f32. */
const MAX_SCALE = 1e15;
/** No mesh has this many sets, and twice the number still fits in a word. */
const MAX_UV_SET = 2 ** 30;

function uvRows({ scale: factors, rotate, offset, uvSet = 0 }: Exclude<Texture, { type: 'noise' }>): {
  rowU: Vec3;
  rowV: Vec3;
  uvSet: number;
} {
  const [u, v] = (typeof factors === 'number' ? [factors, factors] : factors).map((factor) =>
    clamp(factor, -MAX_SCALE, MAX_SCALE),
  );
  const [sine, cosine] = sineCosine(rotate);
  return {
    rowU: [cosine * u, -sine * v, offset[0]],
    rowV: [sine * u, cosine * v, offset[1]],
    uvSet: Math.min(uvSet, MAX_UV_SET),
  };
}

/**
 * Returns the offset of the texture's record. An image that names no colour space is sRGB if `isColorSlot` is true, and
 * linear otherwise.
 */
export function addTexture(
  table: WordList,
  store: TexelStore,
  texture: Texture,
  isColorSlot: boolean,
  renderSpace: RenderSpace,
): number {
  if (texture.type === 'image') {
    const { width = 1, height = 1, wrap, filter, colorSpace } = texture;
    const isSrgb = colorSpace ? colorSpace === 'srgb' : isColorSlot;
    const [wrapU, wrapV] = (typeof wrap === 'string' ? [wrap, wrap] : wrap).map((mode) =>
      WRAP_MODES.indexOf(mode),
    );
    return TEXTURE.append(table, {
      kind: TEXTURE_KIND.IMAGE,
      ...uvRows(texture),
      image: store.addImage(texture, isSrgb),
      width,
      height,
      wrapU,
      wrapV,
      isSrgb,
      isNearest: filter === 'nearest',
      levels: mipSizes({ width, height }).length,
    });
  }

  const [firstColor, secondColor] = texture.colors.map((color) => clampMax(linearColor(color), 1));
  if (texture.type === 'checker')
    return TEXTURE.append(table, { kind: TEXTURE_KIND.CHECKER, firstColor, secondColor, ...uvRows(texture) });

  // Noise is fixed in world space, so its rows include the map from render space back to world space.
  const frequencies = typeof texture.scale === 'number' ? splat(texture.scale) : texture.scale;
  return TEXTURE.append(table, {
    kind: TEXTURE_KIND.NOISE,
    firstColor,
    secondColor,
    rowU: frequencies.map((frequency) => clamp(frequency / renderSpace.scale, -MAX_SCALE, MAX_SCALE)) as Vec3,
    rowV: multiply(frequencies, renderSpace.origin).map((coordinate) => coordinate % NOISE_PERIOD) as Vec3,
    levels: texture.octaves,
    seed: texture.seed,
  });
}

/** Returns the mean colour of the texture whose record is at `at`. */
export function* meanOfTexture(table: WordList, store: TexelStore, at: number): Coroutine<Vec3> {
  if (TEXTURE.kind(table, at) === TEXTURE_KIND.IMAGE) return yield* store.meanOf(TEXTURE.image(table, at));
  const first = TEXTURE.firstColor(table, at, new Vector());
  return first.blend(TEXTURE.secondColor(table, at, new Vector()), 0.5).toVec3();
}
