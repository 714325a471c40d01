// The bindings and the entry point of the kernels that turn a film into an image. A dispatch covers one band of the
// film. `source`, `destination` and `packedGuides` cover the whole picture, so that a filter can look across bands.
@group(0) @binding(0) var<uniform> uniforms: ResolveUniforms;
@group(0) @binding(1) var<storage, read> sums: array<FilmPixel>;
@group(0) @binding(2) var<storage, read> source: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> destination: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> packedGuides: array<vec4u>;

#if ${reduces}
var<workgroup> laneResults: array<vec4f, WORKGROUP_SIZE>;

// Reduces the band's pixels to one vector per workgroup. It sums x and y, and takes the maximum of z and w.
@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let band = uniforms;
  // The totals of the reduction before this one.
  var earlier = vec4f(0);
  for (var part = 0u; part < band.partCount; part++) { earlier = combine(earlier, source[part]); }

  var result = vec4f(0);
  for (var at = id.x * WORKGROUP_SIZE + lane; at < band.pixelCount; at += size.x * WORKGROUP_SIZE) {
    result = combine(result, ${step}(band, sums[at], earlier));
  }
  laneResults[lane] = result;
  workgroupBarrier();
  if (lane > 0u) { return; }
  for (var other = 1u; other < WORKGROUP_SIZE; other++) { result = combine(result, laneResults[other]); }
  destination[band.firstPart + id.x] = result;
}
#else
// Computes one value per pixel.
@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let band = uniforms;
  if (id.x >= band.pixelCount) { return; }
  let at = band.firstPixel + id.x;
  destination[at] = ${step}(band, sums[id.x], vec2i(vec2u(at % band.width, at / band.width)));
}
#endif

fn indexOf(band: ResolveUniforms, pixel: vec2i) -> u32 { return u32(pixel.y) * band.width + u32(pixel.x); }
fn lastPixel(band: ResolveUniforms) -> vec2i { return vec2i(vec2u(band.width, band.height)) - 1; }
fn isInside(band: ResolveUniforms, pixel: vec2i) -> bool { return all(pixel >= vec2i(0)) & all(pixel <= lastPixel(band)); }
