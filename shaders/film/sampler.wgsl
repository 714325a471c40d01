// The random numbers of one sample.

// The numbers depend only on the seed, the pixel and the sample's index, so passes and parts of an image join exactly.
struct Sampler {
  pixelKey: u32,
  index: u32,
  stream: u32,
  blendings: u32,
  blendingRandom: f32,
  blendingRange: f32,
}

var<private> samplerState: Sampler;

fn startSampler(pixel: u32, index: u32) {
  let key = hashPair(settings.seed, pixel);
  samplerState = Sampler(key, index, hashPair(key, ~index), 0u, 0.0, 0.0);
}

// Returns a 2D sample. For each dimension, a pixel's samples are stratified.
fn samplePair(dimension: u32) -> vec2f {
  return sobolPair(samplerState.index, hash(samplerState.pixelKey + dimension * 0x9e3779b9u));
}

// Returns true with this probability, for a ray at a blended surface. A denoiser keeps the grain of these choices, so they
// are stratified together: each rescales one number for the next, until that has too few bits left.
fn stopsAtBlending(opacity: f32) -> bool {
  if (samplerState.blendingRange < MIN_BLENDING_RANGE) {
    samplerState.blendingRandom = samplePair(DIMENSION_BLENDING + samplerState.blendings).x;
    samplerState.blendingRange = 1.0;
    samplerState.blendings++;
  }
  let random = samplerState.blendingRandom;
  let stops = random < opacity;
  let probability = select(1.0 - opacity, opacity, stops);
  samplerState.blendingRandom = select(random - opacity, random, stops) / max(probability, TINY);
  samplerState.blendingRange *= probability;
  return stops;
}

// Returns an independent number in [0, 1), which is not stratified.
fn nextRandom() -> f32 {
  samplerState.stream += 0x9e3779b9u;
  return unitFloat(hash(samplerState.stream));
}

// Returns an offset from the pixel's centre. Its pdf is proportional to the pixel filter, so samples need no weights.
fn filterOffset(random: vec2f) -> vec2f {
  if (settings.pixelFilter == FILTER_BOX) { return random - 0.5; }
  if (settings.pixelFilter == FILTER_TENT) { return select(1.0 - sqrt(2.0 - 2.0 * random), sqrt(2.0 * random) - 1.0, random < vec2f(0.5)); }
  // The Gaussian has a standard deviation of half a pixel, and is cut off at three standard deviations.
  return sqrt(max(-0.5 * log(1.0 - random.x * (1.0 - exp(-4.5))), 0.0)) * unitCircle(random.y);
}
