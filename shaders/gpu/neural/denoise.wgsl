// The steps before and after the neural denoiser. Unlike the filter, it gets the whole colour, as it did in its training.

// The network shifts even a flat colour by about this fraction.
const NETWORK_ERROR = 0.02;

// Returns the pixel's colour, and in w the luminance of its emission and sky.
fn beforeNetwork(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  _ = completeGuides(band, pixel);
  return vec4f(sums.color.rgb, dot(sums.direct.rgb, LUMINANCE)) / band.samples;
}

// Whether the pixel or a neighbour shows a surface. On a silhouette, all of a pixel's samples may have missed by chance.
fn isNearSurface(band: ResolveUniforms, pixel: vec2i) -> bool {
  var coverage = 0.0;
  for (var tap = 0; tap < 9; tap++) {
    coverage += guidesAt(indexOf(band, clamp(pixel + vec2i(tap % 3, tap / 3) - 1, vec2i(0), lastPixel(band)))).coverage;
  }
  return coverage > 0.0;
}

// Returns the pixel's denoised colour and its alpha. The sky and transparent pixels stay as they are.
// `source` holds the network's result, and in w the light that the exposure turned into 1.
fn afterNetwork(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let result = source[indexOf(band, pixel)];
  let noisy = sums.color.rgb / band.samples;
  let change = result.rgb - networkPart(vec4f(noisy, dot(sums.direct.rgb, LUMINANCE) / band.samples), result.w);
  // The sky and emission have no noise, and nor has most of a stage's floor. So a change that is small beside them is the
  // network's own error, and is left out. The floor then meets the sky without a line.
  let steady = select(sums.direct.rgb, sums.color.rgb, sums.normal.w == 0.0);
  let margin = NETWORK_ERROR * dot(steady, LUMINANCE) / band.samples;
  let size = dot(abs(change), LUMINANCE);
  let share = smoothstep(0.0, 1.0, size / max(max(2.0 * margin, size), 1e-37));
  let isKept = (guidesAt(indexOf(band, pixel)).coverage == 0.0 && sums.color.a < band.samples) || !isNearSurface(band, pixel);
  return vec4f(select(max(noisy + share * change, vec3f(0)), noisy, isKept), meanAlpha(band, sums));
}
