// The node format of the four-wide BVH.
//
// A node holds the boxes of up to four children, so that one SIMD operation tests them all. It is eight rows of four
// words, with one word per child in each row:
//
//   rows 0 to 5: low x, high x, low y, high y, low z, high z
//   row 6:       the links
//   row 7:       unused, so that a node fills two cache lines
//
// A link is `index << BVH_SHIFT | count`, as in the binary BVH:
// - For a leaf, `count` is its number of references (1 to 4), and `index` is that of the first.
// - For an interior node, `count` is 0, and `index` is the node's.
//
// Node 0 is the root, even if it has only one child. Nothing links to it, so a link of 0 means "no child". Such slots
// come last. Their boxes are inside out, from FAR to -FAR, so that no ray meets them.
//
// The AssemblyScript in assembly/ imports this file too, so it must be valid in both languages.

export const WIDTH = 4;
export const NODE_WORDS = 32;
/** The offset in a node of the row of links. */
export const LINKS = 24;
/** Interior nodes lie at smaller depths than this. */
export const MAX_DEPTH = 32;

/** Returns the offset in a node of the row for one number of a `Box`: 0 to 2 are the low sides, and 3 to 5 the high. */
export function rowOfSide(side: number): number {
  return side < 3 ? 8 * side : 8 * side - 20;
}
