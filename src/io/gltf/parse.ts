// Parses a .gltf or .glb file through glTF-Transform, on a worker or on the calling thread.
import { GLB_BUFFER, Logger, WebIO, type Document, type GLTF } from '@gltf-transform/core';
import * as extensions from '@gltf-transform/extensions';
import { CellwalkError, formatProblem, messageOf, problemError } from '../../core/errors.js';
import { quote } from '../../core/format.js';
import { onDemand } from '../../core/on-demand.js';
import { Task, type Coroutine } from '../../core/task.js';
import { describeValue } from '../../core/validation.js';
import type { SceneDescription } from '../../scene/schema.js';
import type { ReadReference } from '../background/messages.js';
import { fileError, recoverableMessage } from '../file-errors.js';
import { parseJson } from '../json.js';
import type { Unfinished } from '../meshes/finish.js';
import type { MeshRequest } from '../meshes/parse.js';
import type { ModelContents, NodeTree } from '../parsed-scene.js';
import { requireWebAssembly } from '../wasm.js';
import { listAnimations } from './animations.js';
import { splitContainer } from './container.js';
import { describerOf, type PosedDocument } from './describe.js';
import { VISIBILITY } from './nodes.js';
import { warnOfUnknownKeys } from './unused.js';
import { checkRanges, validateGltf, type ValidatedGltf } from './validate.js';
import { listVariants, VARIANTS } from './variants.js';

const loadDraco = onDemand(() => import('./draco.js'));
const loadMeshopt = onDemand(() => import('meshoptimizer/decoder'));

/** The extensions that need a decoder, and the key under which glTF-Transform looks for each. */
const DECODERS = [
  {
    extension: extensions.KHRDracoMeshCompression.EXTENSION_NAME,
    name: 'Draco compression',
    key: 'draco3d.decoder',
    load: async () => (await loadDraco()).dracoDecoder(),
  },
  {
    extension: extensions.EXTMeshoptCompression.EXTENSION_NAME,
    name: 'meshopt compression',
    key: 'meshopt.decoder',
    load: async () => {
      const { MeshoptDecoder } = await loadMeshopt();
      await MeshoptDecoder.ready;
      return MeshoptDecoder;
    },
  },
];

const SUPPORTED = [
  extensions.EXTMeshGPUInstancing,
  extensions.EXTMeshoptCompression,
  extensions.EXTTextureWebP,
  extensions.KHRDracoMeshCompression,
  extensions.KHRLightsPunctual,
  extensions.KHRMaterialsAnisotropy,
  extensions.KHRMaterialsClearcoat,
  extensions.KHRMaterialsDispersion,
  extensions.KHRMaterialsEmissiveStrength,
  extensions.KHRMaterialsIOR,
  extensions.KHRMaterialsIridescence,
  extensions.KHRMaterialsPBRSpecularGlossiness,
  extensions.KHRMaterialsSheen,
  extensions.KHRMaterialsSpecular,
  extensions.KHRMaterialsTransmission,
  extensions.KHRMaterialsUnlit,
  extensions.KHRMaterialsVolume,
  extensions.KHRMeshQuantization,
  extensions.KHRTextureBasisu,
  extensions.KHRTextureTransform,
];

/** The extensions that are read from the JSON, without glTF-Transform. */
const READ_DIRECTLY = [VARIANTS, VISIBILITY];

const isUnsupported = (name: string) =>
  !READ_DIRECTLY.includes(name) && !SUPPORTED.some(({ EXTENSION_NAME }) => EXTENSION_NAME === name);

export interface ParsedGltf {
  /** The `url` of a texture is its image's index. */
  description: SceneDescription;
  /** The URI of each image, or its bytes if it is embedded. */
  images: (string | Uint8Array)[];
  unfinished: Unfinished[];
  contents: ModelContents;
  tree: NodeTree;
  warnings: string[];
  /** With `staysOpen`, this describes the file at another time. A worker cannot return it. */
  describe?: (time: number) => Coroutine<PosedDocument>;
}

export async function parseGltf(
  { bytes, file, ...options }: Omit<MeshRequest, 'format'>,
  task: Task,
  read: ReadReference,
): Promise<ParsedGltf> {
  // Parse and validate the JSON.
  const { text, binary } = splitContainer(bytes, file);
  const { description, locate, warnings } = await task.part(0, 0).run(parseJson(text, file));
  const json = (description ?? {}) as Partial<GLTF.IGLTF>;
  const version = json.asset?.version;
  if (!String(version).startsWith('2'))
    throw fileError(
      file,
      `expected glTF 2 in asset.version, found ${describeValue(version)}`,
      'unsupported-format',
    );
  const gltf = validateGltf(json, locate);
  const [unsupported, ignored] = [
    gltf.extensionsRequired.filter(isUnsupported),
    gltf.extensionsUsed.filter(isUnsupported),
  ];
  if (unsupported.length > 0)
    throw fileError(
      file,
      `it requires the unsupported extension ${unsupported.map(quote).join(', ')}`,
      'unsupported-format',
    );
  const warned = new Set<string>();
  const warn = (message: string) => {
    if (!warned.has(message)) warnings.push(formatProblem({ file, message }));
    warned.add(message);
  };
  warnOfUnknownKeys(json, [...gltf.extensionsUsed, ...READ_DIRECTLY], warn);
  for (const name of ignored) warn(`the extension ${quote(name)} is ignored`);

  // Read the buffers. The images are only located here, and are read later if a material uses them.
  const buffers: Uint8Array[] = [];
  for (const [index, { uri }] of gltf.buffers.entries()) {
    try {
      buffers.push(uri === undefined ? (binary ?? new Uint8Array()) : await task.wait(read(uri)));
    } catch (error) {
      throw problemError(
        [locate({ path: ['buffers', index, 'uri'], message: recoverableMessage(error, task) })],
        (error as CellwalkError).code,
      );
    }
  }
  checkRanges(
    gltf,
    buffers.map(({ length }) => length),
    locate,
  );
  const images = gltf.images.map(({ uri, bufferView }, index) => {
    if (bufferView === undefined) return uri ?? `image ${index}`;
    const { buffer, byteOffset, byteLength } = gltf.bufferViews[bufferView];
    return buffers[buffer].subarray(byteOffset, byteOffset + byteLength);
  });

  // Decode the geometry, and convert the document.
  const document = await task.wait(documentOf(json, gltf, buffers, file));
  const source = { file, json, accessors: document.getRoot().listAccessors(), warn };
  const describe = describerOf(document, source, options);
  const { description: described, tree, unfinished } = await task.run(describe(options.time));
  const contents = { animations: listAnimations(source), variants: listVariants(source) };
  return {
    description: described,
    images,
    unfinished,
    contents,
    tree,
    warnings,
    ...(options.staysOpen && { describe }),
  };
}

/**
 * Builds the glTF-Transform document. Each image gets its index as its URI, and no bytes, so that only the
 * images in use are ever read.
 */
async function documentOf(
  json: Partial<GLTF.IGLTF>,
  { extensionsUsed, images }: ValidatedGltf,
  buffers: Uint8Array[],
  file: string,
): Promise<Document> {
  const io = new WebIO().setLogger(new Logger(Logger.Verbosity.SILENT)).registerExtensions(SUPPORTED);
  const dependencies: Record<string, unknown> = {};
  for (const { extension, name, key, load } of DECODERS) {
    if (!extensionsUsed.includes(extension)) continue;
    await requireWebAssembly(name, file);
    dependencies[key] = await load().catch((error: unknown) => {
      if (error instanceof CellwalkError) throw error;
      throw fileError(
        file,
        `the decoder for ${name} cannot start (${messageOf(error)})`,
        'unsupported-format',
      );
    });
  }
  io.registerDependencies(dependencies);
  const keyOf = (index: number) => (json.buffers?.[index].uri === undefined ? GLB_BUFFER : `buffer ${index}`);
  try {
    return await io.readJSON({
      json: {
        ...json,
        asset: { version: '2.0' },
        extensionsRequired: json.extensionsRequired?.filter((name) => !READ_DIRECTLY.includes(name)),
        animations: [],
        skins: [],
        // Without a zfar a camera sees to infinity, but glTF-Transform would assume 100.
        cameras: json.cameras?.map(({ perspective, ...camera }) => ({
          ...camera,
          perspective: perspective && { zfar: Infinity, ...perspective },
        })),
        buffers: json.buffers?.map((buffer, index) =>
          buffer.uri === undefined ? buffer : { ...buffer, uri: keyOf(index) },
        ),
        images: images.map((_, index) => ({ uri: String(index) })),
      },
      // Each buffer is copied, so that a typed array within it is aligned and cannot extend past its end.
      resources: Object.fromEntries(buffers.map((buffer, index) => [keyOf(index), new Uint8Array(buffer)])),
    });
  } catch (error) {
    throw fileError(file, `this glTF file is damaged (${messageOf(error)})`);
  }
}
