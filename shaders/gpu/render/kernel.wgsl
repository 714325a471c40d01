// The entry point of a render kernel. An invocation renders one pixel, and a workgroup one tile. Each dispatch adds a
// range of samples to a band of the image.
@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let tile = workgroupIndex(id, size);
  let tilesAcross = (settings.width + TILE_SIDE - 1u) / TILE_SIDE;
  // Lanes fill the tile in Z order, so the rays of lanes that run in lockstep are neighbours at any SIMD width.
  let bits = vec2u(lane, lane >> 1u);
  let inTile = (bits & vec2u(1)) | ((bits >> vec2u(1)) & vec2u(2)) | ((bits >> vec2u(2)) & vec2u(4));
  let inBand = vec2u(tile % tilesAcross, tile / tilesAcross) * TILE_SIDE + inTile;
  if (inBand.x >= settings.width || inBand.y >= settings.rows) { return; }

  let pixel = inBand + vec2u(0, settings.firstRow);
  let at = inBand.y * settings.width + inBand.x;
  var sums = FilmPixel();
  if (dispatch.firstSample > 0u) { sums = pixels[at]; }
#if ${path}
  // Each iteration is one bounce, so a lane whose path has ended starts its next sample without waiting for the others.
  var isAlive = false;
  var weight = 1.0;
  for (var index = dispatch.firstSample; index < dispatch.endSample; index += u32(!isAlive)) {
    if (!isAlive) {
      weight = adaptiveWeight(sums, pixel, index);
      if (weight > 0.0) { startSample(cameraRayOf(pixel, index)); }
    }
    isAlive = weight > 0.0 && advanceSample();
    if (!isAlive) { sums = addWeightedSample(sums, index, weight); }
  }
#else
  for (var index = dispatch.firstSample; index < dispatch.endSample; index++) {
    let weight = adaptiveWeight(sums, pixel, index);
    if (weight > 0.0) { traceSample(cameraRayOf(pixel, index)); }
    sums = addWeightedSample(sums, index, weight);
  }
#endif
  pixels[at] = sums;
  flushCounts();
}
