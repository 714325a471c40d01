// Multi-jittered sampling (Chiu, Shirley and Wang, 1994). Twin of shaders/shading/sampler.wgsl.
import { hashPair, shuffle, unitFloat } from '../math/random.js';

/** The columns of the squarest grid of `samples` cells. */
export function sampleColumns(samples: number): number {
  let columns = Math.floor(Math.sqrt(samples));
  while (samples % columns !== 0) columns--;
  return columns;
}

/** A point of the unit square. A pixel's points take one cell each of the grid, and one of `samples` strips on each axis. */
export function pixelSample(
  pixelKey: number,
  sample: number,
  samples: number,
  columns: number,
): [number, number] {
  if (samples === 1) return [0.5, 0.5];
  const rows = samples / columns;
  const column = sample % columns;
  const row = Math.floor(sample / columns);
  const stripX = shuffle(row, rows, hashPair(pixelKey, 4 * column));
  const stripY = shuffle(column, columns, hashPair(pixelKey, 4 * row + 1));
  return [
    (column * rows + stripX + unitFloat(hashPair(pixelKey, 4 * sample + 2))) / samples,
    (row * columns + stripY + unitFloat(hashPair(pixelKey, 4 * sample + 3))) / samples,
  ];
}
