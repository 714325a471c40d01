// Validates a glTF file before glTF-Transform, which trusts its input, reads it. Errors then have a position
// in the file, and a false count cannot cause a huge allocation.
import * as z from 'zod/mini';
import { problemError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { validate, type Path } from '../../core/validation.js';
import type { Locator } from '../../scene/validate-scene.js';
import { refuse } from '../../scene/values.js';

/** The size in bytes of each `componentType`. */
const COMPONENT_BYTES = new Map([
  [5120, 1],
  [5121, 1],
  [5122, 2],
  [5123, 2],
  [5125, 4],
  [5126, 4],
]);
/** The number of components of each accessor `type`. */
const COMPONENT_COUNTS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };
/** No real file grows by more than this factor through decompression or zero-filled accessors. */
const MAX_EXPANSION = 1000;

const TOP_LEVEL_ARRAYS = [
  'accessors',
  'buffers',
  'bufferViews',
  'cameras',
  'images',
  'materials',
  'meshes',
  'nodes',
  'samplers',
  'scenes',
  'textures',
] as const;

/** Returns the schema of the checked parts of a file. `counts` holds the length of each top-level array. */
function gltfSchema(counts: Record<string, number>) {
  const nonNegativeInt = z.int().check(z.gte(0));
  const indexOf = (list: (typeof TOP_LEVEL_ARRAYS)[number]) =>
    nonNegativeInt.check(
      z.superRefine((index, context) => {
        if (index >= counts[list])
          refuse(context, [], `index ${index} is out of range: "${list}" has ${counts[list]}`);
      }),
    );
  const extensions = z.optional(z.record(z.string(), z.object({})));
  const listOf = <Shape extends z.core.$ZodShape>(shape: Shape) =>
    z._default(z.array(z.object({ name: z.optional(z.string()), extensions, ...shape })), []);
  const numbers = (length: number) => z.optional(z.array(z.number()).check(z.length(length)));
  const componentType = z.literal([...COMPONENT_BYTES.keys()]);
  const viewOffset = { bufferView: indexOf('bufferViews'), byteOffset: z._default(nonNegativeInt, 0) };
  const range = {
    buffer: indexOf('buffers'),
    byteOffset: z._default(nonNegativeInt, 0),
    byteLength: nonNegativeInt,
    byteStride: z.optional(nonNegativeInt),
  };
  const meshopt = z.optional(z.object({ ...range, count: nonNegativeInt }));
  const textureInfo = z.optional(
    z.object({ index: indexOf('textures'), extensions, scale: z.optional(z.number()) }),
  );
  return z.object({
    extensionsUsed: z._default(z.array(z.string()), []),
    extensionsRequired: z._default(z.array(z.string()), []),
    scene: z.optional(indexOf('scenes')),
    scenes: listOf({ nodes: z._default(z.array(indexOf('nodes')), []) }),
    nodes: listOf({
      children: z._default(z.array(indexOf('nodes')), []),
      mesh: z.optional(indexOf('meshes')),
      camera: z.optional(indexOf('cameras')),
      matrix: numbers(16),
      translation: numbers(3),
      rotation: numbers(4),
      scale: numbers(3),
    }),
    meshes: listOf({
      primitives: listOf({
        attributes: z.record(z.string(), indexOf('accessors')),
        indices: z.optional(indexOf('accessors')),
        material: z.optional(indexOf('materials')),
        mode: z.optional(nonNegativeInt.check(z.lte(6))),
      }),
    }),
    accessors: listOf({
      ...viewOffset,
      bufferView: z.optional(viewOffset.bufferView),
      componentType,
      count: nonNegativeInt,
      type: z.enum(Object.keys(COMPONENT_COUNTS) as (keyof typeof COMPONENT_COUNTS)[]),
      sparse: z.optional(
        z.object({
          count: nonNegativeInt,
          indices: z.object({ ...viewOffset, componentType }),
          values: z.object(viewOffset),
        }),
      ),
    }),
    bufferViews: listOf({
      ...range,
      extensions: z.optional(
        z.object({ EXT_meshopt_compression: meshopt, KHR_meshopt_compression: meshopt }),
      ),
    }),
    buffers: listOf({ uri: z.optional(z.string()), byteLength: nonNegativeInt }),
    images: listOf({ uri: z.optional(z.string()), bufferView: z.optional(viewOffset.bufferView) }),
    textures: listOf({ source: z.optional(indexOf('images')), sampler: z.optional(indexOf('samplers')) }),
    materials: listOf({
      pbrMetallicRoughness: z.optional(
        z.object({
          baseColorFactor: numbers(4),
          baseColorTexture: textureInfo,
          metallicRoughnessTexture: textureInfo,
          metallicFactor: z.optional(z.number()),
          roughnessFactor: z.optional(z.number()),
        }),
      ),
      normalTexture: textureInfo,
      emissiveTexture: textureInfo,
      emissiveFactor: numbers(3),
    }),
  });
}

export type ValidatedGltf = z.output<ReturnType<typeof gltfSchema>>;

/** Checks types and indices, and that the nodes form trees. */
export function validateGltf(json: Partial<Record<string, unknown>>, locate: Locator): ValidatedGltf {
  const counts = Object.fromEntries(
    TOP_LEVEL_ARRAYS.map((list) => [list, Array.isArray(json[list]) ? json[list].length : 0]),
  );
  const result = validate(gltfSchema(counts), json);
  if (result.findings) throw problemError(result.findings.map(locate));
  const { nodes } = result.value;
  const refuseChild = (parent: number, child: number, problem: string) =>
    problemError([
      locate({
        path: ['nodes', parent, 'children', nodes[parent].children.lastIndexOf(child)],
        message: `node ${child} ${problem}`,
      }),
    ]);
  const parents = new Map<number, number>();
  nodes.forEach(({ children }, parent) => {
    for (const child of children) {
      if (parents.has(child)) throw refuseChild(parent, child, 'has two parents');
      parents.set(child, parent);
    }
  });
  // Each climb stops at a node that an earlier one has passed, so that deep nesting takes linear time.
  const climbs = new Map<number, number>();
  for (const start of parents.keys()) {
    for (
      let node = start, parent;
      !climbs.has(node) && (parent = parents.get(node)) !== undefined;
      node = parent
    ) {
      climbs.set(node, start);
      if (climbs.get(parent) === start) throw refuseChild(parent, node, 'contains itself');
    }
  }
  return result.value;
}

/** Checks that each buffer view and accessor fits in its data. `sizes` holds each buffer's actual length. */
export function checkRanges(
  { bufferViews, accessors }: ValidatedGltf,
  sizes: number[],
  locate: Locator,
): void {
  const checkFits = (path: Path, needed: number, available: number) => {
    if (needed > available)
      throw problemError([
        locate({
          path,
          message: `it needs ${formatCount(needed)} bytes, but only ${formatCount(available)} are available; the file may be cut short`,
        }),
      ]);
  };
  const maxDecodedBytes = Math.min(
    MAX_EXPANSION * sizes.reduce((sum, size) => sum + size, 1024),
    LIMITS.fileBytes,
  );
  const lengths = bufferViews.map((view, index) => {
    const meshopt = view.extensions?.EXT_meshopt_compression ?? view.extensions?.KHR_meshopt_compression;
    const { buffer, byteOffset, byteLength } = meshopt ?? view;
    checkFits(['bufferViews', index], byteOffset + byteLength, sizes[buffer]);
    const length = meshopt ? meshopt.count * (meshopt.byteStride ?? 0) : byteLength;
    checkFits(['bufferViews', index], length, maxDecodedBytes);
    return length;
  });
  accessors.forEach(({ bufferView, byteOffset, componentType, count, type, sparse }, index) => {
    const size = COMPONENT_COUNTS[type] * (COMPONENT_BYTES.get(componentType) ?? 0);
    const path = ['accessors', index];
    if (bufferView === undefined) checkFits(path, size * count, maxDecodedBytes);
    else
      checkFits(
        path,
        byteOffset + Math.max(bufferViews[bufferView].byteStride ?? 0, size) * (count - 1) + size,
        lengths[bufferView],
      );
    if (!sparse) return;
    const { indices, values } = sparse;
    checkFits(
      [...path, 'sparse'],
      indices.byteOffset + sparse.count * (COMPONENT_BYTES.get(indices.componentType) ?? 0),
      lengths[indices.bufferView],
    );
    checkFits([...path, 'sparse'], values.byteOffset + sparse.count * size, lengths[values.bufferView]);
  });
}
