// Filters image textures. A texture unit decodes and blends the four texels of each bilinear lookup. The wrap modes and
// the choice of mip levels are in code, because all images share two atlases.

// A lookup whose colour is multiplied by its coverage.
struct CoveredColor {
  rgba: vec4f,
  coverage: f32,
}

// Returns the texture unit's blend at `fraction` of a texel from the centre of the texel at `place`.
fn atlasSample(at: u32, place: vec3u, fraction: vec2f) -> vec4f {
  let point = (vec2f(place.xy) + 0.5 + fraction) * atlasTexelSize(textureImage(at));
  if (textureIsSrgb(at)) { return textureSampleLevel(srgbAtlas, bilinearSampler, point, place.z, 0.0); }
  return textureSampleLevel(linearAtlas, bilinearSampler, point, place.z, 0.0);
}

// Blends the four texels from `place` on in code, because a texture unit cannot weight each by its coverage. Returns the
// weighted colour and the coverage.
fn blendByCoverage(at: u32, rule: u32, level: u32, place: vec3u, fraction: vec2f) -> vec4f {
  var sum = vec4f(0);
  for (var corner = 0u; corner < 4u; corner++) {
    let offset = vec2u(corner & 1u, corner >> 1u);
    let texel = atlasSample(at, place, vec2f(offset));
    let weights = 1.0 - abs(fraction - vec2f(offset));
    sum += weights.x * weights.y * max(coverageOf(rule, level, texel.a), MIN_COVERAGE) * vec4f(texel.rgb, 1);
  }
  return sum;
}

// Returns a bilinear lookup in one mip level.
fn coveredBilinearAt(at: u32, level: u32, uv: vec2f, rule: u32) -> CoveredColor {
  let texels = mipSize(vec2u(textureWidth(at), textureHeight(at)), level);
  let size = vec2f(texels);
  let modes = vec2u(textureWrapU(at), textureWrapV(at));
  let fromTop = vec2f(uv.x, 1.0 - uv.y);
  // Whole numbers are the centres of texels.
  var position = select(2.0 * fract(0.5 * fromTop), saturate(fromTop), modes == vec2u(WRAP_CLAMP)) * size - 0.5;
  if ((level == 0u) & (textureIsNearest(at))) { position = floor(position + 0.5); }

  // Past the last texel, a repeating image blends with the gutter, which holds its first texel. A mirrored image would
  // blend the texel at its edge with itself, so it is clamped there.
  let repeated = select(select(position, position - size, position >= size), position + size, position < vec2f(0));
  let mirrored = clamp(min(position, 2.0 * size - 1.0 - position), vec2f(0), size - 1.0);
  let wrapped = select(mirrored, repeated, modes == vec2u(WRAP_REPEAT));

  let image = textureImage(at);
  let texel = min(vec2u(wrapped), texels - 1u);
  let place = atlasPlace(image, level, texels.x, texel);
  let fraction = wrapped - vec2f(texel);
  let value = atlasSample(at, place, fraction);
  // Most lookups in a cut-out fall among texels that are all opaque or all clear.
  if ((rule == COVERAGE_OPAQUE) | (value.a == 1.0)) { return CoveredColor(value, 1.0); }
  if (value.a == 0.0) { return CoveredColor(MIN_COVERAGE * value, MIN_COVERAGE); }
  let blend = blendByCoverage(at, rule, level, place, fraction);
  return CoveredColor(vec4f(blend.rgb, value.a), blend.a);
}

// Returns a bilinear lookup whose colour is not weighted, for a caller that needs only alpha.
fn bilinearAt(at: u32, level: u32, uv: vec2f) -> vec4f { return coveredBilinearAt(at, level, uv, COVERAGE_OPAQUE).rgba; }

// Filters anisotropically: it averages a few trilinear lookups along the longer axis of the footprint.
fn imageAt(at: u32, uv: vec2f, axes: mat2x2f) -> vec4f {
  let size = vec2f(vec2u(textureWidth(at), textureHeight(at)));
  let lengths = vec2f(length(axes[0] * size), length(axes[1] * size));
  let longer = max(lengths.x, lengths.y);
  let shorter = max(min(lengths.x, lengths.y), 1.0);
  let axis = select(axes[0], axes[1], lengths.y > lengths.x);
  let taps = clamp(ceil(longer / shorter), 1.0, MAX_ANISOTROPIC_TAPS);
  // If the footprint needs more than the maximum of taps, a coarser level makes them overlap. Otherwise a pattern would
  // alias through the gaps.
  let level = clamp(log2(max(shorter, longer / (MAX_ANISOTROPIC_TAPS - 1.0))), 0.0, f32(textureLevels(at) - 1u));
  let rule = atlasCoverageRule(textureImage(at));
  var sum = vec4f(0);
  var colorWeights = 0.0;
  for (var tap = 0.5; tap < taps; tap += 1.0) {
    for (var mip = floor(level); mip < level + 1.0; mip += 1.0) {
      let weight = 1.0 - abs(level - mip);
      let lookup = coveredBilinearAt(at, u32(mip), uv + (tap / taps - 0.5) * axis, rule);
      sum += weight * lookup.rgba;
      colorWeights += weight * lookup.coverage;
    }
  }
  return sum / vec4f(vec3f(select(colorWeights, taps, rule == COVERAGE_OPAQUE)), taps);
}
