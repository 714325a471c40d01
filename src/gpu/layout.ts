// What the host and the kernels agree on, beside the records of shapes and nodes.
import { Struct } from './struct.js';

/** A workgroup renders one square tile, or traces as many rays. */
export const TILE_SIDE = 8;
export const WORKGROUP_SIZE = TILE_SIDE ** 2;
/** Workgroups that stay together when a job is scattered over dispatches, so that they share cached nodes. */
export const BLOCK_WORKGROUPS = 16;

/** Texels fill the rows and then the layers of a square texture. */
export const TEXEL_SIDE = 2048;

/** A hit as a kernel writes it. The last two fields exist only when positions are asked for. */
export const HIT = {
  normal: 0,
  t: 3,
  uv: 4,
  object: 6,
  primitive: 7,
  words: 8,
  position: 8,
  clearance: 11,
  wordsWithPosition: 12,
} as const;

/** One level. Each base counts elements of its buffer. */
export const STRUCTURE = new Struct('Structure', {
  low: 'vec3f',
  nodeBase: 'u32',
  high: 'vec3f',
  referenceBase: 'u32',
  integers: 'vec4i',
  reals: 'vec4f',
  geometryBase: 'u32',
  surfaceBase: 'u32',
});

/** The frame's origin is `origin` plus `remainder`, which is already scaled. The scale is two to the `exponent`. */
export const FRAME = new Struct('Frame', { origin: 'vec3f', exponent: 'i32', remainder: 'vec3f' });

export const SCENE = new Struct('Scene', {
  top: STRUCTURE,
  frame: FRAME,

  unboundedAt: 'u32',
  unboundedCount: 'u32',
});

export const SLICE = new Struct('Slice', {
  first: 'u32',
  blocks: 'u32',
  stride: 'u32',
  firstSample: 'u32',
  endSample: 'u32',
  raysInFrame: 'u32',
});

const CONTENTS = new Struct('Contents', {
  background: 'vec3f',
  lightsAt: 'u32',
  ambient: 'vec3f',
  lightCount: 'u32',
  sunCount: 'u32',
  environmentAt: 'u32',
  emittersAt: 'u32',
  emitterCount: 'u32',
  chancesAt: 'u32',
  albedosAt: 'u32',
});

export const FILM = new Struct('Film', {
  contents: CONTENTS,
  origin: 'vec3f',
  width: 'u32',
  forward: 'vec3f',
  height: 'u32',
  right: 'vec3f',
  firstRow: 'u32',
  up: 'vec3f',
  rows: 'u32',
  isParallel: 'u32',
  aperture: 'f32',
  focus: 'f32',
  eyeWidth: 'f32',
  spread: 'f32',
  pixelFilter: 'u32',
  isCentered: 'u32',
  transparent: 'u32',
  seed: 'u32',
  maxDepth: 'u32',
  exhaustive: 'u32',
  sampling: 'u32',
  clamp: 'f32',
  aoDistance: 'f32',
});

export const STRUCTS = [STRUCTURE, FRAME, SCENE, SLICE, CONTENTS, FILM];

// The specification's values. Dawn in Node defines no globals for them.
export const USAGE = {
  MAP_READ: 1,
  COPY_SRC: 4,
  COPY_DST: 8,
  UNIFORM: 64,
  STORAGE: 128,
  QUERY_RESOLVE: 512,
} as const;
/** COPY_DST and TEXTURE_BINDING. */
export const TEXTURE_USAGE = 6;
export const COMPUTE_STAGE = 4;
export const MAP_READ = 1;
