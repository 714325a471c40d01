// What a program does from a mesh in memory to its first hit. Each function returns the distance to that hit.
import { BufferAttribute, BufferGeometry, DoubleSide, Ray } from 'three';
import { CENTER, MeshBVH } from 'three-mesh-bvh';
import { createTracer } from '../../dist/index.js';

export const FIRST_HIT = {
  /** This is its quickest build. It reorders the indices, so they must be its own. */
  'three-mesh-bvh'({ positions, indices }, rays) {
    const geometry = new BufferGeometry()
      .setAttribute('position', new BufferAttribute(positions, 3))
      .setIndex(new BufferAttribute(indices.slice(), 1));
    const ray = new Ray();
    ray.origin.fromArray(rays, 0);
    ray.direction.fromArray(rays, 4);
    return new MeshBVH(geometry, { strategy: CENTER }).raycastFirst(ray, DoubleSide).distance;
  },
  async cellwalk({ positions, indices }, rays) {
    const tracer = await createTracer({ objects: [{ type: 'mesh', positions, indices }] });
    const { t } = await tracer.intersect(rays);
    tracer.dispose();
    return t[0];
  },
};

/** Runs in a page of its own, where no code has been loaded on demand or optimised yet. @public */
export function serveOneFirstHit(channelName) {
  const channel = new BroadcastChannel(channelName);
  channel.onmessage = async ({ data: { program, mesh, rays } }) => {
    const started = performance.now();
    try {
      const distance = await FIRST_HIT[program](mesh, rays);
      channel.postMessage({ distance, ms: performance.now() - started });
    } catch (error) {
      channel.postMessage({ error: String(error) });
    }
    close();
  };
  channel.postMessage('ready');
}

/** Resolves to the `distance` and the `ms` of a first hit in a new page. */
export async function inFreshPage(program, mesh, rays) {
  const channel = new BroadcastChannel(crypto.randomUUID());
  const reply = () => new Promise((resolve) => (channel.onmessage = ({ data }) => resolve(data)));
  // Vitest wraps each `import()` in a call of its runner, which the new page lacks.
  const html = `<script type="module">
    globalThis.__vitest_browser_runner__ = globalThis.__vitest_mocker__ = { wrapDynamicImport: (load) => load() };
    (await import('${import.meta.url}')).serveOneFirstHit('${channel.name}');
  </script>`;
  // Without an opener, the page gets a process of its own.
  open(URL.createObjectURL(new Blob([html], { type: 'text/html' })), '_blank', 'noopener');
  await reply();
  channel.postMessage({ program, mesh, rays });
  const result = await reply();
  channel.close();
  if (result.error) throw new Error(result.error);
  return result;
}
