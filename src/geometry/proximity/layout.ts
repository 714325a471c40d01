// The format of the proximity scene, which answers questions about distance and about inside and outside.
//
// A ray can be taken into any affine space, and a distance cannot. So these queries do not use the tracer's own
// structure. They use a list of pieces, each of which is one placed mesh or simple shape, and three sorts of tree:
//
// - A mesh tree holds the triangles of one mesh, in the mesh's own space. All placements of the mesh share it.
// - A cap tree holds triangles that close the holes of one mesh. Only winding numbers need it.
// - The top tree holds the pieces, in render space.
//
// Each tree is an array of its own, whose offsets count rows of four words. A node is that of `bvh4`, with one child in
// each lane of its rows. The AssemblyScript in assembly/ imports this file too, so it must be valid in both languages.

/** A link is `row << LINK_SHIFT | count`. The count is 0 for a node, and a link of 0 means "no child". */
export const LINK_SHIFT = 3;
export const LINK_COUNT = 7;

/** Rows 0 to 5 of a node are its children's boxes: low x, high x, low y, high y, low z and high z. */
export const NODE_LINKS = 6;
/** In the top tree, the union of the masks below each child. */
export const NODE_MASKS = 7;
export const NODE_ROWS = 8;

// In a cap tree, and in a top tree that serves winding numbers, a node goes on with the moments of each child's triangles
// (Barill and others, "Fast Winding Numbers for Soups and Clouds", 2018). Seen from afar, they stand in for the triangles.
/** Three rows: the point about which the moments are taken. */
export const MOMENT_CENTER = 8;
/** The distance from that point beyond which the moments are accurate enough. */
export const MOMENT_REACH = 11;
/** Three rows: the sum of area × normal. */
export const MOMENT_DIPOLE = 12;
/** Nine rows: row 3i + j is the sum of area × normal[i] × (centroid - center)[j]. */
export const MOMENT_SPREAD = 15;
export const MOMENT_NODE_ROWS = 24;

// A leaf of a mesh tree or a cap tree is a packet, with one triangle in each lane. Spare lanes repeat the last triangle.
// Rows 0 to 8 are x, y and z of the first vertex, of the second and of the third.
/** The face that a result reports. */
export const PACKET_FACES = 9;
/** The index of the triangle in its mesh. */
export const PACKET_TRIANGLES = 10;
export const PACKET_ROWS = 12;

/**
 * A mesh's own space is the cube from -1 to 1, and its vertices lie on a grid with this many steps per unit. So f32 holds
 * them exactly, and whole numbers decide on which side of an edge a point lies.
 */
export const GRID_STEPS = 16777216;

// The top array starts with a header, which the planes follow. They have no bounds, so they are not in the tree.
export const HEADER_PLANES = 0;
export const HEADER_ROOT = 1;

// A leaf of the top tree is a run of pieces. These are the rows of a piece. A point p of render space has the local
// coordinates `inverse` × (p - origin), and a local vector v is `scale` × `linear` × v in render space.
/** The origin, and then the scale. */
export const PIECE_ORIGIN = 0;
/** Three rows of the matrix `inverse`. */
export const PIECE_INVERSE = 1;
/** Three columns of the matrix `linear`. None is longer than 1. */
export const PIECE_LINEAR = 4;
/** Three weights w, such that w.x v.x² + w.y v.y² + w.z v.z² never exceeds |`linear` × v|². Then the `primitive` of an exact shape. */
export const PIECE_WEIGHTS = 7;
/**
 * For an arc: the distance of its centre from the axis, and its radius. For a line: its two radii and half its height. For
 * a mesh: the absolute determinant of `linear`, and the ratio of its largest stretch to its smallest.
 */
export const PIECE_PROFILE = 8;
/** The flags, the mask, the object and the part. */
export const PIECE_IDS = 9;
/** The indices of the mesh tree and the cap tree in `Proximity.trees`, and then their distances in rows before the top array. */
export const PIECE_TREES = 10;
export const PIECE_ROWS = 11;

// The flags. A piece with none of the first three is a mesh.
/** A sphere or a torus: a circle that is revolved about the local z axis. */
export const IS_ARC = 1;
/** A cone, a cylinder or a disk: a line that is revolved about the local z axis. */
export const IS_LINE = 2;
/** The local xy plane. */
export const IS_PLANE = 4;
/** Disks close the two ends of a line. */
export const IS_CAPPED = 8;
/** The shape's normals point inwards, and it encloses nothing. */
export const IS_INSIDE_OUT = 16;
/** The mesh stands in for an exact shape, so a result names no triangle of it. */
export const IS_STAND_IN = 32;
/** The mesh gives the winding number of an open shape, whose distances come from another piece. */
export const ONLY_WINDS = 64;
export const HAS_CAPS = 128;
