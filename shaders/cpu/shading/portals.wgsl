// Samples the directions that lead out of a room through its portals, which src/cpu/portals/ finds.

// A portal as it is seen from one point.
struct PortalView {
  u: vec3f,
  v: vec3f,
  // The unit normal that points out of the room.
  normal: vec3f,
  area: f32,
  // The vector from the point to the centre.
  offset: vec3f,
  // This is about the irradiance that an even sky gives the point through the portal.
  weight: f32,
}

fn portalView(index: u32, receiver: LightSampleContext) -> PortalView {
  let center = settings.portals[3u * index];
  let u = settings.portals[3u * index + 1u].xyz;
  let v = settings.portals[3u * index + 2u].xyz;
  let area = center.w;
  let normal = cross(u, v) * (4.0 / area);
  let offset = center.xyz - receiver.position;
  let inverseDistance = inverseSqrt(dot(offset, offset) + area);
  let sine = dot(offset, normal) * inverseDistance;
  let height = dot(receiver.normal, offset) + abs(dot(receiver.normal, u)) + abs(dot(receiver.normal, v));
  let cosine = clamp(height * inverseDistance, MIN_LIGHT_COSINE, 1.0);
  return PortalView(u, v, normal, area, offset, select(0.0, area * inverseDistance * inverseDistance * sine * cosine, sine > MIN_PORTAL_SINE));
}

// Returns the solid-angle pdf of a uniform point on the portal lying in this direction.
fn portalViewPdf(view: PortalView, direction: vec3f) -> f32 {
  let cosine = dot(direction, view.normal);
  if (cosine < 1e-6) { return 0.0; }
  let range = dot(view.offset, view.normal) / cosine;
  let onPlane = range * direction - view.offset;
  let isInside = (abs(dot(onPlane, view.u)) <= dot(view.u, view.u)) & (abs(dot(onPlane, view.v)) <= dot(view.v, view.v));
  return select(0.0, range * range / (view.area * cosine), isInside);
}

// Returns the number of portals that a point uses.
fn portalCountAt(position: vec3f) -> u32 {
  return select(0u, settings.portalCount, HAS_PORTALS && all(position >= settings.roomMin) && all(position <= settings.roomMax));
}

// Chooses a portal by its weight, and returns the direction of a uniform point on it. That is zero if there is no portal.
fn samplePortals(receiver: LightSampleContext, random: vec2f) -> vec3f {
  // This is reservoir sampling, which needs only one loop. Each choice rescales the random number, so it can be used again.
  var total = 0.0;
  var rest = random.x;
  var chosen = PortalView();
  let count = portalCountAt(receiver.position);
  for (var index = 0u; index < count; index++) {
    let view = portalView(index, receiver);
    if (!(view.weight > TINY)) { continue; }
    let earlier = total / (total + view.weight);
    let isChosen = total == 0.0 || rest >= earlier;
    if (isChosen) { chosen = view; }
    rest = min(select(rest / max(earlier, TINY), (rest - earlier) / max(1.0 - earlier, TINY), isChosen), BELOW_ONE);
    total += view.weight;
  }
  if (total == 0.0) { return vec3f(0); }
  return unit(chosen.offset + (2.0 * rest - 1.0) * chosen.u + (2.0 * random.y - 1.0) * chosen.v);
}

// Returns the solid-angle pdfs of `samplePortals` choosing each of two directions.
fn portalPdfs(receiver: LightSampleContext, first: vec3f, second: vec3f) -> vec2f {
  var sums = vec3f(0);
  let count = portalCountAt(receiver.position);
  for (var index = 0u; index < count; index++) {
    let view = portalView(index, receiver);
    if (view.weight > TINY) { sums += view.weight * vec3f(portalViewPdf(view, first), portalViewPdf(view, second), 1); }
  }
  return sums.xy / max(sums.z, TINY);
}
