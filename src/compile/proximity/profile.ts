// Spheres, tori, cones, cylinders and disks, as profiles that are revolved about the local z axis.
import { CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import { compose, rotation, type Affine } from '../../core/math/affine.js';
import { cross, dot, length, normalize, scale } from '../../core/math/vec3.js';
import { cone } from '../../geometry/shapes/cone.js';
import { disk } from '../../geometry/shapes/disk.js';
import { ellipsoid } from '../../geometry/shapes/ellipsoid.js';
import type { Shape } from '../../geometry/shapes/shape.js';
import { sphere } from '../../geometry/shapes/sphere.js';
import { torus } from '../../geometry/shapes/torus.js';
import { arc, line, type ProfilePoint } from '../tessellation/lathe.js';

/** A circle whose centre is `center` from the axis. Any part of it beyond the axis is left out. */
export interface Arc {
  type: 'arc';
  center: number;
  radius: number;
}

/** A line from the radius `bottom` at -`halfHeight` to the radius `top` at `halfHeight`. A disk's height is 0. */
export interface Line {
  type: 'line';
  bottom: number;
  top: number;
  halfHeight: number;
  capped: boolean;
}

/** Every profile reaches to a distance of 1 from the axis. */
export type Profile = Arc | Line;

/** Rotates the z axis, about which a profile turns, to the y axis, about which the uvs of spheres and tori run. */
const UPRIGHT = rotation([-90, 0, 0]);

/** Returns undefined for a shape that is not one of these. */
export function profileOf(solid: {
  shape: Shape;
  placement: Affine;
  parameters: readonly number[];
}): { profile: Profile; placement: Affine } | undefined {
  const { shape, placement, parameters } = solid;
  const [first, second, isCapped] = parameters;
  if (shape === sphere || shape === ellipsoid)
    return { profile: { type: 'arc', center: 0, radius: 1 }, placement: compose(placement, UPRIGHT) };
  if (shape === torus)
    return {
      profile: { type: 'arc', center: first, radius: second },
      placement: compose(placement, UPRIGHT),
    };
  if (shape === cone) {
    const [bottom, top] = [first - second, first + second].map((radius) => Math.max(radius, 0));
    return { profile: { type: 'line', bottom, top, halfHeight: 1, capped: isCapped !== 0 }, placement };
  }
  if (shape !== disk) return undefined;
  // A disk has no height, so its z axis is free to stand square on it.
  const across = normalize(cross(placement.x, placement.y));
  const z = scale(across, Math.sign(dot(across, placement.z)) * length(placement.x));
  return {
    profile: { type: 'line', bottom: 1, top: 0, halfHeight: 0, capped: false },
    placement: { ...placement, z },
  };
}

export const enclosesVolume = (profile: Profile): boolean => profile.type === 'arc' || profile.capped;

export const isConvex = (profile: Profile): boolean =>
  profile.type === 'arc' ? profile.center === 0 : profile.capped || profile.halfHeight === 0;

export const halfHeightOf = (profile: Profile): number =>
  profile.type === 'arc' ? profile.radius : profile.halfHeight;

/** The angle in radians, to either side of the outward direction, at which an arc ends. */
export const halfAngleOf = ({ center, radius }: Arc): number => Math.acos(Math.max(-center / radius, -1));

/** Returns the profile as polylines that run counter-clockwise, with as many steps to a full circle as `sides`. */
export function polylinesOf(profile: Profile, sides: number): ProfilePoint[][] {
  if (profile.type === 'arc') {
    const degrees = (180 * halfAngleOf(profile)) / Math.PI;
    const points = arc(
      profile.center,
      profile.radius,
      [-degrees, degrees],
      2 * Math.ceil((sides * degrees) / 360 - 1e-9),
    );
    if (degrees < 180) points[0].radius = points[points.length - 1].radius = 0;
    return [points];
  }
  const { halfHeight, capped } = profile;
  const [bottom, top] = [
    [profile.bottom, -halfHeight],
    [profile.top, halfHeight],
  ];
  const side = line(bottom, top);
  return capped ? [side, line(top, [0, halfHeight]), line([0, -halfHeight], bottom)] : [side];
}

/** Returns how far a tessellation with this many sides strays from the surface, in local space. */
export const sagittaOf = (profile: Profile, sides: number): number =>
  (1 - Math.cos(Math.PI / sides)) * (profile.type === 'arc' ? 1 + profile.radius : 1);

/** Returns the number of sides, a multiple of 16, that keeps the sagitta within `tolerance`. */
export const sidesFor = (profile: Profile, tolerance: number): number =>
  16 * Math.ceil(Math.PI / Math.acos(Math.max(1 - tolerance / sagittaOf(profile, 2), 0)) / 16 - 1e-6);

export const trianglesFor = (profile: Profile, sides: number): number =>
  profile.type === 'line' ? 4 * sides : Math.ceil((2 * sides * sides * halfAngleOf(profile)) / Math.PI);

/** Meshing cannot pause, so it must not take more than a few seconds. */
export function checkStandInSize(triangles: number): void {
  if (triangles <= LIMITS.standInTriangles) return;
  throw new CellwalkError(
    'limit-exceeded',
    `at this tolerance it needs more than the limit of ${formatCount(LIMITS.standInTriangles)} triangles; raise the tolerance`,
  );
}
