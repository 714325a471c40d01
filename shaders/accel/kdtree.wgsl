struct KdWaiting {
  node: u32,
  exit: f32,
  // The value of nextEntry before this cell was put aside.
  earlierEntry: f32,
}

// The ray is a thin cone, so the two sides of a plane overlap by `slack` in t. A ray that runs in a plane has
// an enormous slack there, and visits both sides in full.
fn walk(structure: Structure, near: f32, far: f32, anyHit: bool) {
  var stack: array<KdWaiting, STACK_SIZE>;
  var depth = 0u;
  var entry = near;
  var exit = far;
  // No waiting cell starts before this.
  var nextEntry = FAR;
  var record = nodes[structure.nodeBase];

  // No node is visited twice, so both loops end.
  loop {
    while ((record.y & KD_LEAF) != KD_LEAF) {
      countStep();
      let axis = record.y & KD_LEAF;
      let inverse = component(ray.inverse, axis);
      let t = (bitcast<f32>(record.x) - component(ray.origin, axis)) * inverse;
      let slack = (ray.blur + BLUR * abs(exit)) * abs(inverse);
      let children = structure.nodeBase + (record.y >> KD_SHIFT);
      let backward = u32(inverse < 0.0);
      let second = children + 1u - backward;
      let meetsFirst = t + slack >= entry;
      if (meetsFirst & (t - slack <= exit)) {
        stack[depth] = KdWaiting(second, exit, nextEntry);
        depth++;
        nextEntry = min(nextEntry, max(entry, t - slack));
        exit = min(exit, t + slack);
      }
      record = nodes[select(second, children + backward, meetsFirst)];
    }

    countStep();
    let done = testReferences(structure, record.x, record.y >> KD_SHIFT, anyHit);
    // A hit beyond this cell may yet be beaten in a later one.
    if (done | (depth == 0u) | (hit.t < nextEntry)) { return; }
    depth--;
    let waiting = stack[depth];
    entry = nextEntry;
    exit = min(waiting.exit, hit.t);
    nextEntry = waiting.earlierEntry;
    record = nodes[waiting.node];
  }
}
