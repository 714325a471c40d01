// The memory of the WebAssembly searches, in bytes. The AssemblyScript in assembly/ imports this file too, so it must be
// valid in both languages. The compiler assumes that the first kilobyte is unused, and keeps its own tables after it.

/** The numbers of a `MeshQuery`, as f64. */
export const QUERY = 8192;
/** The stack of a search: an array of links, and then one of their bounds. */
export const STACK = QUERY + 256;
export const STACK_BOUNDS = 512;
/** The copies of trees lie from here on. */
export const TREES = 16384;

// The offsets in a `MeshQuery`, counted in numbers.
/** The query's point, or the origin of its ray, in the mesh's space. */
export const POINT = 0;
/** The piece's matrix `linear`, column by column. */
export const LINEAR = 3;
/** For a search by distance, the piece's weights. For a sweep, how far the ball reaches along each of the mesh's axes. */
export const WEIGHTS = 12;
/** The direction of a sweep in the mesh's space, and the unit vector that `linear` maps it to. */
export const LOCAL_DIRECTION = 15;
export const DIRECTION = 18;
export const RADIUS = 21;
/** The squared distance, or the t, that a triangle must beat. A search that finds one lowers it. */
export const BEST = 22;
/** The absolute determinant of `linear`, and the ratio of its largest stretch to its smallest. */
export const DETERMINANT = 23;
export const UNEVENNESS = 24;
export const QUERY_NUMBERS = 25;
