// One point an invocation, given in the frame: whether it is inside a solid or a closed mesh.
@group(1) @binding(1) var<storage, read> points: array<vec4f>;
@group(1) @binding(2) var<storage, read_write> inside: array<u32>;

fn aimUpFrom(point: vec3f) {
  setRay(point, vec3f(0, 0, 1), 0.0);
  ray.blur = BLUR * ray.originMagnitude;
  hit = Hit(FAR, NO_HIT, vec3f(0));
}

fn bodyOf(structure: Structure, reference: u32) -> u32 {
  return surfaces[structure.surfaceBase + geometry[structure.geometryBase + (reference >> KIND_BITS)].w + PART_BODY];
}

#if ${hasInstances}
fn instanceContains(at: u32) -> bool {
  let point = ray.origin;
  let holds = structureContainsInner(instanceModel(at), rayInLocalSpace(at).point);
  aimUpFrom(point);
  return holds;
}
#endif

fn sceneContains(point: vec3f) -> bool {
  aimUpFrom(point);
  for (var entry = 0u; entry < scene.unboundedCount; entry++) {
    let reference = references[scene.unboundedAt + entry];
    let at = topStructure().geometryBase + (reference >> KIND_BITS);
    if (bodyOf(topStructure(), reference) != 0u && unboundedContains(at, reference)) { return true; }
  }
#if ${hasBounded}
  return structureContains(topStructure(), point);
#else
  return false;
#endif
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = jobWorkgroup(id, size) * WORKGROUP_SIZE + lane;
  if (index >= arrayLength(&points)) { return; }
  // The last number is 0 for a point that is out of reach.
  inside[index] = u32(points[index].w != 0.0 && sceneContains(points[index].xyz));
}
