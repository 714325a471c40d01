// Empty-space skipping with proximity clouds (Cohen and Sheffer, 1994): each empty cell stores how many cells a
// ray can safely skip from it.
import type { Coroutine } from '../../../core/task.js';

const MAX_DISTANCE = 255;

/**
 * Returns each cell's Chebyshev distance to the nearest cell that is not empty.
 *
 * This is a two-pass chamfer distance transform, which is exact for that metric. In each pass, a cell takes one
 * plus the minimum of the 13 neighbours that the pass has already visited.
 */
export function* emptyDistances(starts: Uint32Array, counts: Int32Array): Coroutine<Uint8Array> {
  const [width, height, depth] = counts;
  const distances = new Uint8Array(width * height * depth);
  markEmpty(starts, distances);
  // For each cell of a layer, the minimum of it and its two neighbours in x. A row at each end avoids bounds checks.
  let [layer, previous] = [0, 1].map(() => new Uint8Array(width * (height + 2)));
  for (let sweep = 0; sweep < 2; sweep++) {
    layer.fill(MAX_DISTANCE);
    previous.fill(MAX_DISTANCE);
    for (let z = 0; z < depth; z++) {
      for (let y = 0; y < height; y++)
        sweepRow(distances, width * (y + height * z), width, layer, previous, width * (y + 1));
      [layer, previous] = [previous, layer];
      if (z % 8 === 7) yield (sweep + z / depth) / 2;
    }
    // Reversing the array makes the second pass run backwards, and afterwards restores the order.
    distances.reverse();
  }
  return distances;
}

function markEmpty(starts: Uint32Array, distances: Uint8Array): void {
  for (let cell = 0; cell < distances.length; cell++)
    distances[cell] = MAX_DISTANCE & ~((starts[cell] - starts[cell + 1]) >> 31);
}

/** Updates the distances from index `row` on, and writes their minima to `layer` from index `first` on. */
function sweepRow(
  distances: Uint8Array,
  row: number,
  width: number,
  layer: Uint8Array,
  previous: Uint8Array,
  first: number,
): void {
  let before = MAX_DISTANCE;
  // The minimum of the last two cells.
  let pair = MAX_DISTANCE;
  for (let x = 0, at = first; x < width; x++, at++) {
    const nearest = Math.min(
      layer[at - width],
      previous[at - width],
      previous[at],
      previous[at + width],
      before,
    );
    const distance = Math.min(distances[row + x], nearest + 1);
    distances[row + x] = distance;
    if (x > 0) layer[at - 1] = Math.min(pair, distance);
    pair = Math.min(before, distance);
    before = distance;
  }
  layer[first + width - 1] = pair;
}
