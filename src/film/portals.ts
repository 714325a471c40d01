import type { Bounds } from '../core/math/box.js';
import type { Vec3 } from '../core/math/vec3.js';

/** A rectangle in render space through which the sky lights a room, such as a window. The cross product u × v points out. */
export interface Portal {
  center: Vec3;
  /** Half of each side. They are perpendicular. */
  u: Vec3;
  v: Vec3;
}

/** The portals that a render aims shadow rays at. They affect only its noise, wherever they lie. */
export interface Portals {
  list: Portal[];
  /** Only the points in this box use them. */
  room: Bounds;
}

/** Each bounce weighs every portal, so there are at most this many. Windows in one wall can share a portal. */
export const MAX_PORTALS = 8;
