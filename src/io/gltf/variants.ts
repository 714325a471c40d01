// Reads KHR_materials_variants.
import * as z from 'zod/mini';
import { formatPath, isRecord } from '../../core/validation.js';
import type { ModelPose } from '../parsed-scene.js';
import { chooseIndex } from './choose.js';
import { entriesOf, validOrSkipped, type GltfSource } from './source.js';

export const VARIANTS = 'KHR_materials_variants';

const mappingsSchema = z.optional(
  z.object({
    mappings: z.array(z.object({ material: z.int().check(z.gte(0)), variants: z.array(z.int()) })),
  }),
);

export function listVariants({ json }: GltfSource): string[] {
  const extension = json.extensions?.[VARIANTS];
  return entriesOf(isRecord(extension) && extension.variants).map((variant) =>
    isRecord(variant) && typeof variant.name === 'string' ? variant.name : '',
  );
}

/** Returns a function that gives the index of a primitive's material in the variant, if the variant replaces it. */
export function variantMaterials(
  source: GltfSource,
  { variant }: ModelPose,
): (mesh: number, primitive: number) => number | undefined {
  if (variant === undefined) return () => undefined;
  const { file, json, warn } = source;
  const chosen = chooseIndex('variant', variant, listVariants(source), file);
  return (mesh, primitive) => {
    const path = ['meshes', mesh, 'primitives', primitive, 'extensions', VARIANTS];
    const extension = json.meshes?.[mesh].primitives[primitive].extensions?.[VARIANTS];
    const material = validOrSkipped(mappingsSchema, extension, path, warn)?.mappings.find(({ variants }) =>
      variants.includes(chosen),
    )?.material;
    if (material === undefined || material < (json.materials?.length ?? 0)) return material;
    warn(`${formatPath(path)} is ignored: material ${material} does not exist`);
    return undefined;
  };
}
