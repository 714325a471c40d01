/**
 * A node is two words. The low two bits of the second are its axis, or KD_LEAF. An inner node has its plane,
 * an f32, in the first word, and above the axis the index of its low child, which the high child follows.
 * A leaf has where its references start, and above KD_LEAF their count.
 */
export const KD = { KD_LEAF: 3, KD_SHIFT: 2 } as const;
