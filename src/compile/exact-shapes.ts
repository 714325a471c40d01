// Maps a scene's objects to exact shapes: a shape kind, a placement and parameters. It loads on demand, because a scene
// of meshes needs none of it.
import { compose, frameAround, scaleAndMove, type Affine } from '../core/math/affine.js';
import { boxFromCube, boxOf, emptyBox, type Bounds } from '../core/math/box.js';
import { midpoint, normalize, scale, splat, subtract } from '../core/math/vec3.js';
import { coefficientsAbout, ellipsoidOf, naturalAnchor } from '../geometry/quadric-equation.js';
import { box } from '../geometry/shapes/box.js';
import { cone } from '../geometry/shapes/cone.js';
import { disk } from '../geometry/shapes/disk.js';
import { ellipsoid } from '../geometry/shapes/ellipsoid.js';
import { plane } from '../geometry/shapes/plane.js';
import { quadric } from '../geometry/shapes/quadric.js';
import type { OperandShape, Solid, StandaloneShape } from '../geometry/shapes/shape.js';
import { sphere } from '../geometry/shapes/sphere.js';
import { torus } from '../geometry/shapes/torus.js';
import type { ObjectOfType } from '../scene/object-schema.js';
import type { Element } from './points-and-lines.js';

export { registerAllShapes } from '../geometry/shapes/all-shapes.js';

/** The objects that map directly to one shape, which can stand alone or be a CSG operand. */
export type StandardObject = ObjectOfType<'sphere' | 'box' | 'cylinder' | 'cone' | 'plane' | 'torus'>;

/** Returns the object's shape, placed in object space. */
export function standardSolid(object: StandardObject): Solid<StandaloneShape & OperandShape> {
  switch (object.type) {
    case 'sphere':
      return {
        shape: ellipsoid,
        placement: scaleAndMove(splat(object.radius), object.center),
        parameters: [],
      };
    case 'box':
      return { shape: box, placement: boxFromCube(boxOf(object)), parameters: [] };
    case 'plane':
      return {
        shape: plane,
        placement: frameAround(object.point, normalize(object.normal), 1),
        parameters: [],
      };
    case 'torus': {
      const { center, majorRadius, minorRadius } = object;
      const outer = majorRadius + minorRadius;
      return {
        shape: torus,
        placement: scaleAndMove(splat(outer), center),
        parameters: [majorRadius / outer, minorRadius / outer],
      };
    }
    default: {
      const { from, to, capped, radius: bottom } = object;
      const top = object.type === 'cone' ? object.topRadius : bottom;
      const widest = Math.max(bottom, top);
      return {
        shape: cone,
        placement: frameAround(midpoint(from, to), scale(subtract(to, from), 0.5), widest),
        parameters: [(top + bottom) / (2 * widest), (top - bottom) / (2 * widest), Number(capped)],
      };
    }
  }
}

function fitsInside(placement: Affine, bounds: Bounds | undefined): boolean {
  const extent = emptyBox();
  ellipsoid.extent(placement, [], extent);
  return (
    !bounds ||
    [0, 1, 2].every((axis) => extent[axis] >= bounds.min[axis] && extent[axis + 3] <= bounds.max[axis])
  );
}

/** Returns a quadric's shape before its bounds clip it. `insideOut` means that the solid lies outside that shape. */
export function unclippedQuadric({
  coefficients,
  bounds,
}: ObjectOfType<'quadric'>): Solid<StandaloneShape & OperandShape> & { insideOut: boolean } {
  const largest = 2 ** Math.round(Math.log2(Math.max(...coefficients.map(Math.abs))));
  const normalized = coefficients.map((value) => value / largest);

  // An ellipsoid has bounds of its own, so it can go into an acceleration structure without any from the user.
  const insideOut = normalized[0] < 0;
  const closed = ellipsoidOf(insideOut ? normalized.map((value) => -value) : normalized);
  if (closed && fitsInside(closed, bounds))
    return { shape: ellipsoid, placement: closed, parameters: [], insideOut };

  const anchor = naturalAnchor(normalized, bounds);
  return {
    shape: quadric,
    placement: scaleAndMove([1, 1, 1], anchor),
    parameters: coefficientsAbout(normalized, anchor),
    insideOut: false,
  };
}

/** An exact shape that is a primitive by itself, and not an operand of a compound. */
export interface StandaloneSolid extends Solid {
  /** Whether its normals are flipped. */
  insideOut?: boolean;
  /** Whether `contains` counts the points inside it. */
  encloses: boolean;
  /** The point or segment that the shape stands for, if any. */
  element?: Element;
}

/** Returns the object's shape, placed by `worldFromObject`. */
export function standaloneSolid(
  object: (StandardObject | ObjectOfType<'disk' | 'quadric'>) & Pick<StandaloneSolid, 'element'>,
  worldFromObject: Affine,
): StandaloneSolid {
  if (object.type === 'disk') {
    const { center, normal, radius } = object;
    const placement = compose(worldFromObject, frameAround(center, scale(normalize(normal), radius), radius));
    return { shape: disk, placement, parameters: [], encloses: false };
  }
  if (object.type === 'quadric') {
    const whole = unclippedQuadric(object);
    const { bounds } = object;
    const corners = bounds && whole.shape === quadric ? [bounds.min, bounds.max] : [];
    return {
      ...whole,
      placement: compose(worldFromObject, whole.placement),
      parameters: [
        ...whole.parameters,
        ...corners.flatMap((corner) => subtract(corner, whole.placement.origin)),
      ],
      encloses: !whole.insideOut,
    };
  }
  const { shape, parameters, placement: objectFromLocal } = standardSolid(object);
  const placement = compose(worldFromObject, objectFromLocal);
  const encloses = 'capped' in object ? object.capped : object.type !== 'plane';
  return {
    shape: shape === ellipsoid && isUniformScaling(placement) ? sphere : shape,
    placement,
    parameters,
    encloses,
    element: object.element,
  };
}

/** Whether a map only scales by one positive factor and translates. */
function isUniformScaling({ x, y, z }: Affine): boolean {
  const size = x[0];
  return (
    size > 0 &&
    y[1] === size &&
    z[2] === size &&
    [x[1], x[2], y[0], y[2], z[0], z[1]].every((entry) => entry === 0)
  );
}
