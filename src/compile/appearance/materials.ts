// Packs the scene's materials into material records, with their textures and albedo tables.
import type { NumberRange } from '../../core/math/interval.js';
import { clamp, radians } from '../../core/math/scalar.js';
import { add, clampMax, magnitude, multiply, scale, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { WordList } from '../../core/words.js';
import type { RenderSpace } from '../../geometry/world.js';
import { linearColor } from '../../scene/color.js';
import type { Material, TextureSlots } from '../../scene/material-schema.js';
import type { Texture } from '../../scene/texture-schema.js';
import { AlbedoTables } from './albedos.js';
import { MATERIAL, MATERIAL_FLAG, type Features } from './layout.js';
import { anisotropicAlbedos, sheenAlbedos } from './lobe-albedos.js';
import { parametersOf, SLOT, SLOT_KEYS } from './material-parameters.js';
import type { TexelStore } from './texel-store.js';
import { addTexture, meanOfTexture } from './textures.js';

/** The grey of a material that has neither a colour nor a texture. The other types are white. */
const DEFAULT_GRAYS: Partial<Record<Material['type'], number>> = { diffuse: 0.6, phong: 0.6, metal: 0.9 };
/** Rough glass keeps its index this far from 1. At 1 no microfacet bends a ray, and the pdf is infinite. */
const MIN_ROUGH_IOR_OFFSET = 0.005;
/** Keeps products of the emission finite in f32. */
const MAX_EMISSION = 1e24;
/** A film of this many nanometres has long lost its colours. The limit keeps its phase finite in f32. */
const MAX_FILM_THICKNESS = 1e5;
/** The slots whose images are sRGB by default. */
const COLOR_SLOTS = [SLOT.texture, SLOT.emissiveTexture, SLOT.specularColorTexture, SLOT.sheenColorTexture];

const emitsColor = ({ type }: Material) => type === 'emissive' || type === 'unlit';

/** Returns the emitted radiance before any texture. That of an unlit material undoes the scene's exposure. */
function emissionOf(material: Material, exposure: number): Vec3 {
  if (material.type === 'unlit') return scale(linearColor(material.color ?? [1, 1, 1]), 2 ** -exposure);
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

/** Returns the colours of a material's specular reflection and of its sheen. */
function layerColorsOf(material: Material): { specularColor: Vec3; sheenColor: Vec3 } {
  const { specularColor, sheenColor } = material.type === 'pbr' ? material : {};
  return {
    specularColor: linearColor(specularColor ?? splat(1)),
    sheenColor: clampMax(linearColor(sheenColor ?? splat(0)), 1),
  };
}

function isTinted(material: Material): boolean {
  if (material.type !== 'pbr') return false;
  const { specular, specularTexture, specularColorTexture, transmission, iridescence = 0 } = material;
  return (
    iridescence > 0 ||
    specularColorTexture !== undefined ||
    layerColorsOf(material).specularColor.some((channel) => channel !== 1) ||
    (transmission > 0 && (specular < 1 || specularTexture !== undefined))
  );
}

/** `lobes` tells which lobes the material has besides the diffuse one. */
function flagsOf(material: Material, lobes: Partial<Features>): number {
  const { type, alpha, alphaMode = alpha < 1 ? 'blend' : 'opaque' } = material;
  const isThin = type === 'pbr' && material.thickness === 0;
  // A ray that has entered solid glass must find its way out.
  const side = lobes.glass && !isThin ? 'both' : material.side;
  const isSet: Record<keyof typeof MATERIAL_FLAG, boolean> = {
    PHONG: type === 'phong',
    THIN: isThin,
    THIN_GLASS: isThin && lobes.glass === true,
    MASK: alphaMode === 'mask',
    BLEND: alphaMode === 'blend',
    EMITS_COLOR: emitsColor(material),
    FRONT_ONLY: side === 'front',
    BACK_ONLY: side === 'back',
    TINTED: lobes.specularTint === true,
    SHEEN: lobes.sheen === true,
    ANISOTROPIC: lobes.anisotropy === true,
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
  exposure: number,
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
    const layerColors = layerColorsOf(material);
    const lobes = {
      gloss: metallic + specular > 0,
      glass: transmission > 0,
      coat: clearcoat > 0,
      phong: type === 'phong',
      specularTint: isTinted(material),
      sheen: magnitude(layerColors.sheenColor) > 0,
      iridescence: parameters.iridescence > 0,
      anisotropy: parameters.anisotropy > 0,
      dispersion: parameters.dispersion > 0 && transmission > 0,
    };
    const [emission, flags] = [emissionOf(material, exposure), flagsOf(material, lobes)];

    // Pack the textures.
    const emissionKey = emitsColor(material) ? 'texture' : 'emissiveTexture';
    const textureAt = SLOT_KEYS.map(() => 0);
    let textureMask = 0;
    let meanEmission = emission;
    for (const [slot, key] of SLOT_KEYS.entries()) {
      const texture = slots[key];
      if (!texture) continue;
      textureAt[slot] = addTexture(table, store, texture, COLOR_SLOTS.includes(slot), renderSpace);
      textureMask |= 1 << slot;
      if (key !== emissionKey || type === 'unlit') continue;
      // A little is added to the mean, so that light sampling still chooses an image with only a few bright texels.
      const mean = yield* meanOfTexture(table, store, textureAt[slot]);
      meanEmission = multiply(emission, add(mean, splat(1e-3)));
    }

    // Tabulate the albedos that the rough lobes need. A texture can lower a roughness to any value down to 0.
    const rangeOf = (max: number, texture?: Texture): NumberRange => [texture ? 0 : max, max];
    const roughnessRange = rangeOf(roughness, slots.metallicRoughnessTexture);
    if (slots.glossinessTexture) roughnessRange[1] = 1;
    const isRough = roughnessRange[1] > 0;
    if (isRough) mirrorAlbedosAt = yield* albedos.cover(0, roughnessRange);
    if (clearcoatRoughness > 0)
      mirrorAlbedosAt = yield* albedos.cover(0, rangeOf(clearcoatRoughness, slots.clearcoatRoughnessTexture));
    let glassAlbedosAt = 0;
    if (isRough && transmission > 0) {
      if (Math.abs(parameters.ior - 1) < MIN_ROUGH_IOR_OFFSET) parameters.ior = 1 + MIN_ROUGH_IOR_OFFSET;
      glassAlbedosAt = yield* albedos.cover(parameters.ior, roughnessRange);
    }

    const sheenAlbedosAt = lobes.sheen ? yield* albedos.include(sheenAlbedos) : 0;
    const anisotropicAlbedosAt = lobes.anisotropy ? yield* albedos.include(anisotropicAlbedos) : 0;

    const thinnest = Math.min(parameters.iridescenceThicknessMin, MAX_FILM_THICKNESS);
    parameters.iridescenceThicknessMin = thinnest;
    parameters.iridescenceThickness =
      Math.min(parameters.iridescenceThickness, MAX_FILM_THICKNESS) - thinnest;
    parameters.anisotropyRotation = radians(parameters.anisotropyRotation % 180);
    const at = index * MATERIAL.words;
    MATERIAL.write(table, at, parameters);
    MATERIAL.write(table, at, {
      color: linearColor(emitsColor(material) ? [1, 1, 1] : (color ?? [1, 1, 1])),
      defaultGray: (color ?? slots.texture) ? 1 : (DEFAULT_GRAYS[type] ?? 1),
      emission: clampMax(emission, MAX_EMISSION),
      flags,
      absorption: absorptionOf(material, renderSpace),
      glassAlbedosAt,
      ...layerColors,
      sheenAlbedosAt,
      anisotropicAlbedosAt,
      textureMask,
      textureAt,
    });

    const kinds = SLOT_KEYS.map((key) => slots[key]?.type);
    const cutouts = (flags & (MATERIAL_FLAG.MASK | MATERIAL_FLAG.BLEND)) !== 0;
    summaries.push({
      // An unlit surface stands for one that has been lit, so it is not among the lights.
      radiance: type === 'unlit' ? 0 : (meanEmission[0] + meanEmission[1] + meanEmission[2]) / 3,
      isEmissionUniform: !slots[emissionKey] && !cutouts,
      uses: {
        images: kinds.includes('image'),
        patterns: kinds.includes('checker') || kinds.includes('noise'),
        uvSets: SLOT_KEYS.some((key) => slots[key]?.type !== 'noise' && slots[key]?.uvSet),
        normalMaps: (slots.normalTexture ?? slots.clearcoatNormalTexture) !== undefined,
        culling: (flags & (MATERIAL_FLAG.FRONT_ONLY | MATERIAL_FLAG.BACK_ONLY)) !== 0,
        cutouts,
        blending: (flags & MATERIAL_FLAG.BLEND) !== 0,
        thinGlass: (flags & MATERIAL_FLAG.THIN_GLASS) !== 0,
        ...lobes,
      },
    });
  }
  return { summaries, mirrorAlbedosAt };
}
