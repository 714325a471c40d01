// The kernels around the neural denoiser: they measure the image's brightness, and carry a tile into the network and
// out of it. `beforeNetwork` in denoise.wgsl makes the image that they read.
@group(0) @binding(0) var<uniform> uniforms: TileUniforms;
@group(0) @binding(1) var<storage, read> source: array<vec4f>;
@group(0) @binding(2) var<storage, read> packedGuides: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> destination: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> albedos: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> normals: array<vec4f>;

// The network works on a perceptually uniform encoding of the light. It is linear, then a power, then a logarithm. The
// constants are those that Open Image Denoise was trained with.
const SLOPE = 1.41283765e3;
const POWER_SCALE = 1.64593172;
const POWER = 4.31384981e-1;
const POWER_OFFSET = -2.94139609e-3;
const LOG_SCALE = 1.92653254e-1;
const LOG_SHIFT = 6.26026094e-3;
const LOG_OFFSET = 9.98620152e-1;
const LIGHT_KNOTS = vec2f(1.5794576e-6, 3.22087631e-2);
const CODE_KNOTS = vec2f(2.23151711e-3, 3.70974749e-1);
const MAX_CODE = LOG_SCALE * log(MAX_NETWORK_LIGHT + LOG_SHIFT) + LOG_OFFSET;

fn encodeLight(light: vec3f) -> vec3f {
  let middle = POWER_SCALE * pow(max(light, LIGHT_KNOTS.xxx), vec3f(POWER)) + POWER_OFFSET;
  let high = LOG_SCALE * log(light + LOG_SHIFT) + LOG_OFFSET;
  return select(select(high, middle, light <= LIGHT_KNOTS.yyy), SLOPE * light, light <= LIGHT_KNOTS.xxx) / MAX_CODE;
}

fn decodeLight(normalized: vec3f) -> vec3f {
  let code = MAX_CODE * saturate(normalized);
  let middle = pow((code - POWER_OFFSET) / POWER_SCALE, vec3f(1.0 / POWER));
  let high = exp((code - LOG_OFFSET) / LOG_SCALE) - LOG_SHIFT;
  return select(select(high, middle, code <= CODE_KNOTS.yyy), code / SLOPE, code <= CODE_KNOTS.xxx);
}

// Stores a block's mean luminance in x. `blockLuminances` in src/film/network-exposure.ts is its twin.
fn measureBlock(tile: TileUniforms, block: u32) {
  let across = (tile.width + BLOCK_SIDE - 1u) / BLOCK_SIDE;
  let first = vec2u(block % across, block / across) * BLOCK_SIDE;
  let end = min(first + BLOCK_SIDE, vec2u(tile.width, tile.height));
  var mean = 0.0;
  let share = 1.0 / f32((end.x - first.x) * (end.y - first.y));
  for (var y = first.y; y < end.y; y++) {
    for (var x = first.x; x < end.x; x++) { mean += share * dot(source[y * tile.width + x].rgb, LUMINANCE); }
  }
  destination[block] = vec4f(mean, 0, 0, 0);
}

fn pixelOf(tile: TileUniforms, at: u32) -> vec2i { return tile.input.xy + vec2i(i32(at) % tile.input.z, i32(at) / tile.input.z); }

// Writes one pixel of the network's three inputs. The image is mirrored at its ends, which black would darken.
fn readTile(tile: TileUniforms, at: u32) {
  let size = vec2u(tile.width, tile.height);
  let repeated = vec2u(pixelOf(tile, at)) % (2u * size);
  let pixel = min(repeated, 2u * size - 1u - repeated);
  let index = pixel.y * tile.width + pixel.x;
  let guides = guidesAt(index);
  let noisy = source[index];
  destination[at] = vec4f(encodeLight(networkPart(noisy, tile.unit) / tile.unit), 0);
  // The network keeps the detail that it finds in the albedo, so the emission and the sky go there too.
  albedos[at] = vec4f(mix(guides.coverage * guides.albedo, vec3f(1), noisy.w / (tile.unit + noisy.w)), 0);
  normals[at] = vec4f(0.5 + 0.5 * guides.coverage * guides.normal, 0);
}

// Copies one pixel of the network's output to the image, with `unit` in w.
fn writeTile(tile: TileUniforms, at: u32) {
  let pixel = pixelOf(tile, at);
  if (any(pixel < tile.output.xy) || any(pixel >= tile.output.zw)) { return; }
  destination[u32(pixel.y) * tile.width + u32(pixel.x)] = vec4f(decodeLight(source[at].rgb) * tile.unit, tile.unit);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let tile = uniforms;
  if (id.x < tile.count) { ${step}(tile, id.x); }
}
