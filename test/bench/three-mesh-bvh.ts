// Wraps three-mesh-bvh so that the benchmarks can give it the same rays as a cellwalk tracer.
import { BufferAttribute, BufferGeometry, DoubleSide, Mesh, Ray } from 'three';
import { MeshBVH, SAH } from 'three-mesh-bvh';
import {
  BVHComputeData,
  pointQueryResultStruct,
  rayIntersectionResultStruct,
  rayStruct,
  wgslTagFn,
} from 'three-mesh-bvh/webgpu';
import { instanceIndex, storage } from 'three/tsl';
import { StorageBufferAttribute, WebGPURenderer } from 'three/webgpu';

export function buildMeshBvh({ positions, indices }) {
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setIndex(new BufferAttribute(indices.slice(), 1));
  return new MeshBVH(geometry, { strategy: SAH, targetLeafSize: 4 });
}

/** Returns the distance to each ray's nearest hit, or Infinity for a miss. */
export function meshBvhOnCpu(bvh, rays) {
  const t = new Float32Array(rays.length / 8);
  const ray = new Ray();
  for (let index = 0; index < t.length; index++) {
    ray.origin.fromArray(rays, 8 * index);
    ray.direction.fromArray(rays, 8 * index + 4);
    t[index] = bvh.raycastFirst(ray, DoubleSide)?.distance ?? Infinity;
  }
  return t;
}

/**
 * Returns `intersect`, `occluded` and `closest` functions for batches of `count` rays. Each call uploads the rays, and reads back
 * as much as a tracer does: 32 bytes per ray for the nearest hit, or 4 for any hit.
 */
export async function meshBvhOnGpu(bvh, device, count) {
  // Nothing is drawn, and Node has no canvas, so the renderer gets an empty stand-in.
  const renderer = new WebGPURenderer({ device, canvas: { style: {} } });
  await renderer.init();
  const mesh = new Mesh(bvh.geometry);
  mesh.geometry.boundsTree = bvh;
  const data = new BVHComputeData(mesh);
  await data.update();

  const input = new StorageBufferAttribute(2 * count, 4);
  const [hits, blocked] = [new StorageBufferAttribute(2 * count, 4), new StorageBufferAttribute(count, 1)];
  const rays = storage(input, 'vec4f', input.count).toReadOnly();
  const hitsOut = storage(hits, 'vec4f', hits.count);
  const nearest = wgslTagFn`
    fn nearest(index: u32) -> void {
      var hit: ${rayIntersectionResultStruct};
      ${data.fns.raycastFirstHit}(${rayStruct}(${rays}[2u * index].xyz, ${rays}[2u * index + 1u].xyz, 0.0), &hit);
      ${hitsOut}[2u * index] = vec4f(hit.normal, select(-1.0, hit.dist, hit.didHit));
      ${hitsOut}[2u * index + 1u] = vec4f(hit.barycoord.yz, f32(hit.objectIndex), f32(hit.indices.w));
    }`;
  const any = wgslTagFn`
    fn anyHit(index: u32) -> void {
      ${storage(blocked, 'float', count)}[index] = f32(${data.fns.raycastAnyHit}(${rayStruct}(${rays}[2u * index].xyz, ${rays}[2u * index + 1u].xyz, 0.0)));
    }`;

  // A point takes the place of a ray's origin.
  const closest = wgslTagFn`
    fn closest(index: u32) -> void {
      var found: ${pointQueryResultStruct};
      ${data.fns.closestPointToPoint}(${rays}[2u * index].xyz, &found);
      ${hitsOut}[2u * index] = vec4f(found.closestPoint, sqrt(found.distanceSq));
      ${hitsOut}[2u * index + 1u] = vec4f(found.barycoord, f32(found.faceIndices.w));
    }`;

  const runner = (kernel, output) => {
    const node = kernel({ index: instanceIndex }).computeKernel([64]);
    return async (given) => {
      input.array.set(given);
      input.needsUpdate = true;
      renderer.compute(node, [count / 64, 1, 1]);
      return new Float32Array(await renderer.getArrayBufferAsync(output));
    };
  };
  const [runNearest, runClosest] = [runner(nearest, hits), runner(closest, hits)];
  return {
    async intersect(given) {
      const records = await runNearest(given);
      const t = new Float32Array(count);
      for (let index = 0; index < count; index++)
        t[index] = records[8 * index + 3] < 0 ? Infinity : records[8 * index + 3];
      return t;
    },
    occluded: runner(any, blocked),
    closest: async (given) => (await runClosest(given)).filter((_, at) => at % 8 === 3),
    bytes: Object.values(data.storage).reduce((sum, node) => sum + (node.value?.array?.byteLength ?? 0), 0),
    dispose: () => data.dispose(),
  };
}
