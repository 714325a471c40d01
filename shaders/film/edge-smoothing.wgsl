// The denoiser's last step. How many of a pixel's samples fall on each side of an edge is a matter of chance, and the
// guides have the same noise, so the filter leaves the edge dotted. This step evens the dots out along the edge.

// Blends a pixel with pairs of opposite neighbours that differ from it by no more than that noise explains. Across an edge
// they differ by more. `source` holds premultiplied RGBA, whose alpha stays as it is.
fn smoothEdges(band: ResolveUniforms, sums: FilmPixel, pixel: vec2i) -> vec4f {
  let index = indexOf(band, pixel);
  let center = source[index];
  if (!isInside(band, pixel - 1) || !isInside(band, pixel + 1)) { return center; }
  let steps = vec4u(1, band.width, band.width + 1u, band.width - 1u);
  // How much brighter than the pixel each neighbour is.
  var before = vec4f(0);
  var after = vec4f(0);
  var range = vec2f(0);
  for (var pair = 0; pair < 4; pair++) {
    before[pair] = dot(source[index - steps[pair]].rgb - center.rgb, LUMINANCE);
    after[pair] = dot(source[index + steps[pair]].rgb - center.rgb, LUMINANCE);
    range = vec2f(min(range.x, min(before[pair], after[pair])), max(range.y, max(before[pair], after[pair])));
  }
  let coverage = guidesAt(index).coverage;
  let contrast = select(range.y - range.x, min(range.y - range.x, MAX_EDGE_CONTRAST * dot(center.rgb, LUMINANCE)), coverage > 0.0);
  let allowed = max(contrast * min(EDGE_NOISE * pow(band.samples, EDGE_NOISE_POWER), MAX_EDGE_NOISE), TINY);
  let first = min(abs(before), vec4f(8.0 * allowed)) / allowed;
  let second = min(abs(after), vec4f(8.0 * allowed)) / allowed;
  let differences = first * first + second * second;
  let weights = select(EDGE_PAIR_WEIGHT * exp(-0.5 * differences), vec4f(0), differences > vec4f(60));

  var change = vec3f(0);
  var total = 1.0;
  for (var pair = 0; pair < 4; pair++) {
    let ends = vec2u(index - steps[pair], index + steps[pair]);
    let isSky = guidesAt(ends.x).coverage + coverage + guidesAt(ends.y).coverage == 0.0;
    if (source[ends.x].a != center.a || source[ends.y].a != center.a || isSky) { continue; }
    change += weights[pair] * (0.5 * (source[ends.x].rgb + source[ends.y].rgb) - center.rgb);
    total += weights[pair];
  }
  return vec4f(max(center.rgb + change / total, vec3f(0)), center.a);
}
