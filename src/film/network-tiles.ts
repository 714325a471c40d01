// Divides an image into the overlapping tiles that the neural denoiser works on.
import type { NumberRange } from '../core/math/interval.js';

/** The network halves the image four times, so a tile's place and size are multiples of this. */
const ALIGNMENT = 16;
/** No input that is farther from a pixel than this affects it. With this overlap, tiles give what one piece would. */
const OVERLAP = 96;

/** Where a tile lies along one axis. */
export interface TileSpan {
  /** The pixels that the network reads. They may go beyond the image's end, where it is mirrored. */
  input: NumberRange;
  /** The pixels whose result is kept. */
  output: NumberRange;
}

export interface NetworkTile {
  x: TileSpan;
  y: TileSpan;
}

const alignUp = (pixels: number) => ALIGNMENT * Math.ceil(pixels / ALIGNMENT);

/** Returns the size of the tiles if `count` of them are to cover `length` pixels. */
const sideOf = (length: number, count: number) =>
  alignUp((alignUp(length) + 2 * OVERLAP * (count - 1)) / count);

function spansOf(length: number, side: number): TileSpan[] {
  const spans: TileSpan[] = [];
  const lastStart = alignUp(length) - side;
  for (let done = 0; done < length;) {
    const start = Math.min(Math.max(done - OVERLAP, 0), lastStart);
    const end = start === lastStart ? length : start + side - OVERLAP;
    spans.push({ input: [start, start + side], output: [done, end] });
    done = end;
  }
  return spans;
}

/**
 * Returns tiles of one size, so that they can share their buffers, and of at most `maxPixels` each. Of all such grids it
 * is the one that reads the fewest pixels.
 */
export function networkTiles(width: number, height: number, maxPixels: number): NetworkTile[] {
  const countsFor = (length: number) =>
    Array.from({ length: alignUp(length) / ALIGNMENT }, (_, at) => at + 1);
  const rowCounts = countsFor(height);
  let best = { cost: Infinity, tileWidth: alignUp(width), tileHeight: alignUp(height) };
  for (const columns of countsFor(width)) {
    const tileWidth = sideOf(width, columns);
    const rows = rowCounts.find((count) => tileWidth * sideOf(height, count) <= maxPixels);
    if (rows === undefined) continue;
    const tileHeight = sideOf(height, rows);
    const cost = columns * tileWidth * rows * tileHeight;
    if (cost < best.cost) best = { cost, tileWidth, tileHeight };
  }
  const columns = spansOf(width, best.tileWidth);
  return spansOf(height, best.tileHeight).flatMap((y) => columns.map((x) => ({ x, y })));
}
