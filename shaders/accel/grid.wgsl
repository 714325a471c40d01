// The 3DDDA of Amanatides and Woo (1987). Each exit is worked out from the cell's index, so no error adds up,
// and the build pads primitives by more than one exit can be off.
fn walk(structure: Structure, near: f32, far: f32, anyHit: bool) {
  let counts = structure.integers.xyz;
  let size = structure.reals.xyz;
  let forward = ray.inverse > vec3f(0);
  let step = select(vec3i(-1), vec3i(1), forward);
  let firstExit = structure.low + select(vec3f(0), size, forward) - ray.origin;
  var cell = vec3i(clamp((ray.origin + near * ray.direction - structure.low) / size, vec3f(0), vec3f(counts - 1)));

  // Every round moves one index towards the grid's edge, so the loop ends.
  loop {
    countStep();
    let at = structure.nodeBase + u32(cell.x + counts.x * (cell.y + counts.y * cell.z));
    let first = nodes[at];
    if (testReferences(structure, first, nodes[at + 1u] - first, anyHit)) { return; }

    let exits = (firstExit + vec3f(cell) * size) * ray.inverse;
    let axis = select(select(2u, 1u, exits.y <= exits.z), 0u, exits.x <= min(exits.y, exits.z));
    cell += select(vec3i(0), step, vec3u(0, 1, 2) == vec3u(axis));
    // A hit beyond this cell may yet be beaten in a later one.
    if ((min(hit.t, far) < least(exits)) | any(vec3u(cell) >= vec3u(counts))) { return; }
  }
}
