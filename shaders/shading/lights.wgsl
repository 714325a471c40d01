struct Incidence {
  // A unit vector towards the light.
  direction: vec3f,
  // Stops short of the light, which may lie in a wall.
  distance: f32,
  irradiance: vec3f,
}

// What a light that is not ambient sends to `position`.
fn incidence(at: u32, position: vec3f) -> Incidence {
  let color = surfaceVector(at + LIGHT_COLOR);
  let axis = surfaceVector(at + LIGHT_AXIS);
  if (u32(surfaceFloat(at + LIGHT_KIND)) == LIGHT_KIND_DIRECTIONAL) { return Incidence(-axis, FAR, color); }

  let source = surfaceVector(at + LIGHT_POSITION);
  let direction = unit(source - position);
  let range = min(dot(source - position, direction), FAR);
  let outer = surfaceFloat(at + LIGHT_OUTER);
  let beam = saturate((-dot(direction, axis) - outer) / max(surfaceFloat(at + LIGHT_INNER) - outer, 1e-6));
  let spread = select(1.0, max(range * range, NEAREST_LIGHT), surfaceFloat(at + LIGHT_FALLS_OFF) != 0.0);
  return Incidence(direction, range - 16.0 * BLUR * (range + magnitude(source)), color * (beam * beam / spread));
}
