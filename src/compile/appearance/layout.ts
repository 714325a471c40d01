// The layout of the appearance table: one buffer of 32-bit words that holds a scene's materials, textures and lights.
// Both back ends read it through accessors that are generated from the field tables here. The materials come first,
// so no other record has the offset 0, which therefore means "none". Positions and lengths are in render space.
import type { Words } from '../../core/words.js';
import { mapParameters, SLOT_KEYS } from './material-parameters.js';
import type { MipMap } from './mip-maps.js';
import { defineRecord, type RecordValues } from './record.js';

/** A material of any type, in the terms of glTF's metallic-roughness model. */
export const MATERIAL = defineRecord('material', {
  /** The base colour, which is white if the scene gives none. */
  color: 'vec3f',
  /** Darkens that white to the type's default grey, on surfaces without vertex colours. It is 1 for a given colour. */
  defaultGray: 'f32',
  /** The emitted radiance. */
  emission: 'vec3f',
  /** The bits of MATERIAL_FLAG. */
  flags: 'u32',
  /** The absorption coefficient inside solid glass. */
  absorption: 'vec3f',
  /** The offset of the two albedo tables for this index of refraction. Only rough glass has them. */
  glassAlbedosAt: 'u32',
  /** The factor on a dielectric's reflectance at normal incidence. */
  specularColor: 'vec3f',
  sheenColor: 'vec3f',
  /** The offsets of the albedo tables of sheen and of anisotropic mirrors, for a material that has those lobes. */
  sheenAlbedosAt: 'u32',
  anisotropicAlbedosAt: 'u32',
  /** One bit per slot that has a texture. */
  textureMask: 'u32',
  /** The offset of each slot's texture record, or 0. */
  textureAt: { u32Array: SLOT_KEYS.length },
  ...mapParameters(() => 'f32'),
});

export const MATERIAL_FLAG = {
  /** `diffuse`, `specular` and `transmission` are the weights of Phong's model, and no Fresnel term applies. */
  PHONG: 1,
  /** Transmitted light passes through a thin wall, without refraction. */
  THIN: 2,
  /** The surface is absent where its alpha is below `alphaCutoff`. */
  MASK: 4,
  /** A ray passes through the surface with the probability 1 - alpha. */
  BLEND: 8,
  /** The colour texture and the vertex colours multiply the emission. */
  EMITS_COLOR: 16,
  /** The BSDF has no lobe but the diffuse one, so the CPU skips the work of the others. */
  DIFFUSE_ONLY: 32,
  /** The surface is seen only from its front, or only from its back. */
  FRONT_ONLY: 64,
  BACK_ONLY: 128,
  /** The dielectric's reflectance is not that of its index alone, because of `specular`, its colour or a thin film. */
  TINTED: 256,
  SHEEN: 512,
  ANISOTROPIC: 1024,
  /** A thin wall that transmits light, such as a window pane. Shadow rays can pass it. */
  THIN_GLASS: 2048,
} as const;

export const TEXTURE = defineRecord('texture', {
  /** One of TEXTURE_KIND. */
  kind: 'u32',
  /**
   * The rows of the matrix that takes a surface's (u, v, 1) to the texture's coordinates.
   * Noise is a solid texture, whose coordinates are `position * rowU + rowV`.
   */
  rowU: 'vec3f',
  rowV: 'vec3f',
  /** 0 for the surface's own uvs, or the number of a further set. */
  uvSet: 'u32',
  /** The two colours that a checker or noise blends. */
  firstColor: 'vec3f',
  secondColor: 'vec3f',
  /** The seed of noise. */
  seed: 'u32',
  /** The index of an image in `images`. */
  image: 'u32',
  /** The size of that image in texels. */
  width: 'u32',
  height: 'u32',
  /** Each is one of WRAP. */
  wrapU: 'u32',
  wrapV: 'u32',
  isSrgb: 'bool',
  /** Whether a magnified image shows the nearest texel instead of a bilinear blend. */
  isNearest: 'bool',
  /** The number of mip levels of an image, or of octaves of noise. */
  levels: 'u32',
});
export const TEXTURE_KIND = { IMAGE: 0, CHECKER: 1, NOISE: 2 } as const;
/** The order is that of the schema's WRAP_MODES. */
export const WRAP = { REPEAT: 0, CLAMP: 1, MIRROR: 2 } as const;
/** Noise repeats after this many cells, so that its coordinates stay small. */
export const NOISE_PERIOD = 256;

/** An analytic light. */
export const LIGHT = defineRecord('light', {
  /** One of LIGHT_KIND. */
  kind: 'u32',
  /** The colour times the intensity. */
  color: 'vec3f',
  /** The position of a local light. */
  position: 'vec3f',
  /** The unit vector along which a spot or a directional light shines. */
  axis: 'vec3f',
  /** A spot fades out between these cosines of the angle to its axis. A point light has -1 and -2, and never fades. */
  cosInner: 'f32',
  cosOuter: 'f32',
  /** Whether a local light falls off with the square of the distance. */
  fallsOff: 'bool',
  /** The inverse of the distance at which a local light ends, or 0. */
  inverseRange: 'f32',
  /** 1 - cos(angular radius) for a distant disk, which is a directional light with a size, like the sun. Otherwise 0. */
  oneMinusCosMax: 'f32',
});
/** Point lights and spots are both LOCAL. */
export const LIGHT_KIND = { AMBIENT: 0, DIRECTIONAL: 1, LOCAL: 2 } as const;

/** An emissive primitive, or area light. The records are sorted by `instance` and then by `firstReference`. */
export const EMITTER = defineRecord('emitter', {
  /** One of EMITTER_KIND. */
  kind: 'u32',
  /** The reference of the instance that shows the primitive, or 0 in the TLAS. */
  instance: 'u32',
  /** A hit on the emitter has a reference in [firstReference, endReference). Only a compound has more than one. */
  firstReference: 'u32',
  endReference: 'u32',
  /**
   * Whether a light sample must trace a ray to the emitter and evaluate the material there. That is so for every shape
   * but a triangle, and for emission that varies over the surface.
   */
  emissionFromHit: 'bool',
  /** The index of the material. */
  material: 'u32',
  /** The offset of its leaf in the light tree, or 0 if it has no power. */
  leafAt: 'u32',
  /** A triangle's first vertex, or the centre of a sphere or box. */
  origin: 'vec3f',
  /** A triangle's two edges and zero, or the half-axes of a sphere or box. */
  x: 'vec3f',
  y: 'vec3f',
  z: 'vec3f',
});
/** How an emitter is sampled. BOX stands for any other shape, which is sampled through its bounding box. */
export const EMITTER_KIND = { TRIANGLE: 0, SPHERE: 1, BOX: 2 } as const;

/**
 * A node of the light tree, which holds the emitters and the local lights that fall off with distance. The nodes are in
 * depth-first order, so a node's first child is the next record.
 */
export const LIGHT_NODE = defineRecord('lightNode', {
  /** The mean position of the node's lights, and their mean squared distance from it, both weighted by power. */
  center: 'vec3f',
  variance: 'f32',
  /** The lights lie within this distance of the centre along each axis. */
  halfExtents: 'vec3f',
  /** Their fraction of the whole tree's power. */
  power: 'f32',
  /** They shine only in the directions whose cosine with the axis is at least this. It is -1 unless all are spots. */
  cosCone: 'f32',
  axis: 'vec3f',
  /** The offset of the second child, or 0 for a leaf. */
  secondChildAt: 'u32',
  /** For a leaf, the offset of its emitter or analytic light. */
  lightAt: 'u32',
});

/** The environment map. */
export const ENVIRONMENT = defineRecord('environment', {
  /** The colour times the intensity, which multiplies the map. */
  tint: 'vec3f',
  /** The rotation about the y axis, as a fraction of a full turn. */
  rotation: 'f32',
  /** The size of the map in pixels. */
  width: 'u32',
  height: 'u32',
  /** The size of the grid on which the map is importance-sampled. */
  columns: 'u32',
  rows: 'u32',
  /** The offset in `environmentMap` of the marginal cdf over the rows. Each row's conditional cdf follows it. */
  cdfAt: 'u32',
  /** Whether camera rays see the map. If not, they see the background. */
  isVisible: 'bool',
});

/** The floor of a stage. Its irradiances are means of the three channels, for a point that nothing shades. */
export const FLOOR = defineRecord('floor', {
  height: 'f32',
  /** The offset of a cdf over the upper `rows` of the environment's grid, by the light that each sheds on the floor. */
  rowCdfAt: 'u32',
  rows: 'u32',
  skyIrradiance: 'f32',
  ambientIrradiance: 'f32',
  /** The floor's own list of the scene's directional and local lights. */
  lightsAt: 'u32',
  lightCount: 'u32',
});

/** The shaders get a reader for each field of these, and a constant such as MATERIAL_WORDS. */
export const RECORDS = [MATERIAL, TEXTURE, LIGHT, EMITTER, LIGHT_NODE, ENVIRONMENT, FLOOR];

/** The size of a table of directional albedos. Its rows are even in roughness, and its columns in sqrt(cos θ). */
export const ALBEDO = { ROWS: 32, COLUMNS: 64, WORDS: 2048 } as const;

/**
 * The size of the table of anisotropic mirrors. Its axes are the roughness and the strength of the anisotropy, with STEPS
 * entries each, the azimuth, and sqrt(cos θ). An entry holds the two albedos that the isotropic tables hold.
 */
export const ANISOTROPIC_ALBEDO = { STEPS: 9, AZIMUTHS: 5, COLUMNS: 16 } as const;

/** The table of contents, and two colours. The GPU gets it as a uniform struct, in which this order needs no padding. */
export const CONTENTS = {
  /** The radiance of a ray that leaves the scene and does not see an environment map. */
  background: 'vec3f',
  /** The offset of the analytic lights. */
  lightsAt: 'u32',
  /** The sum of the ambient lights, which `path` treats as a uniform sky that only scattered rays see. */
  ambient: 'vec3f',
  lightCount: 'u32',
  /** The number of distant disks, which come first among the analytic lights. */
  distantDiskCount: 'u32',
  /** The offset of the environment record, or 0. */
  environmentAt: 'u32',
  emittersAt: 'u32',
  emitterCount: 'u32',
  /** The offset of the cdf over the analytic lights, the environment and the light tree, in that order. */
  lightCdfAt: 'u32',
  /** The offset of the light tree's root, or 0. */
  lightTreeAt: 'u32',
  /** The offset of two albedo tables: for a white GGX mirror, and for one that reflects by Schlick's weight alone. */
  mirrorAlbedosAt: 'u32',
  /** The offset of the floor's record, or 0. */
  floorAt: 'u32',
  /** The mask of the render's rays. The emitters are those that such rays see. */
  mask: 'u32',
} as const;

/**
 * The features that a scene may use, each with the integrators that depend on it. A kernel gets each feature as a
 * constant, such as HAS_NORMAL_MAPS, and the compiler drops the code of those that are not used.
 */
export const FEATURES = {
  /** Image textures. */
  images: 'all',
  /** Checker and noise textures. */
  patterns: 'all',
  normalMaps: 'all',
  /** Textures on further sets of uvs. */
  uvSets: 'all',
  /** The alpha modes `mask` and `blend`. */
  cutouts: 'all',
  /** The alpha mode `blend`. */
  blending: 'whitted',
  /** Materials with the flag THIN_GLASS. */
  thinGlass: 'all',
  /** Materials that are seen from one side only. */
  culling: 'all',
  /** Materials with the flag TINTED. */
  specularTint: 'all',
  /** Vertex colours. */
  colors: 'all',
  environment: 'all',
  /** The floor of a stage. */
  floor: 'all',
  /** Metallic or specular reflection. */
  gloss: 'path',
  /** A microfacet lobe that is not perfectly smooth. */
  roughness: 'path',
  /** Transmission. */
  glass: 'path',
  coat: 'path',
  sheen: 'path',
  iridescence: 'path',
  anisotropy: 'path',
  dispersion: 'path',
  phong: 'path',
  /** Analytic lights that light sampling can choose. */
  analyticLights: 'path',
  triangleEmitters: 'path',
  /** Portals belong to a render's settings, so no appearance has this feature. */
  portals: 'path',
  /** Emitters that have `emissionFromHit`. */
  emissionFromHits: 'path',
} as const;

export type Features = Record<keyof typeof FEATURES, boolean>;

export const featuresWhere = (isUsed: (feature: keyof Features) => boolean): Features =>
  Object.fromEntries(
    (Object.keys(FEATURES) as (keyof Features)[]).map((name) => [name, isUsed(name)]),
  ) as Features;

/** Everything that shading needs besides the geometry. It is plain data, so that it can be posted to a worker. */
export interface Appearance extends RecordValues<typeof CONTENTS> {
  table: Words;
  /** The images of the textures. An update of the scene keeps this same list, unless it adds or drops an image. */
  images: readonly MipMap[];
  /** The environment's pixels, and then its cdfs. A pixel is padded to four floats, which a GPU reads in one load. */
  environmentMap: Float32Array<ArrayBuffer>;
  features: Features;
}
