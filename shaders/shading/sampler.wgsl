// Multi-jittered sampling: a pixel's points take one cell each of a grid, and one of `samples` strips on each axis.
fn pixelSample(pixelKey: u32, sample: u32, samples: u32, columns: u32) -> vec2f {
  if (samples == 1u) { return vec2f(0.5); }
  let rows = samples / columns;
  let column = sample % columns;
  let row = sample / columns;
  let strips = vec2u(
    column * rows + shuffle(row, rows, hashPair(pixelKey, 4u * column)),
    row * columns + shuffle(column, columns, hashPair(pixelKey, 4u * row + 1u)));
  let jitter = vec2f(unitFloat(hashPair(pixelKey, 4u * sample + 2u)), unitFloat(hashPair(pixelKey, 4u * sample + 3u)));
  return (vec2f(strips) + jitter) / f32(samples);
}
