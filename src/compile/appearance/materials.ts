// Packs the scene's materials into material records, with their textures and albedo tables.
import type { NumberRange } from '../../core/math/interval.js';
import { clamp } from '../../core/math/scalar.js';
import { add, clampMax, multiply, scale, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { WordList } from '../../core/words.js';
import type { RenderSpace } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import type { Material, TextureSlots } from '../../scene/material-schema.js';
import type { Texture } from '../../scene/texture-schema.js';
import { AlbedoTables } from './albedos.js';
import { MATERIAL, MATERIAL_FLAG, type Features } from './layout.js';
import { parametersOf, SLOT, SLOT_KEYS } from './material-parameters.js';
import type { TexelStore } from './texel-store.js';
import { addTexture, meanOfTexture } from './textures.js';

/** The grey of a material that has neither a colour nor a texture. The other types are white. */
const DEFAULT_GRAYS: Partial<Record<Material['type'], number>> = { diffuse: 0.6, phong: 0.6, metal: 0.9 };
/** Rough glass keeps its index this far from 1. At 1 no microfacet bends a ray, and the pdf is infinite. */
const MIN_ROUGH_IOR_OFFSET = 0.005;
/** Keeps products of the emission finite in f32. */
const MAX_EMISSION = 1e24;

/** Returns the emitted radiance before any texture. */
function emissionOf(material: Material): Vec3 {
  if (material.type === 'emissive')
    return scale(linearColor(material.color ?? [1, 1, 1]), material.intensity);
  return scale(
    linearColor(material.emissive ?? splat(material.emissiveTexture ? 1 : 0)),
    material.emissiveStrength,
  );
}

/** Returns the absorption coefficient per unit of render space, by the Beer-Lambert law. */
function absorptionOf(material: Material, renderSpace: RenderSpace): Vec3 {
  if (!('attenuationColor' in material)) return [0, 0, 0];
  const distance = material.attenuationDistance * renderSpace.scale;
  return linearColor(material.attenuationColor).map((transmittance) =>
    clamp(-Math.log(Math.max(transmittance, 1e-30)) / distance, 0, 1e18),
  ) as Vec3;
}

/** `lobes` tells which lobes the material has besides the diffuse one. */
function flagsOf(material: Material, lobes: Partial<Features>): number {
  const { type, alpha, alphaMode = alpha < 1 ? 'blend' : 'opaque' } = material;
  const isSet: Record<keyof typeof MATERIAL_FLAG, boolean> = {
    PHONG: type === 'phong',
    THIN: type === 'pbr' && material.thickness === 0,
    MASK: alphaMode === 'mask',
    BLEND: alphaMode === 'blend',
    EMITS_COLOR: type === 'emissive',
    DIFFUSE_ONLY: !Object.values(lobes).includes(true),
  };
  return Object.entries(MATERIAL_FLAG).reduce(
    (flags, [name, bit]) => flags + bit * +isSet[name as keyof typeof isSet],
    0,
  );
}

/** The facts about one material that the list of emitters and the choice of kernel depend on. */
export interface MaterialSummary {
  /** The emitted radiance, averaged over the channels and over the texture. */
  radiance: number;
  isEmissionUniform: boolean;
  uses: Partial<Features>;
}

/** `table` must be empty, because material number n has to start at n * MATERIAL.words. */
export function* addMaterials(
  table: WordList,
  materials: readonly Material[],
  store: TexelStore,
  renderSpace: RenderSpace,
): Coroutine<{ summaries: MaterialSummary[]; mirrorAlbedosAt: number }> {
  table.allocate(materials.length * MATERIAL.words);
  const albedos = new AlbedoTables(table);
  const summaries: MaterialSummary[] = [];
  let mirrorAlbedosAt = 0;
  for (const [index, material] of materials.entries()) {
    const { type, color } = material;
    const slots: TextureSlots = material;
    const parameters = parametersOf(material);
    const { metallic, roughness, specular, transmission, clearcoat, clearcoatRoughness } = parameters;
    const lobes = {
      gloss: metallic + specular > 0,
      glass: transmission > 0,
      coat: clearcoat > 0,
      phong: type === 'phong',
    };
    const [emission, flags] = [emissionOf(material), flagsOf(material, lobes)];

    // Pack the textures.
    const emissionKey = type === 'emissive' ? 'texture' : 'emissiveTexture';
    const textureAt = SLOT_KEYS.map(() => 0);
    let textureMask = 0;
    let meanEmission = emission;
    for (const [slot, key] of SLOT_KEYS.entries()) {
      const texture = slots[key];
      if (!texture) continue;
      const isColorSlot = slot === SLOT.texture || slot === SLOT.emissiveTexture;
      textureAt[slot] = addTexture(table, store, texture, isColorSlot, renderSpace);
      textureMask |= 1 << slot;
      if (key !== emissionKey) continue;
      // A little is added to the mean, so that light sampling still chooses an image with only a few bright texels.
      const mean = yield* meanOfTexture(table, store, textureAt[slot]);
      meanEmission = multiply(emission, add(mean, splat(1e-3)));
    }

    // Tabulate the albedos that the rough lobes need. A texture can lower a roughness to any value down to 0.
    const rangeOf = (max: number, texture?: Texture): NumberRange => [texture ? 0 : max, max];
    const roughnessRange = rangeOf(roughness, slots.metallicRoughnessTexture);
    if (roughness > 0) mirrorAlbedosAt = yield* albedos.cover(0, roughnessRange);
    if (clearcoatRoughness > 0)
      mirrorAlbedosAt = yield* albedos.cover(0, rangeOf(clearcoatRoughness, slots.clearcoatRoughnessTexture));
    let glassAlbedosAt = 0;
    if (roughness > 0 && transmission > 0) {
      if (Math.abs(parameters.ior - 1) < MIN_ROUGH_IOR_OFFSET) parameters.ior = 1 + MIN_ROUGH_IOR_OFFSET;
      glassAlbedosAt = yield* albedos.cover(parameters.ior, roughnessRange);
    }

    const at = index * MATERIAL.words;
    MATERIAL.write(table, at, parameters);
    MATERIAL.write(table, at, {
      color: linearColor(type === 'emissive' ? [1, 1, 1] : (color ?? [1, 1, 1])),
      defaultGray: (color ?? slots.texture) ? 1 : (DEFAULT_GRAYS[type] ?? 1),
      emission: clampMax(emission, MAX_EMISSION),
      flags,
      absorption: absorptionOf(material, renderSpace),
      glassAlbedosAt,
      textureMask,
      textureAt,
    });

    const kinds = SLOT_KEYS.map((key) => slots[key]?.type);
    const cutouts = (flags & (MATERIAL_FLAG.MASK | MATERIAL_FLAG.BLEND)) !== 0;
    summaries.push({
      radiance: (meanEmission[0] + meanEmission[1] + meanEmission[2]) / 3,
      isEmissionUniform: !slots[emissionKey] && !cutouts,
      uses: {
        images: kinds.includes('image'),
        patterns: kinds.includes('checker') || kinds.includes('noise'),
        normalMaps: slots.normalTexture !== undefined,
        cutouts,
        ...lobes,
      },
    });
  }
  return { summaries, mirrorAlbedosAt };
}
