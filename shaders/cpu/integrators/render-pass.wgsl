// Generates a sample's camera ray, and adds the sample's result to a pixel of the film.

@group(1) @binding(1) var<uniform> settings: RenderUniforms;
@group(1) @binding(2) var<storage, read_write> pixels: array<FilmPixel>;

fn cameraRayOf(pixel: vec2u, index: u32) -> CameraRay {
  startSampler(pixel.y * settings.width + pixel.x, index);
  let offset = select(filterOffset(samplePair(DIMENSION_PIXEL)), vec2f(0), settings.isCentered != 0u);
  return rayThrough(vec2f(1, -1) * ((2.0 * (vec2f(pixel) + offset) + 1.0) / vec2f(vec2u(settings.width, settings.height)) - 1.0));
}

fn squaredLuminance(color: vec3f) -> f32 {
  let luminance = min(abs(dot(color, LUMINANCE)), MAX_LUMINANCE_TO_SQUARE);
  return luminance * luminance;
}

fn addSample(before: FilmPixel) -> FilmPixel {
  var sums = before;
  sums.color += vec4f(min(sample.color, vec3f(MAX_RADIANCE)), select(1.0, 1.0 - sample.skyFraction, settings.transparent != 0u));
#if ${aovs}
  sums = addGuides(sums);
  sums.albedo += vec4f(sample.albedo, squaredLuminance(sample.color - sample.direct));
  let nearest = min(select(sums.normal.w, FAR, sums.normal.w == 0.0), sample.distance);
  sums.normal = vec4f(sums.normal.xyz + sample.normal, select(sums.normal.w, nearest, sample.isHit));
  sums.direct += vec4f(sample.direct, squaredLuminance(sample.color));
#endif
  return sums;
}
