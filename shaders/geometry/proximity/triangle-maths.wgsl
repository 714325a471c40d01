// The tests of triangles. The first three functions test the four triangles of a packet at once, one in each lane.

// One vector for each lane, as the columns x, y and z.
alias Lanes = mat3x4f;

fn lanesAt(row: u32) -> Lanes { return Lanes(geometryFloats(row), geometryFloats(row + 1u), geometryFloats(row + 2u)); }
fn spread(v: vec3f) -> Lanes { return Lanes(vec4f(v.x), vec4f(v.y), vec4f(v.z)); }
fn laneOf(lanes: Lanes, lane: u32) -> vec3f { return select(vec4f(0), vec4f(1), vec4u(0, 1, 2, 3) == vec4u(lane)) * lanes; }
fn scaled(a: Lanes, s: vec4f) -> Lanes { return Lanes(a[0] * s, a[1] * s, a[2] * s); }
fn dots(a: Lanes, b: Lanes) -> vec4f { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
fn crosses(a: Lanes, b: Lanes) -> Lanes {
  return Lanes(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
}

// The point of each triangle that is nearest to the origin: its squared distance, and the weights of the second and the
// third vertex.
struct Nearest {
  squared: vec4f,
  second: vec4f,
  third: vec4f,
}

// The least normal f32. Squares of the products of a mesh's edges come far closer to it than TINY.
const LEAST = 0x1p-126f;

fn nearer(best: Nearest, point: Lanes, second: vec4f, third: vec4f, isValid: vec4<bool>) -> Nearest {
  let squared = dots(point, point);
  let wins = isValid & (squared < best.squared);
  return Nearest(select(best.squared, squared, wins), select(best.second, second, wins), select(best.third, third, wins));
}

// Returns numerator / denominator, clamped to the range from 0 to 1 before the division can overflow.
fn fractionOf(numerator: vec4f, denominator: vec4f) -> vec4f {
  return clamp(numerator, vec4f(0), denominator) / max(denominator, vec4f(LEAST));
}

// The triangles have the vertices a, a + u and a + v. Each distance is that of a real point, even for a sliver.
fn nearestOnTriangles(a: Lanes, u: Lanes, v: Lanes) -> Nearest {
  let w = v - u;
  let onU = fractionOf(-dots(a, u), dots(u, u));
  let onV = fractionOf(-dots(a, v), dots(v, v));
  let onW = fractionOf(-dots(a + u, w), dots(w, w));
  let first = a + scaled(u, onU);
  var best = Nearest(dots(first, first), onU, vec4f(0));
  best = nearer(best, a + scaled(v, onV), vec4f(0), onV, vec4(true));
  best = nearer(best, a + u + scaled(w, onW), 1.0 - onW, onW, vec4(true));
  let normal = crosses(u, v);
  let across = crosses(a, normal);
  let second = fractionOf(dots(v, across), dots(normal, normal));
  let third = fractionOf(-dots(u, across), dots(normal, normal));
  return nearer(best, a + scaled(u, second) + scaled(v, third), second, third, second + third <= vec4f(1));
}

// Returns ax × by - ay × bx with its exact sign, and a single rounding. The arguments must be below 2^26.
fn exactArea(ax: vec4i, ay: vec4i, bx: vec4i, by: vec4i) -> vec4f {
  let shift = vec4u(12);
  let mask = vec4i(4095);
  let low = (ax & mask) * (by & mask) - (ay & mask) * (bx & mask);
  let middle = (ax >> shift) * (by & mask) + (ax & mask) * (by >> shift) - (ay >> shift) * (bx & mask) - (ay & mask) * (bx >> shift) + (low >> shift);
  let high = (ax >> shift) * (by >> shift) - (ay >> shift) * (bx >> shift) + (middle >> shift);
  return vec4f(high) * 0x1p24f + vec4f(((middle & mask) << shift) | (low & mask));
}

// The twin of `sideOfEdge`.
fn sidesOfEdges(area: vec4f, ax: vec4i, ay: vec4i, bx: vec4i, by: vec4i) -> vec4f {
  return select(sign(area), vec4f(sign(select(ay - by, bx - ax, ay == by))), area == vec4f(0));
}

// For each triangle: the twin of `crossingOf`, and the triple product of its vertices as seen from the point.
struct Crossed {
  crossing: vec4f,
  volume: vec4f,
}

// The point must lie on the mesh's grid.
fn crossTriangles(a: Lanes, b: Lanes, c: Lanes, point: vec3f) -> Crossed {
  if (max(abs(point.x), abs(point.y)) > 1.0) {
    return Crossed(vec4f(0), dots(a - spread(point), crosses(b - a, c - a)));
  }
  let steps = f32(GRID_STEPS);
  let origin = vec2i(point.xy * steps);
  let ax = vec4i(a[0] * steps) - origin.x;
  let ay = vec4i(a[1] * steps) - origin.y;
  let bx = vec4i(b[0] * steps) - origin.x;
  let by = vec4i(b[1] * steps) - origin.y;
  let cx = vec4i(c[0] * steps) - origin.x;
  let cy = vec4i(c[1] * steps) - origin.y;
  let oppositeA = exactArea(bx, by, cx, cy);
  let oppositeB = exactArea(cx, cy, ax, ay);
  let oppositeC = exactArea(ax, ay, bx, by);
  let side = sidesOfEdges(oppositeA, bx, by, cx, cy);
  let covers = (side == sidesOfEdges(oppositeB, cx, cy, ax, ay)) & (side == sidesOfEdges(oppositeC, ax, ay, bx, by));
  let volume = dots(Lanes(oppositeA, oppositeB, oppositeC) * (1.0 / (steps * steps)), Lanes(a[2] - point.z, b[2] - point.z, c[2] - point.z));
  return Crossed(select(vec4f(0), side, covers & ((volume > vec4f(0)) == (side > vec4f(0)))), volume);
}

// WGSL lets its own atan2 err by 4,096 units in the last place, and leaves it open at 0. This one takes y ≥ 0, and is
// within 2e-7 of the angle (Abramowitz and Stegun, 4.4.49).
fn anglesOf(y: vec4f, x: vec4f) -> vec4f {
  let ratio = min(y, abs(x)) / max(max(y, abs(x)), vec4f(LEAST));
  let s = ratio * ratio;
  let tail = 0.1065626393 + s * (-0.0752896400 + s * (0.0429096138 + s * (-0.0161657367 + s * 0.0028662257)));
  let small = ratio * (1.0 + s * (-0.3333314528 + s * (0.1999355085 + s * (-0.1420889944 + s * tail))));
  let acute = select(small, 0.5 * PI - small, y > abs(x));
  return select(acute, PI - acute, x < vec4f(0));
}

// The twin of `windingOfTriangle`.
fn windingOfTriangles(volume: vec4f, a: Lanes, b: Lanes, c: Lanes) -> vec4f {
  let toA = sqrt(dots(a, a));
  let toB = sqrt(dots(b, b));
  let toC = sqrt(dots(c, c));
  let turns = anglesOf(abs(volume), toA * toB * toC + dots(a, b) * toC + dots(b, c) * toA + dots(c, a) * toB) / (2.0 * PI);
  return select(-turns, turns, volume > vec4f(0));
}

// The twin of `sweepEdge`. FAR stands for never.
fn sweepEdge(a: vec3f, edge: vec3f, direction: vec3f, radius: f32) -> f32 {
  let closest = dot(a, direction);
  let start = a - closest * direction;
  let spare = radius * radius - dot(start, start);
  let atEnd = select(FAR, max(closest - sqrt(max(spare, 0.0)), 0.0), (spare >= 0.0) & (closest > 0.0));

  let along = dot(edge, direction);
  let seen = edge - along * direction;
  let across = dot(seen, seen);
  let squared = dot(edge, edge);
  // A ball that moves along an edge meets one of its ends first.
  if (across <= 1e-12 * squared) { return atEnd; }
  let nearest = -dot(start, seen) / across;
  let gap = start + nearest * seen;
  let room = radius * radius - dot(gap, gap);
  let middle = closest + nearest * along;
  let early = min(sqrt(max(room, 0.0) * (squared / across)), middle);
  let fraction = nearest - early * along / squared;
  return min(atEnd, select(FAR, middle - early, (room >= 0.0) & (middle > 0.0) & (fraction >= 0.0) & (fraction <= 1.0)));
}

// The twin of `sweepTriangle`, for the vertices a, a + u and a + v.
fn sweepTriangle(a: vec3f, u: vec3f, v: vec3f, direction: vec3f, radius: f32) -> f32 {
  let area = cross(u, v);
  let normal = unit(area);
  let height = dot(a, normal);
  let rate = dot(direction, normal);
  if ((height * rate > 0.0) & (abs(rate) > MIN_SLOPE)) {
    let t = max(abs(height) - radius, 0.0) / abs(rate);
    let across = cross(t * direction - a, normal);
    let second = -dot(v, across);
    let third = dot(u, across);
    if ((second >= 0.0) & (third >= 0.0) & (second + third <= dot(area, normal))) { return t; }
  } else if (abs(height) > radius) {
    return FAR;
  }
  return min(min(sweepEdge(a, u, direction, radius), sweepEdge(a + u, v - u, direction, radius)), sweepEdge(a + v, -v, direction, radius));
}
