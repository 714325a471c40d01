// Computes colours, the noise level and the range of depths from a film's sums.

// Combines the results of two sets of pixels in a reduction.
fn combine(a: vec4f, b: vec4f) -> vec4f { return vec4f(a.xy + b.xy, max(a.zw, b.zw)); }

#if ${aovs}
fn colorSums(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f { return sums.color; }

// Estimates the variance of the mean of `samples` numbers, from their sum and the sum of their squares.
fn varianceOfMean(sum: f32, squares: f32, samples: f32) -> f32 {
  let mean = min(abs(sum) / samples, MAX_LUMINANCE_TO_SQUARE);
  return max(squares / samples - mean * mean, 0.0) / max(samples - 1.0, 1.0);
}

// Returns in x the pixel's contribution to the image's mean luminance.
fn meanLuminance(band: ResolveUniforms, sums: FilmPixel, earlier: vec4f) -> vec4f {
  return vec4f(dot(sums.color.rgb, LUMINANCE) / band.samples / f32(band.width * band.height), 0, 0, 0);
}

// Returns in x the square of the pixel's relative standard error. `earlier.x` is the image's mean luminance.
fn squaredError(band: ResolveUniforms, sums: FilmPixel, earlier: vec4f) -> vec4f {
  let sum = dot(sums.color.rgb, LUMINANCE);
  let error = sqrt(varianceOfMean(sum, sums.direct.w, band.samples)) / max(max(sum / band.samples, earlier.x), TINY);
  return vec4f(error * error, 0, 0, 0);
}
#endif

// Returns the pixel's depth in z and its inverse in w, or zeros for a miss.
fn depthRange(band: ResolveUniforms, sums: FilmPixel, earlier: vec4f) -> vec4f {
  if (sums.color.r <= 0.0) { return vec4f(0); }
  let depth = clamp(sums.color.r / sums.color.a, TINY, FAR);
  return vec4f(0, 0, depth, 1.0 / depth);
}
