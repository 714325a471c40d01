// Makes tiles of a mip level from the level before it, with a box filter. Colours are averaged in linear space, and
// weighted by their coverage.
// src/gpu/images/mip-kernel.ts runs this kernel, and copies its output into the atlas.

// The directory of the atlases.
@group(0) @binding(0) var<storage, read> table: array<u32>;
@group(0) @binding(1) var<storage, read> tiles: array<MipTile>;
// Each tile has a square of ATLAS_SLOT_SIDE² texels here.
@group(0) @binding(2) var<storage, read_write> output: array<u32>;
@group(0) @binding(3) var atlas: texture_2d_array<f32>;

// Returns the weights of the source texels 2 * at, 2 * at + 1 and 2 * at + 2, along a side of `size` source texels.
fn boxWeights(at: u32, size: u32) -> vec3f {
  if (size == 1u) { return vec3f(1, 0, 0); }
  if (size % 2u == 0u) { return vec3f(0.5, 0.5, 0); }
  return vec3f(vec3u(size / 2u - at, size / 2u, at + 1u)) / f32(size);
}

fn srgbBytes(color: vec3f) -> vec3f {
  let curved = 1.055 * pow(max(color, vec3f(0.0031308)), vec3f(1.0 / 2.4)) - 0.055;
  return 255.0 * select(curved, 12.92 * color, color <= vec3f(0.0031308));
}

@compute @workgroup_size(MIP_WORKGROUP_SIDE, MIP_WORKGROUP_SIDE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let tile = tiles[id.z];
  if (any(id.xy >= vec2u(tile.area.zw))) { return; }
  let sourceSize = vec2u(tile.sourceWidth, tile.sourceHeight);
  // The gutter of a level's last tiles wraps around to its first texels.
  let texel = (vec2u(tile.area.xy) + id.xy) % mipSize(sourceSize, 1u);
  let columnWeights = boxWeights(texel.x, sourceSize.x);
  let rowWeights = boxWeights(texel.y, sourceSize.y);
  let isSrgb = vec4u(vec3u(tile.isSrgb), 0u) != vec4u(0);
  let rule = atlasCoverageRule(tile.image);
  let isOpaque = rule == COVERAGE_OPAQUE;
  var sum = vec4f(0);
  var colorWeights = 0.0;
  for (var tap = 0u; tap < 9u; tap++) {
    let offset = vec2u(tap % 3u, tap / 3u);
    let weight = columnWeights[offset.x] * rowWeights[offset.y];
    if (weight > 0.0) {
      let place = atlasPlace(tile.image, tile.sourceLevel, sourceSize.x, 2u * texel + offset);
      var value = textureLoad(atlas, place.xy, place.z, 0);
      var colorWeight = weight;
      if (!isOpaque) {
        value.a = coverageOf(rule, tile.sourceLevel, value.a);
        colorWeight *= max(value.a, MIN_COVERAGE);
      }
      colorWeights += colorWeight;
      // Linear channels are summed as whole bytes. A mean of four is then exact, and a tie rounds as on the CPU.
      sum += vec4f(vec3f(colorWeight), weight) * select(round(255.0 * value), value, isSrgb);
    }
  }
  // A coverage that was rounded to 0 would lose its colour in the next level.
  if (!isOpaque) { sum = vec4f(sum.rgb / colorWeights, max(sum.a, sign(sum.a))); }
  let bytes = floor(select(sum, vec4f(srgbBytes(sum.rgb), 0), isSrgb) + 0.5);
  output[(id.z * ATLAS_SLOT_SIDE + id.y) * ATLAS_SLOT_SIDE + id.x] = pack4x8unorm(bytes / 255.0);
}
