// A parametric walk in the manner of Revelles, Ureña and Lastra (2000). Space is mirrored so that the ray runs
// forward on every axis; it then meets a cell's children in rising order. Cells are integer cubes, which keeps
// their planes exact.

fn mirrorOctants(octants: u32, mirror: vec3<bool>) -> u32 {
  var bits = octants;
  bits = select(bits, ((bits & 0x55u) << 1u) | ((bits >> 1u) & 0x55u), mirror.x);
  bits = select(bits, ((bits & 0x33u) << 2u) | ((bits >> 2u) & 0x33u), mirror.y);
  return select(bits, ((bits & 0x0fu) << 4u) | (bits >> 4u), mirror.z);
}

// The octants that the ray crosses between entry and exit, given when it enters the high halves and leaves the low.
fn crossedOctants(entry: f32, exit: f32, highEntries: vec3f, lowExits: vec3f) -> u32 {
  let missed =
    select(vec3u(0), vec3u(0x55, 0x33, 0x0f), lowExits < vec3f(entry)) |
    select(vec3u(0), vec3u(0xaa, 0xcc, 0xf0), highEntries > vec3f(exit)) |
    select(vec3u(0), vec3u(0x22, 0x0c, 0x50), highEntries > lowExits.yzx) |
    select(vec3u(0), vec3u(0x0a, 0x44, 0x30), highEntries > lowExits.zxy);
  return ~(missed.x | missed.y | missed.z);
}

fn walk(structure: Structure, near: f32, far: f32, anyHit: bool) {
  let mirror = ray.inverse < vec3f(0);
  let flip = dot(vec3u(mirror), vec3u(1, 2, 4));
  let origin = select(ray.origin, -ray.origin, mirror);
  let inverse = abs(ray.inverse);
  let root = select(structure.integers.xyz, -structure.integers.xyz - structure.integers.w, mirror);
  let cellUnit = structure.reals.x;

  // An entry is a cell with children still to visit: where they start, then a byte each for the children that
  // exist, those still to visit, and the logarithm of their side.
  var stack: array<vec2u, STACK_SIZE>;
  var depth = 0u;
  var node = 0u;
  var corner = vec3i(0);
  var level = firstTrailingBit(u32(structure.integers.w));

  // No node is visited twice, so the loop ends.
  loop {
    let side = 1i << level;
    let starts = (vec3f(root + corner) * cellUnit - origin) * inverse;
    let middles = (vec3f(root + corner + (side >> 1u)) * cellUnit - origin) * inverse;
    let ends = (vec3f(root + corner + side) * cellUnit - origin) * inverse;
    let slack = (ray.blur + BLUR * abs(component(ends, ray.along))) * inverse;
    let entry = max(largest(starts - slack), near);
    let exit = min(least(ends + slack), min(far, hit.t));

    var parent = vec2u(0);
    if (entry <= hit.t) {
      countStep();
      let record = nodes[structure.nodeBase + node];
      let children = record.y & OCTREE_CHILD_BITS;
      if (testReferences(structure, record.x, record.y >> OCTREE_COUNT_SHIFT, anyHit)) { return; }
      let waiting = mirrorOctants(children, mirror) & crossedOctants(entry, exit, middles - slack, middles + slack);
      parent = vec2u(record.x, children | (waiting << 8u) | ((level - 1u) << 16u));
    }
    if ((parent.y & 0xff00u) == 0u) {
      if (depth == 0u) { return; }
      depth--;
      parent = stack[depth];
    }

    let waiting = (parent.y >> 8u) & 0xffu;
    let octant = firstTrailingBit(waiting);
    if ((waiting & (waiting - 1u)) != 0u) {
      stack[depth] = vec2u(parent.x, parent.y ^ (0x100u << octant));
      depth++;
    }
    node = parent.x + countOneBits(parent.y & ((1u << (octant ^ flip)) - 1u));
    level = parent.y >> 16u;
    corner = (corner & vec3i(-2i << level)) | (vec3i((vec3u(octant) >> vec3u(0, 1, 2)) & vec3u(1)) << vec3u(level));
  }
}
