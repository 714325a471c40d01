// One ray an invocation: the nearest hit, or whether there is any.
@group(1) @binding(1) var<storage, read> rays: array<vec4u>;
#if ${anyHit}
@group(1) @binding(2) var<storage, read_write> blocked: array<u32>;
#else
@group(1) @binding(2) var<storage, read_write> hits: array<vec4u>;
#endif

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = jobWorkgroup(id, size) * WORKGROUP_SIZE + lane;
  if (index >= arrayLength(&rays) / 2u) { return; }
  var frame = scene.frame;
  if (slice.raysInFrame != 0u) { frame = Frame(); }
  let query = userRay(rays[2u * index], rays[2u * index + 1u], frame);

#if ${anyHit}
  blocked[index] = u32(traceUserRay(query, true));
#else
  var record = array(vec4u(0, 0, 0, INFINITY_BITS), vec4u(0, 0, ~0u, ~0u), vec4u(0));
  if (traceUserRay(query, false)) {
    let surface = hitSurface();
    record[0] = bitcast<vec4u>(vec4f(surface.point.normal, userDistance(query)));
    record[1] = vec4u(bitcast<vec2u>(surface.point.uv), surface.object, surface.primitive);
    record[2] = bitcast<vec4u>(vec4f(surface.point.position, clearanceOf(surface.point)));
  }
#if ${positions}
  hits[3u * index] = record[0];
  hits[3u * index + 1u] = record[1];
  hits[3u * index + 2u] = record[2];
#else
  hits[2u * index] = record[0];
  hits[2u * index + 1u] = record[1];
#endif
#endif
  flushCounts();
}
