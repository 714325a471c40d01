// Adaptive sampling: a pixel whose error is already low skips most of its further samples. The twin explains why that has
// no bias. It needs a film with AOVs.
#if ${aovs}

// Returns the probability of tracing a pixel's next sample, after `samples` of them.
fn tracingProbability(sums: FilmPixel, samples: u32) -> f32 {
  let count = f32(samples);
  if (settings.adaptive == 0.0 || count <= ADAPTIVE_FIRST_SAMPLES) { return 1.0; }
  let mean = dot(sums.color.rgb, LUMINANCE) / count;
  let alpha = sums.color.a / count;
  // The sums of squares say nothing about a partly transparent pixel's alpha, or about a light too bright for them.
  if (((alpha > 0.0) & (alpha < ADAPTIVE_OPAQUE_ALPHA)) | (mean > MAX_LUMINANCE_TO_SQUARE)) { return 1.0; }
  let variance = max(sums.direct.w / count - mean * mean, 0.0) / (count - 1.0);
  let allowed = ADAPTIVE_MARGIN * settings.adaptive * mean;
  if (variance > allowed * allowed) { return 1.0; }
  return max(variance / max(allowed * allowed, TINY), max(ADAPTIVE_FIRST_SAMPLES / count, ADAPTIVE_MIN_PROBABILITY));
}

// Returns 1 / probability if a pixel's next sample is to be traced, and otherwise 0. The pixels of one tile share a random
// number, so that neighbouring lanes skip together.
fn adaptiveWeight(sums: FilmPixel, pixel: vec2u, samples: u32) -> f32 {
  let probability = tracingProbability(sums, samples);
  let random = unitFloat(hashPair(hashPair(~settings.seed, (pixel.x >> 3u) | ((pixel.y >> 3u) << 16u)), samples));
  return select(select(0.0, 1.0 / probability, random < probability), 1.0, probability >= 1.0);
}

// Adds the present sample, or with a weight of 0 the mean, to a pixel that has `samples` samples.
fn addWeightedSample(sums: FilmPixel, samples: u32, weight: f32) -> FilmPixel {
  if (weight == 1.0) { return addSample(sums); }
  var own = FilmPixel();
  if (weight > 0.0) { own = addSample(own); }
  let share = (1.0 - weight) / f32(samples);
  let color = share * sums.color + weight * own.color;
  let direct = share * sums.direct.rgb + weight * own.direct.rgb;
  let isNearer = (own.normal.w > 0.0) & ((sums.normal.w == 0.0) | (own.normal.w < sums.normal.w));
  return FilmPixel(
    sums.color + color,
    sums.albedo + vec4f(share * sums.albedo.rgb + weight * own.albedo.rgb, squaredLuminance(color.rgb - direct)),
    vec4f((1.0 + share) * sums.normal.xyz + weight * own.normal.xyz, select(sums.normal.w, own.normal.w, isNearer)),
    sums.direct + vec4f(direct, squaredLuminance(color.rgb)),
    (1.0 + share) * sums.guideAlbedo + weight * own.guideAlbedo,
    (1.0 + share) * sums.guideNormal + weight * own.guideNormal);
}
#else
fn adaptiveWeight(sums: FilmPixel, pixel: vec2u, samples: u32) -> f32 { return 1.0; }
fn addWeightedSample(sums: FilmPixel, samples: u32, weight: f32) -> FilmPixel { return addSample(sums); }
#endif
