// Searches the proximity scene for the nearest point, for a moving ball's first contact, or for a winding number.
// src/geometry/proximity/layout.ts describes the trees, and the TypeScript twin explains the methods.

struct Piece {
  at: u32,
  flags: u32,
  mask: u32,
  origin: vec3f,
  scale: f32,
  // The rows of the record's matrix `inverse`, as columns. So v * inverse takes a vector to local space.
  inverse: mat3x3f,
  linear: mat3x3f,
}

fn pieceAt(at: u32) -> Piece {
  let origin = geometryFloats(at + PIECE_ORIGIN);
  let ids = geometryRow(at + PIECE_IDS);
  let inverse = at + PIECE_INVERSE;
  let linear = at + PIECE_LINEAR;
  return Piece(
    at, ids.x, ids.y, origin.xyz, origin.w,
    mat3x3f(geometryVector(inverse), geometryVector(inverse + 1u), geometryVector(inverse + 2u)),
    mat3x3f(geometryVector(linear), geometryVector(linear + 1u), geometryVector(linear + 2u)));
}

fn isMesh(piece: Piece) -> bool { return (piece.flags & (IS_ARC | IS_LINE | IS_PLANE)) == 0u; }

fn revolvedOf(piece: Piece) -> Revolved {
  let profile = geometryFloats(piece.at + PIECE_PROFILE);
  return Revolved(piece.flags, profile.x, profile.y, profile.z);
}

fn localPoint(piece: Piece, point: vec3f) -> vec3f {
  return clamp((point - piece.origin) * piece.inverse, vec3f(-MAX_DISTANCE), vec3f(MAX_DISTANCE));
}

// The row at which the top array starts. It is kept here because lavapipe crashes if a loop loads a uniform.
var<private> topRow: u32;

// Returns the first rows of a piece's mesh tree and cap tree.
fn treesOf(piece: Piece) -> vec2u { return topRow - geometryRow(piece.at + PIECE_TREES).zw; }

// The nodes on the way down, in the top tree and then in a mesh's. An entry is a node's row, followed by four bits for the
// children that are still to be visited. One entry per level is less than a stack of children needs.
var<private> pendingNodes: array<u32, 66>;
var<private> pendingCount: u32;
const LANE_BITS = vec4u(1, 2, 4, 8);
const ALL_LANES = 15u;

fn pushNode(link: u32) {
  pendingNodes[pendingCount] = ((link >> LINK_SHIFT) << 4u) | ALL_LANES;
  pendingCount++;
}

// Takes the wanted child of the innermost node whose key is least. Returns its link if it is a leaf, and otherwise 0.
fn takeChild(entry: u32, links: vec4u, isWanted: vec4<bool>, keys: vec4u) -> u32 {
  let isLeft = isWanted & ((vec4u(entry) & LANE_BITS) != vec4u(0)) & (links != vec4u(0));
  let tagged = select(vec4u(~0u), (keys & vec4u(~3u)) | vec4u(0, 1, 2, 3), isLeft);
  let isTaken = isLeft & (tagged == vec4u(min(min(tagged.x, tagged.y), min(tagged.z, tagged.w))));
  let remaining = dot(vec4u(isLeft & !isTaken), LANE_BITS);
  let link = dot(vec4u(isTaken), links);
  pendingNodes[pendingCount - 1u] = (entry & ~ALL_LANES) | remaining;
  pendingCount -= u32(remaining == 0u);
  if ((link != 0u) & ((link & LINK_COUNT) == 0u)) { pushNode(link); }
  return select(0u, link, (link & LINK_COUNT) != 0u);
}

fn seesChildren(node: u32) -> vec4<bool> { return (geometryRow(node + NODE_MASKS) & vec4u(rayMask)) != vec4u(0); }

// Returns how far the point lies outside each child's box, on each axis.
fn gapsToBoxes(node: u32, point: vec3f) -> Lanes {
  let low = Lanes(geometryFloats(node), geometryFloats(node + 2u), geometryFloats(node + 4u)) - spread(point);
  let high = spread(point) - Lanes(geometryFloats(node + 1u), geometryFloats(node + 3u), geometryFloats(node + 5u));
  return Lanes(max(max(low[0], high[0]), vec4f(0)), max(max(low[1], high[1]), vec4f(0)), max(max(low[2], high[2]), vec4f(0)));
}

// A point or a moving ball, in the space of the tree that is being searched.
struct Probe {
  sweeps: bool,
  point: vec3f,
  // For a point, the weights of the squared distance. For a ball, how far it reaches on each axis.
  weights: vec3f,
  direction: vec3f,
  // The squared distance, or the distance travelled, that a primitive must beat.
  best: f32,
}

fn boundsOfChildren(node: u32, probe: Probe) -> vec4f {
  if (!probe.sweeps) {
    let gaps = gapsToBoxes(node, probe.point);
    return Lanes(gaps[0] * gaps[0], gaps[1] * gaps[1], gaps[2] * gaps[2]) * probe.weights;
  }
  let inverse = select(vec3f(1), vec3f(-1), probe.direction < vec3f(0)) / max(abs(probe.direction), vec3f(MIN_SLOPE));
  var entries = vec4f(0);
  var exits = vec4f(FAR);
  for (var axis = 0u; axis < 3u; axis++) {
    let low = (geometryFloats(node + 2u * axis) - component(probe.point + probe.weights, axis)) * component(inverse, axis);
    let high = (geometryFloats(node + 2u * axis + 1u) - component(probe.point - probe.weights, axis)) * component(inverse, axis);
    entries = max(entries, min(low, high));
    exits = min(exits, max(low, high));
  }
  return select(vec4f(FAR), abs(entries), entries <= exits);
}

// Returns the link of the most promising leaf that could beat the probe's best, or 0 if the tree has no more. The tree's
// entries in `pendingNodes` start at `bottom`.
fn nextBestLeaf(tree: u32, bottom: u32, probe: Probe, isTop: bool) -> u32 {
  var leaf = 0u;
  while ((leaf == 0u) & (pendingCount > bottom)) {
    let entry = pendingNodes[pendingCount - 1u];
    let node = tree + (entry >> 4u);
    let bounds = boundsOfChildren(node, probe);
    var isWanted = bounds < vec4f(probe.best);
    if (isTop) { isWanted &= seesChildren(node); }
    leaf = takeChild(entry, geometryRow(node + NODE_LINKS), isWanted, bitcast<vec4u>(bounds));
  }
  return leaf;
}

// A packet's triangles, as their first vertex and two edges, relative to a point and with the piece's matrix applied.
struct Triangles {
  a: Lanes,
  u: Lanes,
  v: Lanes,
}

fn trianglesAt(packet: u32, piece: Piece, point: vec3f) -> Triangles {
  let a = lanesAt(packet);
  let linear = transpose(piece.linear);
  return Triangles((a - spread(point)) * linear, (lanesAt(packet + 3u) - a) * linear, (lanesAt(packet + 6u) - a) * linear);
}

// The best that a search has found: its value, the row of its piece, and for a mesh its packet's row × 4 + its lane.
struct Found {
  best: f32,
  piece: u32,
  triangle: u32,
}

// `direction` and `radius` are those of the ball, after the piece's matrix.
fn searchMesh(piece: Piece, given: Probe, direction: vec3f, radius: f32) -> Found {
  var probe = given;
  var triangle = 0u;
  let tree = treesOf(piece).x;
  let bottom = pendingCount;
  pushNode(0u);
  loop {
    let leaf = nextBestLeaf(tree, bottom, probe, false);
    if (leaf == 0u) { break; }
    let packet = tree + (leaf >> LINK_SHIFT);
    let triangles = trianglesAt(packet, piece, probe.point);
    var values = vec4f(FAR);
    if (probe.sweeps) {
      for (var lane = 0u; lane < (leaf & LINK_COUNT); lane++) {
        let t = sweepTriangle(laneOf(triangles.a, lane), laneOf(triangles.u, lane), laneOf(triangles.v, lane), direction, radius);
        values = select(values, vec4f(t), vec4u(0, 1, 2, 3) == vec4u(lane));
      }
    } else {
      values = nearestOnTriangles(triangles.a, triangles.u, triangles.v).squared;
    }
    let value = min(min(values.x, values.y), min(values.z, values.w));
    let lane = firstTrailingBit(dot(vec4u(values == vec4f(value)), LANE_BITS));
    triangle = select(triangle, 4u * packet + lane, value < probe.best);
    probe.best = min(probe.best, value);
  }
  return Found(probe.best, select(0u, piece.at, triangle != 0u), triangle);
}

// Tests one piece. The result's `piece` is 0 unless it beats the probe's best.
fn searchPiece(at: u32, probe: Probe) -> Found {
  let piece = pieceAt(at);
  if (((piece.mask & rayMask) == 0u) | ((piece.flags & ONLY_WINDS) != 0u)) { return Found(); }
  let point = localPoint(piece, probe.point);
  let heading = probe.direction * piece.inverse * piece.scale;
  let radius = probe.weights.x / piece.scale;
  var found = Found(0.0, at, 0u);
  if (!isMesh(piece)) {
    if (probe.sweeps) {
      found.best = sweepRevolved(revolvedOf(piece), point, heading, radius);
    } else {
      let offset = point - closestOnRevolved(revolvedOf(piece), point)[0];
      found.best = dot(offset, offset);
    }
  } else if (probe.sweeps) {
    let reach = radius * vec3f(length(piece.inverse[0] * piece.scale), length(piece.inverse[1] * piece.scale), length(piece.inverse[2] * piece.scale));
    let extent = 2.0 + 2.0 * largest(reach);
    let skipped = max((-dot(point, heading) / length(heading) - extent) / length(heading), 0.0);
    let best = min(probe.best, MAX_DISTANCE * piece.scale) / piece.scale - skipped;
    found = searchMesh(piece, Probe(true, point + skipped * heading, reach + 16.0 * EPSILON * extent, heading, best), probe.direction, radius);
    found.best = (found.best + skipped) * piece.scale;
  } else {
    let best = min(sqrt(probe.best), MAX_DISTANCE * piece.scale) / piece.scale;
    found = searchMesh(piece, Probe(false, point, geometryVector(at + PIECE_WEIGHTS), heading, best * best), heading, 0.0);
    found.best = found.best * piece.scale * piece.scale;
  }
  found.piece = select(0u, found.piece, found.best < probe.best);
  return found;
}

fn searchScene(given: Probe) -> Found {
  var probe = given;
  var found = Found();
  topRow = scene.proximityAt;
  let header = geometryRow(topRow);
  pendingCount = 0u;
  pushNode(header[HEADER_ROOT]);
  // The planes go through the same loop as the leaves, so that a kernel has one copy of the tests.
  var next = topRow + 1u;
  var left = header[HEADER_PLANES];
  loop {
    if (left == 0u) {
      let leaf = nextBestLeaf(topRow, 0u, probe, true);
      next = topRow + (leaf >> LINK_SHIFT);
      left = leaf & LINK_COUNT;
    }
    if (left == 0u) { break; }
    let candidate = searchPiece(next, probe);
    if (candidate.piece != 0u) {
      found = candidate;
      probe.best = candidate.best;
    }
    next += PIECE_ROWS;
    left--;
  }
  return found;
}

// A point of a surface, in render space.
struct Contact {
  position: vec3f,
  distance: f32,
  normal: vec3f,
  object: i32,
  barycentric: vec3f,
  primitive: i32,
  part: i32,
}

// Returns the point of what was found that is nearest to `point`.
fn contactOf(found: Found, point: vec3f) -> Contact {
  let piece = pieceAt(found.piece);
  let local = localPoint(piece, point);
  let ids = geometryRow(piece.at + PIECE_IDS);
  var contact = Contact(vec3f(0), 0.0, vec3f(0), i32(ids.z), vec3f(0), i32(geometryRow(piece.at + PIECE_WEIGHTS).w), i32(ids.w));
  var onSurface: vec3f;
  if (isMesh(piece)) {
    let packet = found.triangle >> 2u;
    let lane = found.triangle & 3u;
    let triangles = trianglesAt(packet, piece, local);
    let nearest = nearestOnTriangles(triangles.a, triangles.u, triangles.v);
    let weights = laneOf(Lanes(1.0 - nearest.second - nearest.third, nearest.second, nearest.third), lane);
    let a = laneOf(lanesAt(packet), lane);
    let u = laneOf(lanesAt(packet + 3u), lane) - a;
    let v = laneOf(lanesAt(packet + 6u), lane) - a;
    onSurface = a + weights.y * u + weights.z * v;
    contact.distance = sqrt(nearest.squared[lane]) * piece.scale;
    contact.normal = unit(cross(u, v));
    if ((piece.flags & IS_STAND_IN) == 0u) {
      contact.barycentric = max(weights, vec3f(0));
      contact.primitive = i32(geometryRow(packet + PACKET_FACES)[lane]);
    }
  } else {
    let nearest = closestOnRevolved(revolvedOf(piece), local);
    onSurface = nearest[0];
    contact.distance = distance(local, onSurface);
    contact.normal = nearest[1];
  }
  contact.position = piece.origin + piece.linear * onSurface * piece.scale;
  contact.normal = unit(piece.inverse * contact.normal) * select(1.0, -1.0, (piece.flags & IS_INSIDE_OUT) != 0u);
  return contact;
}

const NO_CONTACT = Contact(vec3f(0), 0.0, vec3f(0), -1, vec3f(0), -1, -1);

fn closestContact(point: vec3f, maxDistance: f32) -> Contact {
  let found = searchScene(Probe(false, point, vec3f(1), vec3f(0), max(maxDistance * maxDistance * (1.0 + 1e-5), 1e-30)));
  if (found.piece == 0u) { return NO_CONTACT; }
  var contact = contactOf(found, point);
  if (contact.distance > maxDistance) { contact = NO_CONTACT; }
  return contact;
}

// The contact's `distance` is how far the ball went.
fn sweepContact(origin: vec3f, direction: vec3f, maxDistance: f32, givenRadius: f32) -> Contact {
  let radius = max(givenRadius, MIN_RADIUS);
  let slack = min(RESTING_GAP * radius + 8.0 * EPSILON * magnitude(origin), 0.5 * radius);
  var found = searchScene(Probe(false, origin, vec3f(1), vec3f(0), (radius + slack) * (radius + slack)));
  let gap = select(FAR, sqrt(found.best), found.piece != 0u);
  let swept = clamp(gap - 0.5 * slack, radius - 0.75 * slack, radius);
  var travelled = 0.0;
  if (gap >= radius - slack) {
    found = searchScene(Probe(true, origin, vec3f(swept), direction, maxDistance));
    if (found.piece == 0u) { return NO_CONTACT; }
    travelled = found.best;
  }
  let center = origin + travelled * direction;
  var contact = contactOf(found, center);
  contact.normal = select(faceForward(contact.normal, direction, contact.normal), unit(center - contact.position), contact.distance > 16.0 * MIN_RADIUS);
  contact.distance = max(travelled - (radius - swept) / max(-dot(contact.normal, direction), EPSILON), 0.0);
  return contact;
}

// The solid angles of a node's children from their moments, and which children are too near for those.
struct FarField {
  solidAngles: vec4f,
  isNear: vec4<bool>,
}

fn farField(node: u32, point: vec3f, linear: mat3x3f, unevenness: f32) -> FarField {
  let toCenter = lanesAt(node + MOMENT_CENTER) - spread(point);
  let placed = toCenter * transpose(linear);
  let isNear = sqrt(dots(toCenter, toCenter)) <= geometryFloats(node + MOMENT_REACH) * unevenness;
  let inverse = 1.0 / max(dots(placed, placed), vec4f(1e-20));
  let pulledBack = scaled(placed * linear, inverse);
  let x = lanesAt(node + MOMENT_SPREAD);
  let y = lanesAt(node + MOMENT_SPREAD + 3u);
  let z = lanesAt(node + MOMENT_SPREAD + 6u);
  let form = dots(toCenter, Lanes(dots(x, pulledBack), dots(y, pulledBack), dots(z, pulledBack)));
  let sum = dots(lanesAt(node + MOMENT_DIPOLE), toCenter) + x[0] + y[1] + z[2] - 3.0 * form;
  return FarField(sum * inverse * sqrt(inverse), isNear);
}

// Returns the part of a winding number that comes from a piece's mesh tree, or from its cap tree.
fn windingOfTree(piece: Piece, point: vec3f, areCaps: bool) -> f32 {
  let trees = treesOf(piece);
  let tree = select(trees.x, trees.y, areCaps);
  let metric = geometryFloats(piece.at + PIECE_PROFILE);
  let bottom = pendingCount;
  var sums = vec4f(0);
  pushNode(0u);
  loop {
    // The threads of a workgroup meet again after this loop, and then test their leaves together.
    var leaf = 0u;
    while ((leaf == 0u) & (pendingCount > bottom)) {
      let entry = pendingNodes[pendingCount - 1u];
      let node = tree + (entry >> 4u);
      var isOpened = vec4(true);
      if ((entry & ALL_LANES) == ALL_LANES) {
        isOpened =
          (geometryFloats(node) <= vec4f(point.x)) & (geometryFloats(node + 1u) >= vec4f(point.x)) &
          (geometryFloats(node + 2u) <= vec4f(point.y)) & (geometryFloats(node + 3u) >= vec4f(point.y)) &
          (geometryFloats(node + 5u) >= vec4f(point.z));
        if (areCaps) {
          let far = farField(node, point, piece.linear, metric.y);
          isOpened |= far.isNear;
          sums -= select(far.solidAngles, vec4f(0), isOpened) * (metric.x / (4.0 * PI));
        }
      }
      leaf = takeChild(entry, geometryRow(node + NODE_LINKS), isOpened, vec4u(0));
    }
    if (leaf == 0u) { break; }
    let packet = tree + (leaf >> LINK_SHIFT);
    let crossed = crossTriangles(lanesAt(packet), lanesAt(packet + 3u), lanesAt(packet + 6u), point);
    var terms = crossed.crossing;
    if (areCaps) {
      let linear = transpose(piece.linear);
      terms -= windingOfTriangles(
        crossed.volume * metric.x,
        (lanesAt(packet) - spread(point)) * linear,
        (lanesAt(packet + 3u) - spread(point)) * linear,
        (lanesAt(packet + 6u) - spread(point)) * linear);
    }
    sums += select(vec4f(0), terms, vec4u(0, 1, 2, 3) < vec4u(leaf & LINK_COUNT));
  }
  return dot(sums, vec4f(1));
}

fn windingOfPiece(at: u32, point: vec3f) -> f32 {
  let piece = pieceAt(at);
  if (((piece.mask & rayMask) == 0u) | ((piece.flags & IS_INSIDE_OUT) != 0u)) { return 0.0; }
  let local = localPoint(piece, point);
  if (!isMesh(piece)) { return f32(revolvedContains(revolvedOf(piece), local)); }
  let onGrid = round(local * f32(GRID_STEPS)) * (1.0 / f32(GRID_STEPS));
  var sum = windingOfTree(piece, onGrid, false);
  if ((piece.flags & HAS_CAPS) != 0u) { sum += windingOfTree(piece, onGrid, true); }
  return sum;
}

// The scene must have been packed with its caps.
fn windingNumberAt(point: vec3f) -> f32 {
  topRow = scene.proximityAt;
  var sum = 0.0;
  pendingCount = 0u;
  pushNode(geometryRow(topRow)[HEADER_ROOT]);
  while (pendingCount > 0u) {
    let entry = pendingNodes[pendingCount - 1u];
    let node = topRow + (entry >> 4u);
    var isOpened = vec4(true);
    if ((entry & ALL_LANES) == ALL_LANES) {
      let gaps = gapsToBoxes(node, point);
      let far = farField(node, point, mat3x3f(1, 0, 0, 0, 1, 0, 0, 0, 1), 1.0);
      let isPartlySeen = (geometryRow(node + NODE_MASKS) & vec4u(~rayMask)) != vec4u(0);
      let hasCaps = geometryFloats(node + MOMENT_REACH) > vec4f(0);
      isOpened = seesChildren(node) & ((gaps[0] + gaps[1] + gaps[2] == vec4f(0)) | (hasCaps & (far.isNear | isPartlySeen)));
      sum -= dot(select(vec4f(0), far.solidAngles, seesChildren(node) & !isOpened), vec4f(1.0 / (4.0 * PI)));
    }
    let leaf = takeChild(entry, geometryRow(node + NODE_LINKS), isOpened, vec4u(0));
    for (var index = 0u; index < (leaf & LINK_COUNT); index++) {
      sum += windingOfPiece(topRow + (leaf >> LINK_SHIFT) + PIECE_ROWS * index, point);
    }
  }
  return sum;
}
