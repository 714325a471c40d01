// Turns a film's sums into the guides of its pixels: the normals and albedos that tell a denoiser where the edges are.

// The normal and the albedo are means over the samples that hit a surface.
struct Guides {
  normal: vec3f,
  // The fraction of the samples that hit a surface.
  coverage: f32,
  albedo: vec3f,
}

// Half floats halve the memory that the filter reads.
fn packGuides(guides: Guides) -> vec4u {
  return vec4u(pack2x16float(guides.normal.xy), pack2x16float(vec2f(guides.normal.z, guides.albedo.x)), pack2x16float(guides.albedo.yz), bitcast<u32>(guides.coverage));
}

fn guidesAt(index: u32) -> Guides {
  let words = packedGuides[index];
  let middle = unpack2x16float(words.y);
  return Guides(vec3f(unpack2x16float(words.x), middle.x), bitcast<f32>(words.w), vec3f(middle.y, unpack2x16float(words.z)));
}

#if ${writesGuides}
// Stores the pixel's guides, and returns their weight in x. A pixel with no weight gets those of its first surface.
fn gatherGuides(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let weight = select(0.0, sums.guideAlbedo.w, sums.guideAlbedo.w > MIN_GUIDE_COUNT);
  let hits = select(0.0, sums.guideNormal.w, sums.guideNormal.w > MIN_GUIDE_COUNT);
  let divisor = max(select(hits, weight, weight > 0.0), MIN_GUIDE_COUNT);
  let normal = select(sums.normal.xyz, sums.guideNormal.xyz, weight > 0.0) / divisor;
  let albedo = select(sums.albedo.rgb, sums.guideAlbedo.rgb, weight > 0.0) / divisor;
  packedGuides[indexOf(band, pixel)] = packGuides(Guides(clamp(normal, vec3f(-1), vec3f(1)), select(hits / band.samples, 1.0, hits >= band.samples), saturate(albedo)));
  return vec4f(select(0.0, weight, hits > 0.0), 0, 0, 0);
}

// Returns the pixel's guides, in the step after `gatherGuides`. If every sample took a side branch, such as the
// reflection in a pane, it stores the mean of the neighbours that know the main one.
fn completeGuides(band: ResolveUniforms, pixel: vec2i) -> Guides {
  let index = indexOf(band, pixel);
  let own = guidesAt(index);
  if (source[index].x > 0.0 || own.coverage == 0.0) { return own; }
  var sum = mat2x3f();
  var count = 0.0;
  for (var tap = 0; tap < 9; tap++) {
    let neighbor = pixel + vec2i(tap % 3, tap / 3) - 1;
    if (!isInside(band, neighbor) || source[indexOf(band, neighbor)].x == 0.0) { continue; }
    let guides = guidesAt(indexOf(band, neighbor));
    sum += mat2x3f(guides.normal, guides.albedo);
    count += 1.0;
  }
  if (count > 0.0) { packedGuides[index] = packGuides(Guides(sum[0] / count, own.coverage, sum[1] / count)); }
  return guidesAt(index);
}
#endif
