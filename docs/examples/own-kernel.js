const KERNEL = /* wgsl */ `
  @group(0) @binding(0) var<storage, read_write> points: array<vec4f>;

  // Drops each point onto what lies below it, and sets w to 1 where the sun reaches that spot.
  @compute @workgroup_size(64)
  fn main(@builtin(global_invocation_id) id: vec3u) {
    if (id.x >= arrayLength(&points)) { return; }
    let down = vec3f(0, -1, 0);
    let hit = cellwalkIntersect(points[id.x].xyz, 0.0, down, 1e30);
    if (hit.object < 0) { return; }
    let spot = points[id.x].xyz + hit.t * down;
    let shaded = cellwalkOccluded(spot, 1e-3, vec3f(1, 1, 0), 1e30);
    points[id.x] = vec4f(spot, f32(!shaded));
  }`;

/** Calls cellwalk's nearest-hit and any-hit functions from a kernel of the caller's own, on a buffer of vec4f. */
export async function dropPoints(gpu, points) {
  const { device } = gpu;
  const own = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: GPUShaderStage.COMPUTE, buffer: { type: 'storage' } }],
  });
  const pipeline = await device.createComputePipelineAsync({
    layout: device.createPipelineLayout({ bindGroupLayouts: [own, gpu.bindGroupLayout] }),
    compute: { module: device.createShaderModule({ code: gpu.wgsl(1) + KERNEL }) },
  });

  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(
    0,
    device.createBindGroup({ layout: own, entries: [{ binding: 0, resource: { buffer: points } }] }),
  );
  pass.setBindGroup(1, gpu.bindGroup);
  pass.dispatchWorkgroups(Math.ceil(points.size / 16 / 64));
  pass.end();
  device.queue.submit([encoder.finish()]);
}
