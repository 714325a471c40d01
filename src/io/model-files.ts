// Reads a model file (OBJ, PLY, STL or glTF) as a scene, or as the control mesh of a subdivision surface.
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import { MIN_WORKER_BYTES, runOnWorker } from './background/run-on-worker.js';
import { readContent } from './content.js';
import { baseName, extensionOf, listExtensions, MODEL_EXTENSIONS } from './file-names.js';
import { fileError } from './file-errors.js';
import { deferNormals, registerUnfinished } from './meshes/deferring.js';
import { readMaterials } from './meshes/mtl.js';
import { parseMeshes, parsePolygons, type MeshRequest, type ParsedMeshes } from './meshes/parse.js';
import { controlMeshOf, type ControlMesh } from './meshes/polygons.js';
import type { ModelOptions, ParsedModel } from './parsed-scene.js';
import { resolveModelPath, type Resource } from './resource.js';

const loadGltf = onDemand(() => import('./gltf/read.js'));
const loadScript = onDemand(() => import('./meshes/worker.js?script'));

const MESH_EXTENSIONS = ['obj', 'ply', 'stl'];

function requireExtension({ name }: Resource, extensions: string[]): void {
  if (!extensions.includes(extensionOf(name)))
    throw fileError(
      name,
      `unknown mesh format; expected ${listExtensions(extensions)}`,
      'unsupported-format',
    );
}

/** Reads a file's vertices and polygons without triangulating them, for a subdivision surface. */
export async function readControlMesh(resource: Resource, task: Task): Promise<ControlMesh> {
  requireExtension(resource, MESH_EXTENSIONS);
  return controlMeshOf(await task.run(parsePolygons(await readContent(resource, task), resource.name)));
}

/** Parses a large file on a worker. A small file, or any file if no worker can run, is parsed in time slices. */
async function parseInBackground(request: MeshRequest, task: Task): Promise<ParsedMeshes> {
  const isLarge = request.bytes.length >= MIN_WORKER_BYTES;
  const parsed = isLarge ? await runOnWorker<ParsedMeshes>(loadScript, request, task) : undefined;
  return parsed ?? task.run(parseMeshes(request));
}

export async function readModel(resource: Resource, options: ModelOptions, task: Task): Promise<ParsedModel> {
  requireExtension(resource, MODEL_EXTENSIONS);
  const [file, bytes] = [resource.name, await readContent(resource, task)];
  if (!MESH_EXTENSIONS.includes(extensionOf(file)))
    return (await loadGltf()).readGltf(bytes, resource, options, task);

  const { parts, unfinished, libraries, texture, warnings } = await parseInBackground(
    { bytes, file, ...options },
    task,
  );
  unfinished.forEach(registerUnfinished);
  // An image's path is relative to the file that names it, so its `url` is a key made of both.
  const images = new Map<string, Resource>();
  const imageUrlOf = (from: Resource, path: string) => {
    const image = resolveModelPath(from, path);
    images.set(`${from.name} ${path}`, image);
    return `${from.name} ${path}`;
  };
  const materialNames = options.withMaterials ? parts.flatMap(({ material }) => material ?? []) : [];
  const found = await readMaterials(
    resource,
    materialNames.length > 0 ? libraries : [],
    materialNames,
    imageUrlOf,
    warnings,
    task,
  );
  // A PLY file may name one texture, which applies to its single, unnamed part.
  if (texture !== undefined && options.withMaterials)
    found.set('', { type: 'diffuse', texture: imageUrlOf(resource, texture) });

  const keyOf = (name: string) => `${baseName(file)}#${name}`;
  return {
    description: {
      materials: Object.fromEntries([...found].map(([name, material]) => [keyOf(name), material])),
      objects: parts.map(({ mesh, material = '' }) => ({
        type: 'mesh',
        ...mesh,
        ...(material && { name: material }),
        ...(found.has(material) && { material: keyOf(material) }),
      })),
    },
    warnings,
    locate: ({ message }) => ({ file, message }),
    afterValidation: deferNormals,
    resolve: (url) => images.get(url) ?? resource.sibling(url),
  };
}
