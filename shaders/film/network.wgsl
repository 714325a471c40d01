// The steps before and after the neural denoiser. Unlike the filter, it gets the whole colour, as it did in its training.

// The network shifts even a flat colour by about this fraction.
const NETWORK_ERROR = 0.02;

// Returns the pixel's colour, and in w the luminance of its emission and sky.
fn beforeNetwork(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  _ = completeGuides(band, pixel);
  return vec4f(sums.color.rgb, dot(sums.direct.rgb, LUMINANCE)) / band.samples;
}

// `source` holds the network's result, and in w the most light that it could take. What was brighter is added back.
fn afterNetwork(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let result = source[indexOf(band, pixel)];
  let noisy = sums.color.rgb / band.samples;
  let change = result.rgb - min(noisy, vec3f(result.w));
  // The sky and emission have no noise, so a change that is small beside them is the network's own error, and is left
  // out. A stage's floor then meets the sky without a line.
  let margin = NETWORK_ERROR * dot(sums.direct.rgb, LUMINANCE) / band.samples;
  let size = dot(abs(change), LUMINANCE);
  return finalColor(band, sums, noisy + change * smoothstep(0.0, 1.0, size / max(max(2.0 * margin, size), 1e-37)));
}
