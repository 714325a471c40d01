// Gives a primitive the tangents that its normal maps and anisotropy were made for.
import { onDemand } from '../../core/on-demand.js';
import { awaited, type Coroutine } from '../../core/task.js';
import { isRecord } from '../../core/validation.js';
import type { MaterialDescription } from '../../scene/material-schema.js';
import type { GltfMesh } from './primitives.js';
import type { GltfSource } from './source.js';

const loadGenerator = onDemand(() => import('meshoptimizer/tangents'));

/** Resolves to undefined where WebAssembly cannot run. */
async function startGenerator() {
  const { MeshoptTangents } = await loadGenerator();
  if (!MeshoptTangents.supported) return undefined;
  return MeshoptTangents.ready.then(
    () => MeshoptTangents,
    () => undefined,
  );
}

export const needsTangents = (material: MaterialDescription): boolean =>
  Object.entries(material).some(([key, value]) => value && /normalTexture$|^anisotropy$/i.test(key));

/**
 * Returns a tangent for each corner of each triangle: the file's, or else that of MikkTSpace, as the specification
 * asks. None are made without the file's `material`. Being per corner, they split no vertices. A flat mesh needs none, since its uvs give the same frame.
 */
export function* cornerTangentsOf(
  { positions, indices, normals, uvs: firstUvs, furtherUvs, tangents }: GltfMesh,
  material: MaterialDescription | undefined,
  warn: GltfSource['warn'],
): Coroutine<Float32Array | undefined> {
  if (!normals) return undefined;
  if (tangents)
    return new Float32Array(4 * indices.length).map((_, at) => tangents[4 * indices[at >> 2] + (at & 3)]);
  // The specification derives the tangents from the uvs of the normal map.
  const normalMap = material && 'normalTexture' in material ? material.normalTexture : undefined;
  const uvs = [firstUvs, ...furtherUvs][
    (isRecord(normalMap) && 'uvSet' in normalMap && normalMap.uvSet) || 0
  ];
  if (!uvs || !material) return undefined;
  const generator = yield* awaited(startGenerator());
  if (!generator) warn('MikkTSpace needs WebAssembly, so each triangle takes its tangents from its own uvs');
  return generator
    ?.generateTangents(indices, new Float32Array(positions), 3, normals, 3, uvs, 2, [
      'Compatible',
      'ZeroFallback',
    ])
    .map((value) => (Number.isFinite(value) ? value : 0));
}
