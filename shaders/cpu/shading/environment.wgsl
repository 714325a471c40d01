// Looks up and importance-samples the environment map. The map is equirectangular, with +y at its top and +x in its
// middle.

fn environmentAt() -> u32 { return settings.contents.environmentAt; }

// Returns a direction's position on the map, from (0, 0) at the top left to (1, 1).
fn environmentUv(direction: vec3f) -> vec2f {
  return vec2f(fract(normalizedAngle(direction.x, direction.z) + environmentRotation(environmentAt())), saturate(2.0 * normalizedAngle(direction.y, length(direction.xz)) - 1.0));
}

fn environmentPixel(pixel: i32) -> vec3f { return environmentTexel(u32(pixel)).rgb; }

// The blend is done in code, because not every device can filter f32, and f16 cannot hold the radiance of the sun.
fn environmentRadiance(uv: vec2f) -> vec3f {
  let size = vec2i(vec2u(environmentWidth(environmentAt()), environmentHeight(environmentAt())));
  let point = uv * vec2f(size) - 0.5;
  let low = vec2i(floor(point));
  let columns = vec2i(select(low.x, size.x - 1, low.x < 0), select(low.x + 1, 0, low.x + 1 >= size.x));
  let rows = clamp(low.y + vec2i(0, 1), vec2i(0), vec2i(size.y - 1)) * size.x;
  let weights = vec4f(1.0 - fract(point), fract(point));
  let cornerValues = mat4x3f(environmentPixel(rows.x + columns.x), environmentPixel(rows.x + columns.y), environmentPixel(rows.y + columns.x), environmentPixel(rows.y + columns.y));
  return (cornerValues * (weights.xzxz * weights.yyww)) * environmentTint(environmentAt());
}

// Returns the environment or the background in a direction, without the distant disks.
fn skyRadiance(direction: vec3f, isCameraRay: bool) -> vec3f {
  if (HAS_ENVIRONMENT && (!isCameraRay || environmentIsVisible(environmentAt()))) { return environmentRadiance(environmentUv(direction)); }
  return settings.contents.background;
}

fn environmentGrid() -> vec2u { return vec2u(environmentColumns(environmentAt()), environmentRows(environmentAt())); }

fn columnCdfAt(row: u32) -> u32 {
  return environmentCdfAt(environmentAt()) + environmentGrid().y + 1u + row * (environmentGrid().x + 1u);
}

fn cellPdf(pmf: f32, sine: f32) -> f32 {
  return pmf * f32(environmentGrid().x * environmentGrid().y) / (2.0 * PI * PI * max(sine, 1e-6));
}

// Returns the solid-angle pdf of `sampleEnvironment` choosing `direction`.
fn environmentPdf(direction: vec3f) -> f32 {
  let cell = min(vec2u(environmentUv(direction) * vec2f(environmentGrid())), environmentGrid() - 1u);
  let at = vec2u(columnCdfAt(cell.y), environmentCdfAt(environmentAt())) + cell;
  return cellPdf((environmentFloat(at.x + 1u) - environmentFloat(at.x)) * (environmentFloat(at.y + 1u) - environmentFloat(at.y)), length(direction.xz));
}

// Returns the direction at a position on the map, and in w the sine of its polar angle.
fn environmentDirection(uv: vec2f) -> vec4f {
  let polar = unitCircle(0.5 + 0.5 * uv.y);
  let horizontal = polar.y * unitCircle(fract(uv.x - environmentRotation(environmentAt())));
  return vec4f(horizontal.x, polar.x, horizontal.y, polar.y);
}

// Chooses a row of the grid, a cell in that row, and then a uniform point in that cell.
fn sampleEnvironment(random: vec2f, jitter: f32) -> LightSample {
  let grid = environmentGrid();
  let row = environmentSampleDiscrete(environmentCdfAt(environmentAt()), grid.y, random.y, jitter);
  let column = environmentSampleDiscrete(columnCdfAt(row.index), grid.x, floor(random.x / CDF_STEP) * CDF_STEP, jitter);
  let uv = vec2f(f32(column.index) + column.remapped, f32(row.index) + row.remapped) / vec2f(grid);
  let direction = environmentDirection(uv);
  return LightSample(direction.xyz, FAR, environmentRadiance(uv), cellPdf(row.pmf * column.pmf, direction.w), 0u, true);
}
