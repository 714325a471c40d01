/** The constants with which both back ends walk the light tree and sample portals. */
export const LIGHT_SAMPLING = {
  /** In the light tree, lights below a point's horizon count with this cosine. A clear coat may still reflect them. */
  MIN_LIGHT_COSINE: 1 / 64,
  /** A walk down the light tree takes either branch with at least this probability, unless it is dark for certain. */
  MIN_BRANCH_PROBABILITY: 1 / 1024,
  /** After choices with a probability this low, a random number has too few bits left, and the walk takes a new one. */
  RANDOM_RENEWAL_PMF: 1 / 256,
  /** A portal counts only for points that see it at a larger sine than this, and so not for the wall around it. */
  MIN_PORTAL_SINE: 1e-3,
  /** In a room, a distant light that misses every portal is probably hidden. It gets at most this share of the shadow rays. */
  HIDDEN_LIGHT_SHARE: 1 / 8,
  /** Each of a portal and a distant light gets at least this share. */
  MIN_DISTANT_LIGHT_SHARE: 1 / 16,
  /** Each of a portal and a lamp gets at least this share, since nothing is known about what hides the lamp. */
  MIN_LAMP_SHARE: 1 / 4,
  /** In a room, a bounce that follows BOUNCES_BEFORE_ROULETTE others samples the portals with this probability. */
  LATE_PORTAL_SURVIVAL: 1 / 3,
} as const;
