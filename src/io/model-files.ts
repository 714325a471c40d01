// Reads a model file (OBJ, PLY, STL or glTF) as a scene, or as the control mesh of a subdivision surface.
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import { MIN_WORKER_BYTES, runOnWorker } from './background/run-on-worker.js';
import { readContent } from './content.js';
import { baseName, MODEL_EXTENSIONS } from './file-names.js';
import { formatOf } from './formats.js';
import { deferNormals, registerUnfinished } from './meshes/deferring.js';
import { readMaterials } from './meshes/mtl.js';
import { parseMeshes, parsePolygons, type MeshRequest, type ParsedMeshes } from './meshes/parse.js';
import { controlMeshOf, type ControlMesh } from './meshes/polygons.js';
import { refuseGltfPose } from './model-pose.js';
import type { ModelOptions, ParsedModel } from './parsed-scene.js';
import { resolveModelPath, type Resource } from './resource.js';

const loadGltf = onDemand(() => import('./gltf/read.js'));
const loadScript = onDemand(() => import('./meshes/worker.js?script'));

const MESH_EXTENSIONS = ['obj', 'ply', 'stl'];

/** A file that has been read, and whose format is known. */
interface ModelFile {
  resource: Resource;
  bytes: Uint8Array;
  format: string;
}

async function readFile(resource: Resource, formats: string[], task: Task): Promise<ModelFile> {
  const bytes = await readContent(resource, task);
  return { resource, bytes, format: await formatOf(bytes, resource.name, formats) };
}

/** Reads a file's vertices and polygons without triangulating them, for a subdivision surface. */
export async function readControlMesh(resource: Resource, task: Task): Promise<ControlMesh> {
  const { bytes, format } = await readFile(resource, MESH_EXTENSIONS, task);
  return controlMeshOf(await task.run(parsePolygons(bytes, resource.name, format)));
}

/** Parses a large file on a worker. A small file, or any file if no worker can run, is parsed in time slices. */
async function parseInBackground(request: MeshRequest, task: Task): Promise<ParsedMeshes> {
  const isLarge = request.bytes.length >= MIN_WORKER_BYTES;
  const parsed = isLarge ? await runOnWorker<ParsedMeshes>(loadScript, request, task) : undefined;
  return parsed ?? task.run(parseMeshes(request));
}

export async function readModel(resource: Resource, options: ModelOptions, task: Task): Promise<ParsedModel> {
  return parseModel(await readFile(resource, MODEL_EXTENSIONS, task), options, task);
}

export async function parseModel(
  { resource, bytes, format }: ModelFile,
  options: ModelOptions,
  task: Task,
): Promise<ParsedModel> {
  const file = resource.name;
  if (!MESH_EXTENSIONS.includes(format)) return (await loadGltf()).readGltf(bytes, resource, options, task);
  refuseGltfPose(options, file);

  const { meshes, unfinished, libraries, texture, warnings } = await parseInBackground(
    { bytes, file, format, ...options },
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
  const materialNames = options.withMaterials ? meshes.flatMap(({ material }) => material ?? []) : [];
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
      objects: meshes.map(({ mesh, material = '', ...parts }) => {
        const name = material || (!parts.partIds && parts.partNames?.[0]);
        return {
          type: 'mesh',
          ...mesh,
          ...parts,
          ...(name && { name }),
          ...(found.has(material) && { material: keyOf(material) }),
        };
      }),
    },
    warnings,
    locate: ({ message }) => ({ file, message }),
    afterValidation: deferNormals,
    resolve: (url) => images.get(url) ?? resource.sibling(url),
  };
}
