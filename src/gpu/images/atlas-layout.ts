// Decides where each mip level of each image lies on the GPU.
//
// A kernel can bind only a few textures, so all images share two array textures: one atlas for linear images, and one
// for sRGB. An image may be larger than a layer, so each mip level is cut into tiles. A tile has a gutter of one texel
// at its right and bottom, which repeats the texels that follow in its level, wrapping around at the level's edge. A
// bilinear lookup therefore reads one tile only. The side of a layer is a power of two, so the centre of a texel has
// exact coordinates, and a lookup there takes nothing from the tile to its left or above.
import { mipSizes, type MipMap } from '../../compile/appearance/mip-maps.js';
import { wordsOf } from '../../core/words.js';

export const ATLAS = {
  /** The side of a whole tile with its gutter. */
  SLOT_SIDE: 256,
  /** The side of a whole tile without its gutter. Tiles at the right and bottom of a level are smaller. */
  TILE_SIDE: 255,
  /**
   * With MAX_LAYERS, this lets a tile's place fit one word. That is room for eight times LIMITS.texels, and gutters make
   * an image at most four times as large.
   */
  MAX_SIDE: 4096,
} as const;
/** WebGPU's default limit. */
const MAX_LAYERS = 256;

export interface Tile {
  /** The index of the image. */
  image: number;
  level: number;
  /** The tile's first texel in its mip level. */
  x: number;
  y: number;
  /** The tile's size with its gutter. */
  columns: number;
  rows: number;
  /** The column, row and layer of its first texel in the atlas. */
  origin: [number, number, number];
}

export interface AtlasLayout {
  isSrgb: boolean;
  side: number;
  layers: number;
  /** The tallest come first. */
  tiles: Tile[];
}

/** Returns the tiles of each mip level, row by row. */
function tilesOf(mipMap: MipMap, image: number): Tile[][] {
  const { TILE_SIDE } = ATLAS;
  return mipSizes(mipMap).map(([width, height], level) => {
    const tiles: Tile[] = [];
    for (let y = 0; y < height; y += TILE_SIDE) {
      for (let x = 0; x < width; x += TILE_SIDE) {
        const [columns, rows] = [Math.min(width - x, TILE_SIDE) + 1, Math.min(height - y, TILE_SIDE) + 1];
        tiles.push({ image, level, x, y, columns, rows, origin: [0, 0, 0] });
      }
    }
    return tiles;
  });
}

/** Sets the tiles' origins by filling one shelf after another. Returns the number of layers that they take. */
function shelve(tallestFirst: Tile[], side: number): number {
  let [x, y, layer, shelfEnd] = [0, 0, 0, 0];
  for (const tile of tallestFirst) {
    if (x + tile.columns > side) [x, y] = [0, shelfEnd];
    if (y + tile.rows > side) [x, y, layer] = [0, 0, layer + 1];
    if (x === 0) shelfEnd = y + tile.rows;
    tile.origin = [x, y, layer];
    x += tile.columns;
  }
  return layer + 1;
}

/** Places the tiles in layers of the size that takes the least memory. */
function pack(tiles: Tile[], isSrgb: boolean): AtlasLayout {
  tiles.sort((a, b) => b.rows - a.rows || b.columns - a.columns);
  let best: { side: number; texels: number } = { side: ATLAS.MAX_SIDE, texels: Infinity };
  for (let side = tiles.length > 0 ? ATLAS.SLOT_SIDE : 1; side <= ATLAS.MAX_SIDE; side *= 2) {
    const layers = shelve(tiles, side);
    if (layers <= MAX_LAYERS && layers * side ** 2 < best.texels) best = { side, texels: layers * side ** 2 };
  }
  return { isSrgb, side: best.side, layers: shelve(tiles, best.side), tiles };
}

export interface ImageLayout {
  /** The linear atlas, and then the sRGB one. */
  atlases: AtlasLayout[];
  /**
   * These words lead a kernel to each tile. They are stored backwards, and offsets count from the last. First comes the
   * offset of each image's entry. An entry holds 1 / side of the image's atlas as f32, then the offset of each level's
   * list of tiles, and then those lists, which have one word per tile for its origin. The word before an entry is the image's
   * coverage rule.
   */
  directory: Uint32Array<ArrayBuffer>;
}

export function layOutImages(images: readonly MipMap[]): ImageLayout {
  const tiles = images.map(tilesOf);
  const atlases = [false, true].map((isSrgb) =>
    pack(tiles.filter((_, image) => images[image].isSrgb === isSrgb).flat(2), isSrgb),
  );
  const { u32, f32 } = wordsOf(
    new Uint32Array(3 * images.length + tiles.flat().length + tiles.flat(2).length),
  );
  let at = images.length;
  for (const [image, levels] of tiles.entries()) {
    u32[at++] = images[image].coverageRule;
    const entryAt = at;
    u32[image] = entryAt;
    f32[entryAt] = 1 / atlases[+images[image].isSrgb].side;
    at += 1 + levels.length;
    for (const [level, levelTiles] of levels.entries()) {
      u32[entryAt + 1 + level] = at;
      for (const { origin } of levelTiles)
        u32[at++] = origin[0] + ATLAS.MAX_SIDE * (origin[1] + ATLAS.MAX_SIDE * origin[2]);
    }
  }
  return { atlases, directory: u32.reverse() };
}
