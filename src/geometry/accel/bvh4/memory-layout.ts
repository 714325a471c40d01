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
export const PACKET_FORMAT = 16;
export const PACKET_COUNT = 20;
/** The largest absolute coordinate in the packet, which bounds the rounding errors of its test. */
export const PACKET_MAGNITUDE = 24;
/** The address of the leaf's next packet, or 0. */
export const PACKET_NEXT = 28;
export const PACKET_DATA = 32;

/** The data is nine vectors with a lane per triangle: x of the three vertices, then y, then z. */
export const TRIANGLES = 0;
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

/** The address of the ray that TypeScript passes in. The compiler leaves the first kilobyte unused. */
export const RAY_ADDRESS = 64;

// How a traversal ends.
export const NEAREST_HIT = 0;
export const ANY_HIT = 1;
export const ANY_OPAQUE_HIT = 2;
