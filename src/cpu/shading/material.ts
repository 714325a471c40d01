// Evaluates a material's textures at a hit.
import { MATERIAL, MATERIAL_FLAG, TEXTURE, type Appearance } from '../../compile/appearance/layout.js';
import {
  MATERIAL_PARAMETERS,
  SLOT,
  SLOT_KEYS,
  type ParameterName,
} from '../../compile/appearance/material-parameters.js';
import { sphericalDirection } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Words } from '../../core/words.js';
import { Surface } from '../surface.js';
import type { SurfaceAttributes, UvSet } from './attributes.js';
import { footprintOf, applyNormalMap, textureAt } from './textures.js';

/** A hit, with everything that its material may need. */
export class SurfaceInteraction {
  readonly surface: Surface;
  distance = 0.5;
  /** The reference of the instance that was hit, or 0. */
  instance = 0;
  /** The reference of the primitive within its TLAS or BLAS. */
  reference = 0;
  /** For a triangle, the barycentric coordinates of the hit. */
  readonly barycentrics = new Vector();
  /** What `opacityOf` returned for this hit. */
  opacity = 1;
  /** These are computed only for a material with textures or anisotropy, or in a scene with vertex colours. */
  attributes: SurfaceAttributes | undefined = undefined;
  /** The record that `evaluateMaterial` fills in. */
  readonly material: MaterialEval;

  constructor({ table, features }: Appearance) {
    this.surface = new Surface(features.images || features.patterns);
    this.material = new MaterialEvalBase(table.f32) as MaterialEval;
  }
}

class MaterialEvalBase {
  /** The offset of the material's record in the appearance table. */
  at = 0;
  flags = 0;
  readonly color = new Vector();
  readonly emission = new Vector();
  /** The shading normal, on the outer side of the surface. */
  readonly normal = new Vector();
  /** The RGBA value of each slot's texture at the hit. A slot that is not in the mask `slots` is white. */
  readonly textureValues = new Float64Array(4 * SLOT_KEYS.length).fill(1);
  slots = 0;

  /** `f32` is the appearance table. */
  constructor(readonly f32: Float32Array) {}

  /** Sets `out` to the RGB value of a slot's texture. */
  textureColor(slot: number, out: Vector): Vector {
    const values = this.textureValues;
    return out.set(values[4 * slot], values[4 * slot + 1], values[4 * slot + 2]);
  }
}

/** A material at one point, with its textures applied. It has a property for each scalar parameter, such as `roughness`. */
export type MaterialEval = MaterialEvalBase & Readonly<Record<ParameterName, number>>;

// The parameters are getters on the prototype, which V8 inlines. A loop that stored them by name at each hit would be slow.
for (const { name, texture } of MATERIAL_PARAMETERS) {
  const { offset } = MATERIAL.fields[name];
  const channel = texture ? 4 * SLOT[texture.key] + 'rgba'.indexOf(texture.channel) : 0;
  function plain(this: MaterialEvalBase) {
    return this.f32[this.at + offset];
  }
  function textured(this: MaterialEvalBase) {
    return this.f32[this.at + offset] * this.textureValues[channel];
  }
  function roughness(this: MaterialEvalBase) {
    const glossiness = this.textureValues[4 * SLOT.glossinessTexture + 3];
    return this.f32[this.at + offset] * this.textureValues[channel] * glossiness + (1 - glossiness);
  }
  const get = name === 'roughness' ? roughness : texture ? textured : plain;
  Object.defineProperty(MaterialEvalBase.prototype, name, { get });
}

/** Returns the further set of uvs that a texture uses, if the surface has that set. */
function furtherSetOf(table: Words, texture: number, { furtherUvs }: SurfaceAttributes): UvSet | undefined {
  const set = furtherUvs ? TEXTURE.uvSet(table, texture) : 0;
  return set > 0 ? furtherUvs?.[set - 1] : undefined;
}

/** Returns the gradients that give a normal map its frame: the mesh's tangents, or else those of the map's own uvs. */
const frameOf = (table: Words, normalMap: number, attributes: SurfaceAttributes) =>
  (attributes.hasTangents ? undefined : furtherSetOf(table, normalMap, attributes)?.gradients) ??
  attributes.uvGradients;

/** Sets the texture values of the hit's material. The slots in the mask `slots`, which must have textures, are looked up. */
function lookUpTextures(
  appearance: Appearance,
  { surface, attributes, material }: SurfaceInteraction,
  direction: Vector,
  width: number,
  slots: number,
): void {
  if (material.slots & ~slots) material.textureValues.fill(1);
  material.slots = slots;
  if (!slots || !attributes) return;
  const at = surface.material * MATERIAL.words;
  const footprint = footprintOf(surface.point, attributes.uvGradients, direction, width);
  for (let slot = 0; slots >> slot !== 0; slot++) {
    if (!(slots & (1 << slot))) continue;
    const texture = MATERIAL.textureAt(appearance.table, at, slot);
    const set = furtherSetOf(appearance.table, texture, attributes);
    const own = set && { ...footprintOf(surface.point, set.gradients, direction, width), uv: set.uv };
    const value = textureAt(appearance, texture, own ?? footprint);
    for (let channel = 0; channel < 4; channel++) material.textureValues[4 * slot + channel] = value[channel];
  }
}

const [tint, texel] = [new Vector(), new Vector()];

/** Fills in the interaction's `material`, and returns it. `width` is the width of the ray cone at the hit. */
export function evaluateMaterial(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  direction: Vector,
  width: number,
): MaterialEval {
  const { table } = appearance;
  const { surface, attributes, material } = interaction;
  const at = surface.material * MATERIAL.words;
  const slots = MATERIAL.textureMask(table, at);
  material.at = at;
  material.flags = MATERIAL.flags(table, at);
  MATERIAL.color(table, at, material.color);
  MATERIAL.emission(table, at, material.emission);
  material.normal.copy(surface.shadingNormal);
  if (surface.shadingNormal.dot(surface.point.normal) < 0) material.normal.scale(-1);

  if (attributes?.color) tint.set(attributes.color[0], attributes.color[1], attributes.color[2]);
  else tint.splat(MATERIAL.defaultGray(table, at));
  if (slots || material.slots) lookUpTextures(appearance, interaction, direction, width, slots);
  if (slots && attributes) applyTextures(table, material, attributes);
  material.color.multiply(tint);
  if (material.flags & MATERIAL_FLAG.EMITS_COLOR) material.emission.multiply(tint);
  return material;
}

/** Applies the textures that hold colours and normals. That of the base colour goes into `tint`. */
function applyTextures(table: Words, material: MaterialEval, attributes: SurfaceAttributes): void {
  tint.multiply(material.textureColor(SLOT.texture, texel));
  if (!(material.flags & MATERIAL_FLAG.EMITS_COLOR))
    material.emission.multiply(material.textureColor(SLOT.emissiveTexture, texel));
  const normalMap = MATERIAL.textureAt(table, material.at, SLOT.normalTexture);
  if (!normalMap) return;
  material.textureColor(SLOT.normalTexture, texel);
  applyNormalMap(
    table,
    normalMap,
    texel,
    material.normalScale,
    material.normal,
    frameOf(table, normalMap, attributes),
  );
}

/** Sets `out` to the factor on the dielectric's reflectance at normal incidence. */
export const specularColorOf = ({ table }: Appearance, material: MaterialEval, out: Vector): Vector =>
  MATERIAL.specularColor(table, material.at, out).multiply(
    material.textureColor(SLOT.specularColorTexture, texel),
  );

export const sheenColorOf = ({ table }: Appearance, material: MaterialEval, out: Vector): Vector =>
  MATERIAL.sheenColor(table, material.at, out)
    .multiply(material.textureColor(SLOT.sheenColorTexture, texel))
    .clampMax(1);

/** Sets `out` to the shading normal on the outer side of the surface, before any normal map. */
const unmappedNormalOf = ({ shadingNormal, point }: Surface, out: Vector) =>
  out.copyScaled(shadingNormal, shadingNormal.dot(point.normal) < 0 ? -1 : 1);

/** Sets `out` to the coat's normal, on the outer side. As in glTF, only the coat's own normal map affects it. */
export function coatNormalOf(
  { table }: Appearance,
  { surface, material, attributes }: SurfaceInteraction,
  out: Vector,
): Vector {
  unmappedNormalOf(surface, out);
  const normalMap = MATERIAL.textureAt(table, material.at, SLOT.clearcoatNormalTexture);
  if (!normalMap || !attributes) return out;
  material.textureColor(SLOT.clearcoatNormalTexture, texel);
  applyNormalMap(
    table,
    normalMap,
    texel,
    material.clearcoatNormalScale,
    out,
    frameOf(table, normalMap, attributes),
  );
  return out;
}

const [normal, tangent, bitangent] = [new Vector(), new Vector(), new Vector()];

/** Sets `out` to the direction along which reflections are stretched, and returns the strength of the anisotropy. */
export function anisotropyOf({ surface, material, attributes }: SurfaceInteraction, out: Vector): number {
  // The tangent is that of a normal map: along the line of constant v, towards increasing u.
  unmappedNormalOf(surface, normal);
  if (attributes && tangent.fromVec3(attributes.uvGradients[1]).cross(normal).magnitude() > 0)
    tangent.normalize();
  else sphericalDirection(normal, 0, 1, 0, tangent);
  bitangent.copy(normal).cross(tangent);
  if (attributes && out.fromVec3(attributes.uvGradients[0]).dot(tangent) < 0) tangent.scale(-1);
  let angle = material.anisotropyRotation;
  material.textureColor(SLOT.anisotropyTexture, texel);
  if (material.slots & (1 << SLOT.anisotropyTexture)) angle += Math.atan2(2 * texel.y - 1, 2 * texel.x - 1);
  out.copyScaled(tangent, Math.cos(angle)).addScaled(bitangent, Math.sin(angle));
  return material.anisotropy * Math.min(texel.z, 1);
}

/** If a ray has hit a single-sided material from its unseen side, returns the other side. */
export function missedSideOf(
  { table }: Appearance,
  { material, point }: Surface,
  direction: Vector,
): 'front' | 'back' | undefined {
  const flags = MATERIAL.flags(table, material * MATERIAL.words);
  if (point.normal.dot(direction) > 0) return flags & MATERIAL_FLAG.FRONT_ONLY ? 'front' : undefined;
  return flags & MATERIAL_FLAG.BACK_ONLY ? 'back' : undefined;
}

/** Whether the material with this index stops every shadow ray. */
export const isOpaque = ({ table }: Appearance, material: number): boolean =>
  !(
    MATERIAL.flags(table, material * MATERIAL.words) &
    (MATERIAL_FLAG.MASK | MATERIAL_FLAG.BLEND | MATERIAL_FLAG.THIN_GLASS)
  );

/**
 * Returns the fraction of the rays that meet the surface at a hit. The material's alpha lets the rest pass. It is not
 * filtered over the ray cone, so a cut-out is equally wide for shadow rays and camera rays.
 */
export function opacityOf(
  appearance: Appearance,
  interaction: SurfaceInteraction,
  direction: Vector,
): number {
  const { table } = appearance;
  const at = interaction.surface.material * MATERIAL.words;
  const flags = MATERIAL.flags(table, at);
  if (!(flags & (MATERIAL_FLAG.MASK | MATERIAL_FLAG.BLEND))) return 1;
  const slots = MATERIAL.textureMask(table, at) & (1 << SLOT.texture);
  lookUpTextures(appearance, interaction, direction, 0, slots);
  const alpha =
    MATERIAL.alpha(table, at) *
    interaction.material.textureValues[4 * SLOT.texture + 3] *
    (interaction.attributes?.color?.[3] ?? 1);
  return flags & MATERIAL_FLAG.MASK ? +(alpha >= MATERIAL.alphaCutoff(table, at)) : clamp(alpha, 0, 1);
}

/** Sets `out` to the colour for the albedo AOV, which guides the denoiser. */
export function albedoOf(material: MaterialEval, out: Vector): Vector {
  const specularAndTransmitted =
    material.flags & MATERIAL_FLAG.PHONG ? material.specular + material.transmission : 0;
  return out.splat(specularAndTransmitted).addScaled(material.color, material.diffuse).clampMax(1);
}

/** Returns a dielectric's reflectance at normal incidence. */
export const f0FromIor = (ior: number): number => ((ior - 1) / (ior + 1)) ** 2;
