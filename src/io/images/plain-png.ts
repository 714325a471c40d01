// Decodes PNG in JavaScript, for the files and the pages that the WebAssembly decoder cannot serve. fast-png would not
// do, because it cannot read an interlaced image of fewer than 8 bits.
import { unzlibSync } from 'fflate';
import { joinBytes, type Pixels } from './pixels.js';
import type { PngFile } from './png-chunks.js';

/** The first column, the first row, and the steps between columns and between rows, of each pass. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

function paeth(left: number, above: number, corner: number): number {
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}

/** Undoes a row's filter in place. `step` is the number of bytes per pixel, rounded up. */
function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  if (filter > 4) throw new RangeError(`a row has the unknown filter ${filter}`);
  if (filter === 0) return;
  for (let at = 0; at < row.length; at++) {
    const left = at < step ? 0 : row[at - step];
    if (filter === 1) row[at] += left;
    else if (filter === 2) row[at] += above[at];
    else if (filter === 3) row[at] += (left + above[at]) >> 1;
    else row[at] += paeth(left, above[at], at < step ? 0 : above[at - step]);
  }
}

function sampleAt(row: Uint8Array, index: number, depth: number): number {
  if (depth === 16) return (row[2 * index] << 8) | row[2 * index + 1];
  return (row[(index * depth) >> 3] >> (8 - depth - ((index * depth) & 7))) & ((1 << depth) - 1);
}

const contentOf = ({ chunks }: PngFile, wanted: string) =>
  joinBytes(chunks.filter(({ type }) => type === wanted).map(({ data }) => data));

/** Returns a function that converts pixel `x` of a row to RGBA, and stores it in `out` at `at`. */
function converterOf(file: PngFile, out: Uint8Array): (row: Uint8Array, x: number, at: number) => void {
  const { depth, channels } = file;
  const [palette, transparency] = [contentOf(file, 'PLTE'), contentOf(file, 'tRNS')];
  if (file.hasPalette) {
    if (palette.length === 0) throw new RangeError('it lacks its palette');
    return (row, x, at) => {
      const index = sampleAt(row, x, depth);
      for (let channel = 0; channel < 3; channel++) out[at + channel] = palette[3 * index + channel];
      out[at + 3] = transparency.at(index) ?? 255;
    };
  }
  const scale = 255 / (2 ** depth - 1);
  return (row, x, at) => {
    // Without a palette, a tRNS chunk marks one colour as transparent.
    let isKeyed = transparency.length > 0;
    for (let channel = 0; channel < 3; channel++) {
      const source = channels < 3 ? 0 : channel;
      const sample = sampleAt(row, x * channels + source, depth);
      out[at + channel] = Math.round(scale * sample);
      isKeyed &&= sample === sampleAt(transparency, source, 16);
    }
    if (channels % 2 === 0) out[at + 3] = Math.round(scale * sampleAt(row, (x + 1) * channels - 1, depth));
    else out[at + 3] = isKeyed ? 0 : 255;
  };
}

/** Decodes a PNG of any colour type and bit depth to 8-bit RGBA. */
export function decodePlainPng(file: PngFile): Pixels {
  const { width, height } = file;
  const bits = file.depth * file.channels;
  const passes = (file.isInterlaced ? ADAM7 : [[0, 0, 1, 1]])
    .map(([left, top, across, down]) => {
      const [columns, rows] = [Math.ceil((width - left) / across), Math.ceil((height - top) / down)];
      return { left, top, across, down, columns, rows, rowBytes: Math.ceil((columns * bits) / 8) };
    })
    .filter(({ columns }) => columns > 0);
  const size = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (1 + rowBytes), 0);
  const filtered = unzlibSync(contentOf(file, 'IDAT'), { out: new Uint8Array(size) });
  if (filtered.length < size) throw new RangeError('its pixels end early');

  const data = new Uint8Array(4 * width * height);
  const convert = converterOf(file, data);
  let at = 0;
  for (const { left, top, across, down, columns, rowBytes } of passes) {
    let above: Uint8Array = new Uint8Array(rowBytes);
    for (let y = top; y < height; y += down, at += 1 + rowBytes) {
      const row = filtered.subarray(at + 1, at + 1 + rowBytes);
      unfilter(filtered[at], row, above, Math.ceil(bits / 8));
      for (let x = 0; x < columns; x++) convert(row, x, 4 * (y * width + left + x * across));
      above = row;
    }
  }
  return { width, height, data };
}
