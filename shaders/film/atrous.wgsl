// One round of the denoiser's à-trous filter. `source` holds each pixel's colour, with the variance of its luminance in w.

// The B3 spline, for taps from 0 to 4: 1, 4, 6, 4, 1.
fn kernelWeight(tap: i32) -> f32 { return select(select(1.0, 4.0, tap % 2 == 1), 6.0, tap == 2); }

fn filterPixel(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let center = source[indexOf(band, pixel)];
  let own = guidesAt(indexOf(band, pixel));
  if (own.coverage == 0.0) { return center; }
  let normalTolerance = NORMAL_TOLERANCE + select(0.0, EDGE_TOLERANCE * max(1.0 - dot(own.normal, own.normal), 0.0), band.stride == 1);
  // The variance is that of the light itself, so the channels count as they do there. Otherwise a white highlight on a
  // red surface would be far beyond its variance in green and blue, and stay speckled.
  let channelWeights = LUMINANCE * (own.albedo + CHANNEL_WEIGHT_BIAS) / dot(LUMINANCE, own.albedo + CHANNEL_WEIGHT_BIAS);
  var sum = vec4f(0);
  var total = 0.0;
  for (var row = 0; row < 5; row++) {
    for (var column = 0; column < 5; column++) {
      let tap = pixel + (vec2i(column, row) - 2) * band.stride;
      if (!isInside(band, tap)) { continue; }
      let value = source[indexOf(band, tap)];
      let guides = guidesAt(indexOf(band, tap));
      let normalDelta = guides.normal - own.normal;
      let albedoDelta = guides.albedo - own.albedo;
      let luminanceDelta = dot(value.rgb - center.rgb, channelWeights);
      let allowed = LUMINANCE_TOLERANCE * (center.w + value.w) + TINY;
      let difference = dot(normalDelta, normalDelta) / normalTolerance + dot(albedoDelta, albedoDelta) / ALBEDO_TOLERANCE + min(luminanceDelta * luminanceDelta, 32.0 * allowed) / allowed;
      let weight = select(kernelWeight(row) * kernelWeight(column) * guides.coverage * exp(-min(difference, 32.0)), 0.0, difference > 30.0);
      sum += weight * vec4f(value.rgb, weight * value.w);
      total += weight;
    }
  }
  return vec4f(sum.rgb, sum.w / total) / total;
}
