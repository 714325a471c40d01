// The floor of a stage, which is a shadow catcher. A ray that leaves the scene through it sees what it would have seen
// anyway, times the fraction of the floor's light that the scene lets through. So an unshaded floor is exactly the
// background, and the floor hides nothing.

const UP = vec3f(0, 1, 0);

fn floorAt() -> u32 { return settings.contents.floorAt; }

// A camera below the floor gets none, because it would only keep the light from what is seen.
fn hasFloor() -> bool {
  return (floorAt() != 0u) & ((settings.origin.y > floorHeight(floorAt())) | ((settings.isParallel != 0u) & (settings.forward.y < 0.0)));
}

// Whether the floor lies between a point and the sky in a direction.
fn floorCovers(origin: vec3f, direction: vec3f) -> bool { return hasFloor() & (direction.y < 0.0) & (origin.y > floorHeight(floorAt())); }

// Whether a ray that has left the scene meets the floor. The rays of an orthographic camera can start below the floor,
// and see it all the same.
fn floorCatches(origin: vec3f, direction: vec3f, isCameraRay: bool) -> bool {
  return select(floorCovers(origin, direction), hasFloor() & (direction.y < 0.0), isCameraRay);
}

struct FloorPoint {
  position: vec3f,
  // The distance along the ray.
  distance: f32,
  // The irradiance that the point would have if nothing shaded it, as a mean of the channels.
  irradiance: f32,
}

fn levelIrradiance(incoming: IncidentLight) -> f32 { return min(dot(incoming.irradiance, vec3f(1.0 / 3.0)), MAX_RADIANCE) * max(incoming.direction.y, 0.0); }

fn floorPointOf(origin: vec3f, direction: vec3f) -> FloorPoint {
  let at = floorAt();
  let drop = origin.y - floorHeight(at);
  let range = drop / max(max(-direction.y, abs(drop) / MAX_FLOOR_DISTANCE), TINY);
  let position = vec3f(origin.x + range * direction.x, floorHeight(at), origin.z + range * direction.z);
  var irradiance = floorSkyIrradiance(at) + floorAmbientIrradiance(at);
  for (var index = 0u; index < floorLightCount(at); index++) { irradiance += levelIrradiance(incidentLight(floorLightsAt(at) + index * LIGHT_WORDS, position)); }
  return FloorPoint(position, range, irradiance);
}

fn sampleSkyFromFloor(random: vec2f) -> vec3f {
  let grid = environmentGrid();
  let row = tableSampleDiscrete(floorRowCdfAt(floorAt()), floorRows(floorAt()), random.x, 0.0);
  let column = environmentSampleDiscrete(columnCdfAt(row.index), grid.x, random.y, 0.0);
  let uv = vec2f(f32(column.index) + column.remapped, f32(row.index) + row.remapped) / vec2f(grid);
  return environmentDirection(uv).xyz;
}

// Chooses a light by its irradiance. Returns a direction towards it, and its distance in w.
fn sampleFloorLight(point: FloorPoint, random: vec2f) -> vec4f {
  let at = floorAt();
  var rest = random.x * point.irradiance;
  for (var index = 0u; index < floorLightCount(at); index++) {
    let light = floorLightsAt(at) + index * LIGHT_WORDS;
    let incoming = incidentLight(light, point.position);
    let share = levelIrradiance(incoming);
    if (rest < share) { return vec4f(sampleUniformCone(incoming.direction, lightOneMinusCosMax(light), vec2f(rest / share, random.y)), incoming.distance); }
    rest -= share;
  }
  let sky = floorSkyIrradiance(at);
  if (rest < sky) { return vec4f(sampleSkyFromFloor(vec2f(min(rest / sky, BELOW_ONE), random.y)), FAR); }
  let ambient = max(floorAmbientIrradiance(at), TINY);
  return vec4f(sampleCosineHemisphere(UP, vec2f(min(min(rest - sky, ambient) / ambient, BELOW_ONE), random.y)), FAR);
}
