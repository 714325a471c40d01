/**
 * Traces the rays of a GPUBuffer inside the caller's own command encoder. Later passes of that encoder can read
 * the buffer that it returns, as an `array<CellwalkHit>`; nothing comes back to JavaScript.
 */
export function encodeHits(gpu, encoder, rays) {
  // A ray and a hit are both 32 bytes.
  const results = gpu.device.createBuffer({
    size: rays.size,
    usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC,
  });
  gpu.encodeIntersect(encoder, { rays, results });
  return results;
}
