// The denoiser's steps before and after its filter. Only the illumination is filtered: the emission and the sky are
// subtracted and the albedo is divided out, and both are restored afterwards, so that textures and lights stay sharp.

// Returns the factor that turns a pixel's illumination into its scattered light.
fn reflectanceOf(guides: Guides) -> vec3f { return guides.coverage * (guides.albedo + ALBEDO_BIAS); }

// Returns the pixel's illumination. w is its variance or, with few samples, its luminance.
fn demodulate(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let guides = completeGuides(band, pixel);
  if (guides.coverage == 0.0) { return vec4f(0); }
  let light = sums.color.rgb - sums.direct.rgb;
  let illumination = clamp(light / band.samples / reflectanceOf(guides), vec3f(-MAX_ILLUMINATION), vec3f(MAX_ILLUMINATION));
  if (band.samples < MIN_SAMPLES_FOR_VARIANCE) { return vec4f(illumination, dot(illumination, LUMINANCE)); }
  let deviation = sqrt(varianceOfMean(dot(light, LUMINANCE), sums.albedo.w, band.samples)) / dot(reflectanceOf(guides), LUMINANCE);
  return vec4f(illumination, min(deviation, MAX_ILLUMINATION) * min(deviation, MAX_ILLUMINATION));
}

// The variance comes from 3 × 3 pixels, because a pixel that has found no light yet has none of its own.
fn estimateVariance(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let center = source[indexOf(band, pixel)];
  let isFromNeighbors = band.samples < MIN_SAMPLES_FOR_VARIANCE;
  // The variance of the differences from the centre is the same as that of the values, and loses fewer digits.
  var sum = 0.0;
  var squares = 0.0;
  for (var tap = 0; tap < 9; tap++) {
    let neighbor = clamp(pixel + vec2i(tap % 3, tap / 3) - 1, vec2i(0), lastPixel(band));
    let difference = source[indexOf(band, neighbor)].w - center.w;
    sum += difference;
    if (isFromNeighbors) { squares += difference * difference; }
  }
  if (isFromNeighbors) { return vec4f(center.rgb, 9.0 * varianceOfMean(sum, squares, 9.0)); }
  return vec4f(center.rgb, center.w + max(sum / 9.0, 0.0));
}

// WGSL's division may be inexact, and an opaque pixel must have an alpha of exactly 1.
fn meanAlpha(band: ResolveUniforms, sums: FilmPixel) -> f32 { return select(sums.color.a / band.samples, 1.0, sums.color.a == band.samples); }

// Returns the pixel's denoised colour and its alpha. A pixel of sky stays as it is.
fn remodulate(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let guides = guidesAt(indexOf(band, pixel));
  let kept = select(sums.direct.rgb, sums.color.rgb, guides.coverage == 0.0) / band.samples;
  return vec4f(max(source[indexOf(band, pixel)].rgb * reflectanceOf(guides) + kept, vec3f(0)), meanAlpha(band, sums));
}
