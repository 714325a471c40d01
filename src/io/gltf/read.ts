// Reads a .gltf or .glb file, on a worker if it is large.
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import { formatPath } from '../../core/validation.js';
import { MIN_WORKER_BYTES, runOnWorker } from '../background/run-on-worker.js';
import { deferNormals, registerUnfinished } from '../meshes/deferring.js';
import type { ModelOptions, ParsedModel } from '../parsed-scene.js';
import { bytesResource, percentDecoded, resolveModelPath, type Resource } from '../resource.js';
import type { ParsedGltf } from './parse.js';

const loadParser = onDemand(() => import('./parse.js'));
const loadScript = onDemand(() => import('./worker.js?script'));

/** About as many elements as the accessors of an uncompressed file of `MIN_WORKER_BYTES` hold. */
const MIN_WORKER_ELEMENTS = 150_000;

/**
 * A small file can still hold much geometry, either compressed or in other files. The counts of its accessors tell, and
 * finding them needs no parser.
 */
function isLarge(bytes: Uint8Array): boolean {
  if (bytes.length >= MIN_WORKER_BYTES) return true;
  const counts = [...new TextDecoder().decode(bytes).matchAll(/"count"\s*:\s*(\d+)/g)];
  return counts.reduce((sum, [, count]) => sum + Number(count), 0) >= MIN_WORKER_ELEMENTS;
}

export async function readGltf(
  bytes: Uint8Array,
  resource: Resource,
  options: ModelOptions,
  task: Task,
): Promise<ParsedModel> {
  const file = resource.name;
  const resolveUri = (uri: string) =>
    /^(data|https?):/i.test(uri) ? resource.sibling(uri) : resolveModelPath(resource, percentDecoded(uri));
  const read = async (uri: string) => resolveUri(uri).read(task.signal);
  const request = { bytes, file, ...options };
  const { description, images, unfinished, contents, tree, warnings, describe } =
    (!options.staysOpen && isLarge(bytes)
      ? await runOnWorker<ParsedGltf>(loadScript, request, task, read)
      : undefined) ?? (await (await loadParser()).parseGltf(request, task, read));
  unfinished.forEach(registerUnfinished);
  const resources = images.map((image, index) =>
    typeof image === 'string' ? resolveUri(image) : bytesResource(`image ${index}`, image),
  );
  return {
    description,
    warnings,
    contents,
    tree,
    poseAt:
      describe &&
      function* (time) {
        const posed = yield* describe(time);
        posed.unfinished.forEach(registerUnfinished);
        return posed;
      },
    locate: ({ path, message }) => ({ file, path: formatPath(path), message }),
    afterValidation: deferNormals,
    resolve: (url) => ({ ...resources[Number(url)], identity: url }),
  };
}
