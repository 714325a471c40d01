// Reads a model file (OBJ, PLY, STL or glTF) as a scene, or as the control mesh of a subdivision surface.
import { formatProblem } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { Task } from '../core/task.js';
import type { ObjectDescription } from '../scene/object-schema.js';
import { MIN_WORKER_BYTES, runOnWorker } from './background/run-on-worker.js';
import { withPointsAndLines } from './beside-surfaces.js';
import { baseName, MODEL_EXTENSIONS } from './file-names.js';
import { readKnownFile, type KnownFile } from './formats.js';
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

/** Reads a file's vertices and polygons without triangulating them, for a subdivision surface. */
export async function readControlMesh(given: Resource, warnings: string[], task: Task): Promise<ControlMesh> {
  const { resource, bytes, format, ...file } = await readKnownFile(given, MESH_EXTENSIONS, task);
  const polygons = await task.run(parsePolygons(bytes, resource.name, format));
  for (const warning of [...file.warnings, ...polygons.warnings]) warnings.push(warning);
  return controlMeshOf(polygons);
}

/** Parses a large file on a worker. A small file, or any file if no worker can run, is parsed in time slices. */
async function parseInBackground(request: MeshRequest, task: Task): Promise<ParsedMeshes> {
  const isLarge = request.bytes.length >= MIN_WORKER_BYTES;
  const parsed = isLarge ? await runOnWorker<ParsedMeshes>(loadScript, request, task) : undefined;
  return parsed ?? task.run(parseMeshes(request));
}

export async function readModel(resource: Resource, options: ModelOptions, task: Task): Promise<ParsedModel> {
  const file = await readKnownFile(resource, MODEL_EXTENSIONS, task);
  const model = await parseModel(file, options, task);
  model.warnings.unshift(...file.warnings);
  return model;
}

export async function parseModel(
  { resource, bytes, format }: KnownFile,
  options: ModelOptions,
  task: Task,
): Promise<ParsedModel> {
  const file = resource.name;
  if (!MESH_EXTENSIONS.includes(format)) return (await loadGltf()).readGltf(bytes, resource, options, task);
  refuseGltfPose(options, file);

  const { meshes, loose, unfinished, libraries, textures, warnings } = await parseInBackground(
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
  const materialNames =
    options.withMaterials && format === 'obj' ? meshes.flatMap(({ material }) => material ?? []) : [];
  const found = await readMaterials(
    resource,
    materialNames.length > 0 ? libraries : [],
    materialNames,
    imageUrlOf,
    warnings,
    task,
  );
  for (const [name, path] of options.withMaterials ? (textures ?? []) : [])
    found.set(name, { type: 'diffuse', texture: imageUrlOf(resource, path) });

  const keyOf = (name: string) => `${baseName(file)}#${name}`;
  const surfaces = meshes.map(({ mesh, material = '', ...parts }): ObjectDescription => {
    const name = material || (!parts.partIds && parts.partNames?.[0]);
    return {
      type: 'mesh',
      ...mesh,
      ...parts,
      ...(name && { name }),
      ...(found.has(material) && { material: keyOf(material) }),
    };
  });
  return {
    description: {
      materials: Object.fromEntries([...found].map(([name, material]) => [keyOf(name), material])),
      ...withPointsAndLines(surfaces, loose, (message) => warnings.push(formatProblem({ file, message }))),
    },
    warnings,
    locate: ({ message }) => ({ file, message }),
    afterValidation: deferNormals,
    resolve: (url) => images.get(url) ?? resource.sibling(url),
  };
}
