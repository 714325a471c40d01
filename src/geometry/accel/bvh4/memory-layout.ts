// The memory of the WebAssembly traversal. All offsets are in bytes. The AssemblyScript in assembly/ imports this file
// too, so it must be valid in both languages.
//
// A node there is a copy of the structure's, with other links. Each is an address, with one of the tags below in its
// two lowest bits. The unused row of the node keeps the structure's own links.

/** The address is that of a node. */
export const NODE_TAG = 0;
/** The node has not been copied yet, and the address is that of the link itself. */
export const UNLOADED_TAG = 1;
/** The address is that of the first packet of a leaf. */
export const LEAF_TAG = 2;
export const TAG_MASK = 3;

// A packet holds those primitives of a leaf that have the same format. It starts with four references, and then:
/** The format and the number of primitives take 16 bits each. */
export const PACKET_FORMAT = 16;
export const PACKET_COUNT = 18;
/** The index of the object, if `plainObjectOf` gives the same one for all the packet's primitives, or else -1. */
export const PACKET_OBJECT = 20;
/** The largest absolute coordinate in the packet, which bounds the rounding errors of its test. */
export const PACKET_MAGNITUDE = 24;
/** The address of the leaf's next packet, or 0. */
export const PACKET_NEXT = 28;
export const PACKET_DATA = 32;

/** The data is ten vectors with a lane per triangle: x of the three vertices, then y, then z, then the face. */
export const TRIANGLES = 0;
export const PACKET_FACES = PACKET_DATA + 9 * 16;
/** The data is four vectors with a lane per sphere: x, y and z of the centre, and the radius. */
export const SPHERES = 1;
/** For each instance, the data is the first four rows of its record, with the address of its BLAS in word 3. */
export const INSTANCES = 2;
/** There is no data. The traversal calls the shapes' tests in TypeScript. */
export const OTHER_SHAPES = 3;

// A level's header starts with the centre of its bounds and the radius of its near zone, as four f64. Then follow:
export const LEVEL_ROOT = 32;
/** The level's number, for the TypeScript side. */
export const LEVEL_INDEX = 36;
export const LEVEL_BYTES = 48;

// The fields of `Ray` in assembly/ray.ts that TypeScript reads or writes. These are f64:
export const RAY_ORIGIN = 0;
export const RAY_DIRECTION = 24;
export const RAY_T_MIN = 48;
export const RAY_T = 56;
export const RAY_LOCAL = 64;
// And these are 32-bit integers:
export const RAY_REFERENCE = 88;
export const RAY_INNER_REFERENCE = 92;
export const RAY_INSTANCE = 96;
export const RAY_LATEST_COMPOUND = 100;
export const RAY_STEPS = 104;
export const RAY_TESTS = 108;

export const RAY_BYTES = 272;

/** The maximum number of rays in a batch. Their records stay in the processor's nearest caches. */
export const BATCH = 128;

// The fixed addresses. The compiler assumes that the first kilobyte is unused.
/** The records of a batch's rays. A single ray uses the first. */
export const RAYS = 1024;
/** The batch's rays as the caller gave them, in f32 or f64. */
export const INPUT = RAYS + BATCH * RAY_BYTES;
/** The fields of `Hits` for the batch. `t` is in f64, whatever the type of the input. */
export const OUTPUT_T = INPUT + BATCH * 64;
export const OUTPUT_OBJECT = OUTPUT_T + BATCH * 8;
export const OUTPUT_PRIMITIVE = OUTPUT_OBJECT + BATCH * 4;
export const OUTPUT_NORMAL = OUTPUT_PRIMITIVE + BATCH * 4;
export const OUTPUT_UV = OUTPUT_NORMAL + BATCH * 12;
/** One byte per ray, which is 1 if it hit anything. */
export const OUTPUT_IS_HIT = OUTPUT_UV + BATCH * 8;
/** The TLAS's render space, as four f64: the origin and the scale. */
export const RENDER_SPACE = OUTPUT_IS_HIT + BATCH;
/** The steps and the tests of the batch. */
export const COUNTERS = RENDER_SPACE + 32;
/** What the rays must ask TypeScript about, as bits. */
export const FILTER = COUNTERS + 32;
export const CHECKS_MASKS = 1;
export const CHECKS_SIDES = 2;
/** The addresses of the headers of the TLAS's additions, ended by a 0. A scene has fewer than ten. */
export const ADDITIONS = FILTER + 4;
/** Four kilobytes that only the WebAssembly uses. */
export const SCRATCH = FILTER + 64;
/** The records of all the hits of a batch, ray by ray. The ray's entry of `OUTPUT_OBJECT` is their number. */
export const HITS = SCRATCH + 4096;
export const HIT_BYTES = 64;
const HITS_BYTES = 4 * BATCH * HIT_BYTES;
export const HITS_END = HITS + HITS_BYTES;
/** Nodes and packets lie from here on. */
export const HEAP = HITS + HITS_BYTES;

// A hit's record starts with the caller's t, as an f64. Then follow:
/** The weights of the second and the third vertex, as f64. */
export const HIT_WEIGHTS = 8;
export const HIT_REFERENCE = 24;
/** 1 if the ray meets the side from which the vertices run counter-clockwise. */
export const HIT_FRONT = 28;
/** As `PACKET_OBJECT`. */
export const HIT_OBJECT = 32;
export const HIT_PRIMITIVE = 36;
export const HIT_NORMAL = 40;

// How a traversal ends.
export const NEAREST_HIT = 0;
export const ANY_HIT = 1;
export const ANY_OPAQUE_HIT = 2;
/** The traversal lists the hits, and does not end at any. The scene must have nothing but triangles. */
export const ALL_HITS = 3;
