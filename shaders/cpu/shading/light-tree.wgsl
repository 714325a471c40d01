// Chooses a light by walking down the light tree, which src/compile/appearance/light-tree.ts builds.

// The point for which a light is chosen.
struct LightSampleContext {
  position: vec3f,
  // The shading normal, or zero for a surface that takes light from both sides.
  normal: vec3f,
}

// Returns how much brighter a node of spots is than lights that shine everywhere, or 0 if none of them can reach the point.
fn coneGain(at: u32, offset: vec3f, halfExtents: vec3f, cosCone: f32) -> f32 {
  // Seen from the point, the lights fill a cone of their own, which widens the one in which they shine.
  let squaredDistance = max(dot(offset, offset), TINY);
  let squaredSine = min(dot(halfExtents, halfExtents), squaredDistance) / squaredDistance;
  let cosine = sqrt(max(1.0 - squaredSine, 0.0));
  if ((squaredSine > 0.999) | (cosine <= -cosCone)) { return 1.0; }
  let cosWidened = cosCone * cosine - sqrt(max(1.0 - cosCone * cosCone, 0.0) * squaredSine);
  return select(0.0, 2.0 / max(1.0 - cosWidened, 1e-7), -dot(offset, lightNodeAxis(at)) >= cosWidened * sqrt(squaredDistance));
}

// Estimates the irradiance that a node's lights give the point, up to a factor that all nodes share.
fn importanceOf(at: u32, receiver: LightSampleContext) -> f32 {
  let offset = lightNodeCenter(at) - receiver.position;
  let halfExtents = lightNodeHalfExtents(at);
  let inverseDistance = inverseSqrt(dot(offset, offset) + lightNodeVariance(at) + MIN_LIGHT_DISTANCE_SQUARED);
  let cosine = clamp((dot(receiver.normal, offset) + dot(abs(receiver.normal), halfExtents)) * inverseDistance, MIN_LIGHT_COSINE, 1.0);
  var importance = max(lightNodePower(at) * cosine * inverseDistance * inverseDistance, TINY);
  if (HAS_ANALYTIC_LIGHTS) {
    let cosCone = lightNodeCosCone(at);
    if (cosCone > -1.0) { importance *= coneGain(at, offset, halfExtents, cosCone); }
  }
  return importance;
}

// Returns the probability of going on to the first child of the node at `at`.
fn firstChildProbability(at: u32, secondAt: u32, receiver: LightSampleContext) -> f32 {
  let first = importanceOf(at + LIGHT_NODE_WORDS, receiver);
  let second = importanceOf(secondAt, receiver);
  if ((first == 0.0) | (second == 0.0)) { return f32(second == 0.0); }
  return clamp(first / (first + second), MIN_BRANCH_PROBABILITY, 1.0 - MIN_BRANCH_PROBABILITY);
}

// The result's `index` is the offset of an emitter or an analytic light.
fn sampleLightTree(receiver: LightSampleContext, random: f32) -> DiscreteSample {
  var at = settings.contents.lightTreeAt;
  var rest = random;
  var pmf = 1.0;
  var renewalPmf = RANDOM_RENEWAL_PMF;
  for (var secondAt = lightNodeSecondChildAt(at); secondAt != 0u; secondAt = lightNodeSecondChildAt(at)) {
    let first = firstChildProbability(at, secondAt, receiver);
    let isFirst = rest < first;
    let probability = select(1.0 - first, first, isFirst);
    rest = min(select(rest - first, rest, isFirst) / probability, BELOW_ONE);
    at = select(secondAt, at + LIGHT_NODE_WORDS, isFirst);
    pmf *= probability;
    if (pmf < renewalPmf) {
      rest = nextRandom();
      renewalPmf = pmf * RANDOM_RENEWAL_PMF;
    }
  }
  return DiscreteSample(lightNodeLightAt(at), pmf, rest);
}

// Returns the probability of `sampleLightTree` ending at a leaf.
fn lightTreePmf(receiver: LightSampleContext, leafAt: u32) -> f32 {
  var pmf = 1.0;
  var at = settings.contents.lightTreeAt;
  while (at < leafAt) {
    let secondAt = lightNodeSecondChildAt(at);
    let first = firstChildProbability(at, secondAt, receiver);
    pmf *= select(1.0 - first, first, leafAt < secondAt);
    at = select(secondAt, at + LIGHT_NODE_WORDS, leafAt < secondAt);
  }
  return pmf;
}
