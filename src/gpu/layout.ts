// The sizes and structs that the host and the kernels must agree on. The records of shapes and nodes are defined in
// src/geometry.
import { Struct } from '../core/struct.js';

/** A workgroup renders one square tile of pixels, or answers a query for the same number of rays. */
export const TILE_SIDE = 8;
export const WORKGROUP_SIZE = TILE_SIDE ** 2;
/** WebGPU's default alignment for the offset of a binding, in bytes. */
export const BINDING_ALIGNMENT = 256;

/** The header of the TLAS or of one BLAS. Each base is an offset into a buffer, counted in that buffer's elements. */
export const STRUCTURE = new Struct('AccelStructure', {
  low: 'vec3f',
  nodeBase: 'u32',
  high: 'vec3f',
  referenceBase: 'u32',
  intParams: 'vec4i',
  floatParams: 'vec4f',
  geometryBase: 'u32',
  surfaceBase: 'u32',
});

/**
 * The origin of render space is split into `origin`, its nearest f32, and `remainder`, which is already scaled. The
 * scale is two to the power `exponent`.
 */
export const RENDER_SPACE = new Struct('RenderSpace', {
  origin: 'vec3f',
  exponent: 'i32',
  remainder: 'vec3f',
});

export const SCENE = new Struct('Scene', {
  tlas: STRUCTURE,
  renderSpace: RENDER_SPACE,

  unboundedAt: 'u32',
  unboundedCount: 'u32',
  /** These offsets are in the references buffer, like that of the unbounded primitives. */
  objectsAt: 'u32',
  additionsAt: 'u32',
  additionCount: 'u32',
  /** The row of the geometry buffer at which the top array of the proximity scene starts. */
  proximityAt: 'u32',
});

/**
 * The part of a kernel run that one dispatch covers: its first workgroup, the scattering of the blocks, and its
 * samples.
 */
export const DISPATCH = new Struct('Dispatch', {
  first: 'u32',
  blocks: 'u32',
  blockSize: 'u32',
  firstSample: 'u32',
  endSample: 'u32',
  inRenderSpace: 'u32',
  /** The filter of a query's rays. */
  mask: 'u32',
  side: 'i32',
});

export const STRUCTS = [STRUCTURE, RENDER_SPACE, SCENE, DISPATCH];

// These are the values in the WebGPU specification. Dawn in Node defines no globals for them.
export const USAGE = {
  MAP_READ: 1,
  COPY_SRC: 4,
  COPY_DST: 8,
  UNIFORM: 64,
  STORAGE: 128,
  QUERY_RESOLVE: 512,
} as const;
export const COMPUTE_STAGE = 4;
export const MAP_READ = 1;
