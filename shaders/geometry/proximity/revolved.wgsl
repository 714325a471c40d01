// Distances to the simple curved shapes. The TypeScript twin explains each function. FAR stands for never.

struct Revolved {
  flags: u32,
  first: f32,
  second: f32,
  halfHeight: f32,
}

// Returns the nearest point of the surface and the normal there, as two columns.
fn closestOnRevolved(shape: Revolved, point: vec3f) -> mat2x3f {
  if ((shape.flags & IS_PLANE) != 0u) { return mat2x3f(vec3f(point.xy, 0), vec3f(0, 0, 1)); }
  let outward = unitOr(vec3f(point.xy, 0), vec3f(1, 0, 0)).xy;
  // In the plane of the profile, x is the distance from the axis and y is the height.
  let here = vec2f(dot(point.xy, outward), point.z);
  var normal = unitOr(vec3f(here.x - shape.first, here.y, 0), vec3f(0, 1, 0)).xy;
  var position = vec2f(shape.first, 0) + shape.second * normal;
  if ((shape.flags & IS_LINE) != 0u) {
    let bottom = vec2f(shape.first, -shape.halfHeight);
    let side = vec2f(shape.second, shape.halfHeight) - bottom;
    let tangent = unit(vec3f(side, 0)).xy;
    position = bottom + clamp(dot(here - bottom, tangent), 0.0, dot(side, tangent)) * tangent;
    normal = vec2f(tangent.y, -tangent.x);
    for (var end = -1.0; (end <= 1.0) & ((shape.flags & IS_CAPPED) != 0u); end += 2.0) {
      let onCap = vec2f(min(here.x, select(shape.second, shape.first, end < 0.0)), end * shape.halfHeight);
      if (distance(here, onCap) < distance(here, position)) {
        position = onCap;
        normal = vec2f(0, end);
      }
    }
  }
  return mat2x3f(vec3f(position.x * outward, position.y), vec3f(normal.x * outward, normal.y));
}

fn revolvedContains(shape: Revolved, point: vec3f) -> bool {
  let radius = length(point.xy);
  if ((shape.flags & IS_ARC) != 0u) { return length(vec2f(radius - shape.first, point.z)) < shape.second; }
  if (((shape.flags & IS_CAPPED) == 0u) | (abs(point.z) >= shape.halfHeight)) { return false; }
  return radius < mix(shape.first, shape.second, 0.5 + 0.5 * point.z / shape.halfHeight);
}

// Returns the root of a s² + 2 b s + c at which it rises, or that at which it falls. It is -FAR if there is none.
fn rootOf(a: f32, b: f32, c: f32, rises: bool) -> f32 {
  let discriminant = b * b - a * c;
  let root = select(-1.0, 1.0, rises) * sqrt(max(discriminant, 0.0));
  let quotient = select(vec2f(root - b, a), vec2f(-c, b + root), root * b > 0.0);
  if ((discriminant < 0.0) | (abs(quotient.x) / FAR >= abs(quotient.y))) { return -FAR; }
  return quotient.x / quotient.y;
}

fn sweepToHeight(origin: vec3f, direction: vec3f, height: f32, radius: f32, diskRadius: f32) -> f32 {
  let above = height - origin.z;
  if ((above * direction.z <= 0.0) | (abs(direction.z) < MIN_SLOPE)) { return FAR; }
  let t = min(max(abs(above) - radius, 0.0) / abs(direction.z), FAR);
  return select(FAR, t, length(origin.xy + t * direction.xy) <= diskRadius);
}

const MAX_TUBE_STEPS = 128u;

fn sweepToTube(origin: vec3f, direction: vec3f, major: f32, tube: f32, leaves: bool) -> f32 {
  let across = dot(direction.xy, direction.xy);
  let closest = -dot(origin, direction);
  let skipped = max(closest - major - tube, 0.0);
  let start = origin + skipped * direction;
  var t = 0.0;
  for (var steps = 0u; steps < MAX_TUBE_STEPS; steps++) {
    let point = start + t * direction;
    let rho = length(point.xy);
    let apart = length(vec2f(rho - major, point.z));
    let gap = (apart - tube) * (apart + tube);
    let limit = select(clamp(gap, 0.0, 2.0 * major * major) / max(2.0 * major, TINY), 0.0, leaves);
    let pivot = max(max(rho, limit), max(1e-9 * major, TINY));
    let b = dot(point.xy, direction.xy) * (1.0 - major / pivot) + point.z * direction.z;
    let c = select(max(gap - major * (rho - pivot) * (rho - pivot) / pivot, 0.0), min(gap, 0.0), leaves);
    let next = rootOf(select(1.0 - major * across / pivot, 1.0, leaves), b, c, leaves);
    if ((next < 0.0) | (skipped + t + next > closest + major + 2.0 * tube)) { return select(FAR, skipped + t, leaves); }
    t += next;
    if (next <= 2.0 * EPSILON * (major + tube)) { break; }
  }
  return skipped + t;
}

fn sweepToSide(shape: Revolved, origin: vec3f, direction: vec3f, offset: f32) -> f32 {
  let slope = (shape.second - shape.first) / (2.0 * shape.halfHeight);
  let secant = sqrt(1.0 + slope * slope);
  // Solve from the ray's closest approach to the axis, so that the terms stay small even for a long pipe.
  let across = dot(direction.xy, direction.xy);
  let shift = select(-dot(origin, direction), -dot(origin.xy, direction.xy) / max(across, 1e-4), across > 1e-4);
  let point = origin + shift * direction;
  let radius = 0.5 * (shape.first + shape.second) + slope * point.z + offset * secant;
  let growth = slope * direction.z;
  let rho = length(point.xy);
  let root = rootOf(across - growth * growth, dot(point.xy, direction.xy) - radius * growth, (rho - radius) * (rho + radius), offset < 0.0);
  let footHeight = point.z + root * direction.z + offset * slope / secant;
  let isOnSide = (abs(footHeight) <= shape.halfHeight) & (radius + root * growth >= 0.0);
  return select(FAR, shift + root, isOnSide & (shift + root >= 0.0));
}

fn sweepRevolved(shape: Revolved, origin: vec3f, direction: vec3f, radius: f32) -> f32 {
  if ((shape.flags & IS_PLANE) != 0u) { return sweepToHeight(origin, direction, 0.0, radius, FAR); }
  let isArc = (shape.flags & IS_ARC) != 0u;
  let leaves = isArc & revolvedContains(shape, origin);
  let tube = select(radius, shape.second + select(radius, -radius, leaves), isArc);
  var t = FAR;
  // A line has a rim and perhaps a cap at each end, and its side can be met from within and from without.
  for (var end = -1.0; end <= select(1.0, 0.0, isArc); end += 2.0) {
    let rim = vec2f(select(shape.second, shape.first, end < 0.0), end * shape.halfHeight);
    t = min(t, sweepToTube(origin - vec3f(0, 0, rim.y), direction, rim.x, tube, leaves));
    if (isArc) { break; }
    if (((shape.flags & IS_CAPPED) != 0u) | (shape.halfHeight == 0.0)) { t = min(t, sweepToHeight(origin, direction, rim.y, radius, rim.x)); }
    if (shape.halfHeight > 0.0) { t = min(t, sweepToSide(shape, origin, direction, end * radius)); }
  }
  return t;
}
