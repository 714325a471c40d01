// What a query or a render is to see of the scene.

/** The front of a surface is the side to which its outward normal points. */
export const SIDES = ['both', 'front', 'back'] as const;

export const ALL_BITS = 0xffffffff;
/** The mask of an object that has none of its own. */
export const DEFAULT_MASK = 1;

export interface RayFilter {
  /** A ray sees the objects whose masks share a bit with this one. */
  readonly mask: number;
  /** The side from which a ray can hit a surface. It passes through the other. */
  readonly side: (typeof SIDES)[number];
}

export const SEE_ALL: RayFilter = { mask: ALL_BITS, side: 'both' };

/** A side as the sign that a hit's normal has towards the ray's origin, or 0 for both. */
export const SIGN_OF_SIDE = { both: 0, front: 1, back: -1 } as const;
/** A ray passes through at most this many surfaces of one primitive that face the wrong way. */
export const MAX_SKIPPED_SIDES = 4096;

/** Fills in the defaults of a call's validated options. */
export const rayFilterOf = ({ mask = ALL_BITS, side = 'both' }: Partial<RayFilter>): RayFilter => ({
  mask: mask >>> 0,
  side,
});
