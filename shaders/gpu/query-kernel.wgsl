// The entry point of every query kernel. Each invocation reads one input record and writes one output record.
// Both buffers hold bits, because the records can contain infinities, which WGSL's floats cannot.
@group(1) @binding(1) var<storage, read> inputs: array<vec4u>;
@group(1) @binding(2) var<storage, read_write> outputs: array<${outputType}>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) size: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = workgroupIndex(id, size) * WORKGROUP_SIZE + lane;
  var output = Output();
  rayMask = dispatch.mask;
#if ${checksSides}
  raySide = dispatch.side;
#endif
#if ${readsInputs}
  if (index >= inputs[0].x) { return; }
  let found = answer(index, &output);
#elif ${takesRays}
  if (index >= arrayLength(&inputs) / 2u) { return; }
  var space = scene.renderSpace;
  if (dispatch.inRenderSpace != 0u) { space = RenderSpace(); }
  let found = answer(userRay(inputs[2u * index], inputs[2u * index + 1u], space), &output);
#else
  if (index >= arrayLength(&inputs)) { return; }
  // The last word is 0 for a point that is not finite, or too far away for render space.
  let found = inputs[index].w != 0u && answer(bitcast<vec3f>(inputs[index].xyz), &output);
#endif
  writeOutput(index, output, found);
  flushCounts();
}
