// Over a transparent background, the shadow on a stage's floor is in the alpha. Both denoisers smooth it with this step.

// Returns the pixel of `source`, with its alpha smoothed if it shows no surface.
fn smoothShadowAlpha(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let center = source[indexOf(band, pixel)];
  if (center.a == 1.0 || guidesAt(indexOf(band, pixel)).coverage > 0.0) { return center; }
  var sum = vec2f(0);
  for (var row = -i32(SHADOW_RADIUS); row <= i32(SHADOW_RADIUS); row++) {
    for (var column = -i32(SHADOW_RADIUS); column <= i32(SHADOW_RADIUS); column++) {
      let tap = pixel + vec2i(column, row);
      if (!isInside(band, tap) || guidesAt(indexOf(band, tap)).coverage > 0.0) { continue; }
      let alpha = source[indexOf(band, tap)].a;
      let mean = 0.5 * (alpha + center.a);
      let difference = (alpha - center.a) * (alpha - center.a) / max(SHADOW_TOLERANCE * mean * (1.0 - mean) / band.samples, 1e-12);
      sum += exp(-min(difference, 80.0)) * vec2f(alpha, 1);
    }
  }
  return vec4f(center.rgb, sum.x / sum.y);
}
