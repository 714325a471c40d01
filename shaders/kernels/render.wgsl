// One pixel an invocation, one tile a workgroup. Each dispatch adds some samples to a band of the image.
@group(1) @binding(1) var<uniform> film: Film;
@group(1) @binding(2) var<storage, read_write> pixels: array<vec4f>;

fn integrate(direction: vec3f) -> vec4f {
#if ${whitted}
  return vec4f(whitted(film.origin, direction), 1);
#else
#if ${cost}
  let before = counts[COUNTER_STEPS] + counts[COUNTER_TESTS];
#endif
  let found = trace(film.origin, direction, 0.0, FAR, false);
  addCount(COUNTER_EYE_HITS, u32(found));
#if ${cost}
  return vec4f(heatColor(counts[COUNTER_STEPS] + counts[COUNTER_TESTS] - before), 1);
#else
  if (!found) { return vec4f(0); }
#if ${normals}
  return vec4f(0.5 + 0.5 * hitSurface().shadingNormal, 1);
#else
  return vec4f(scaleBits(vec4u(bitcast<u32>(hit.t)), -scene.frame.exponent, 0x1p126f).xyz, 1);
#endif
#endif
#endif
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let tile = jobWorkgroup(id, size);
  let tilesAcross = (film.width + TILE_SIDE - 1u) / TILE_SIDE;
  // Lanes fill the tile in Z order, so that however many run in step, their rays are neighbours.
  let bits = vec2u(lane, lane >> 1u);
  let inTile = (bits & vec2u(1)) | ((bits >> vec2u(1)) & vec2u(2)) | ((bits >> vec2u(2)) & vec2u(4));
  let inBand = vec2u(tile % tilesAcross, tile / tilesAcross) * TILE_SIDE + inTile;
  if (inBand.x >= film.width || inBand.y >= film.rows) { return; }

  let pixel = inBand + vec2u(0, film.firstRow);
  let key = hashPair(film.seed, pixel.y * film.width + pixel.x);
  let at = inBand.y * film.width + inBand.x;
  var sum = vec4f(0);
  if (slice.firstSample > 0u) { sum = pixels[at]; }
  for (var sample = slice.firstSample; sample < slice.endSample; sample++) {
    let point = 2.0 * (vec2f(pixel) + pixelSample(key, sample, film.samples, film.sampleColumns)) / vec2f(vec2u(film.width, film.height)) - 1.0;
    sum += integrate(unit(film.forward + point.x * film.right - point.y * film.up));
  }
  pixels[at] = select(sum, sum / f32(film.samples), slice.endSample == film.samples);
  flushCounts();
}
