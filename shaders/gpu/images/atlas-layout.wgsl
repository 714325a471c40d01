// Finds texels in the atlases. src/gpu/images/atlas-layout.ts describes the tiles and the directory.

// The directory is stored backwards from the end of the table, so that the kernel need not be told where it starts.
fn directoryWord(at: u32) -> u32 { return table[arrayLength(&table) - 1u - at]; }

fn mipSize(size: vec2u, level: u32) -> vec2u { return max(size >> vec2u(level), vec2u(1)); }

// Returns 1 / side for the image's atlas. It is stored because WGSL's division need not be exact.
fn atlasTexelSize(image: u32) -> f32 { return bitcast<f32>(directoryWord(directoryWord(image))); }

fn atlasCoverageRule(image: u32) -> u32 { return directoryWord(directoryWord(image) - 1u); }

// Returns the column, row and layer that hold one texel of a mip level. `width` is that level's.
fn atlasPlace(image: u32, level: u32, width: u32, texel: vec2u) -> vec3u {
  let tile = texel / ATLAS_TILE_SIDE;
  let tilesPerRow = (width + ATLAS_TILE_SIDE - 1u) / ATLAS_TILE_SIDE;
  let tilesAt = directoryWord(directoryWord(image) + 1u + level);
  let word = directoryWord(tilesAt + tile.y * tilesPerRow + tile.x);
  let corner = vec2u(word, word / ATLAS_MAX_SIDE) % ATLAS_MAX_SIDE;
  return vec3u(corner + texel - tile * ATLAS_TILE_SIDE, word / (ATLAS_MAX_SIDE * ATLAS_MAX_SIDE));
}
