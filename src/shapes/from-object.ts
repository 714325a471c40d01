import { compose, frameAround, scaleAndMove, type Affine } from '../math/affine.js';
import { emptyBox, type Bounds } from '../math/box.js';
import { midpoint, normalize, scale, splat, subtract, type Vec3 } from '../math/vec3.js';
import { triangulate } from '../model/polygon.js';
import { ellipsoidOf, naturalAnchor, termsAbout } from '../model/quadric.js';
import type { ObjectOfType, SceneObject } from '../scene/object-schema.js';
import { box } from './box.js';
import { cone } from './cone.js';
import { disk } from './disk.js';
import { ellipsoid } from './ellipsoid.js';
import { plane } from './plane.js';
import { quadric } from './quadric.js';
import type { Solid, SolidShape } from './shape.js';
import { sphere } from './sphere.js';

export interface Mesh {
  placement: Affine;
  positions: ArrayLike<number>;
  /** Without them the positions are taken three at a time. */
  indices?: ArrayLike<number>;
  normals?: ArrayLike<number>;
  uvs?: ArrayLike<number>;
  faceIds?: ArrayLike<number>;
}

/** What an object is traced as. `insideOut` turns its normals round. */
export type Geometry = (Mesh | Solid) & { insideOut?: boolean };
export type LeafObject = Exclude<SceneObject, { type: 'group' | 'instance' | 'generator' }>;

export const triangleCount = (mesh: Mesh): number => (mesh.indices?.length ?? mesh.positions.length / 3) / 3;

export function geometryOf(object: LeafObject, worldFromObject: Affine): Geometry {
  const solid = (shape: SolidShape, objectFromLocal: Affine, parameters: number[] = []): Solid => ({
    shape,
    placement: compose(worldFromObject, objectFromLocal),
    parameters,
  });
  const frustum = ({ from, to, capped }: ObjectOfType<'cylinder' | 'cone'>, bottom: number, top: number) => {
    const widest = Math.max(bottom, top);
    const frame = frameAround(midpoint(from, to), scale(subtract(to, from), 0.5), widest);
    return solid(cone, frame, [(top + bottom) / (2 * widest), (top - bottom) / (2 * widest), Number(capped)]);
  };

  switch (object.type) {
    case 'sphere': {
      const placed = solid(ellipsoid, scaleAndMove(splat(object.radius), object.center));
      return isEvenScaling(placed.placement) ? { ...placed, shape: sphere } : placed;
    }
    case 'box':
      return solid(
        box,
        scaleAndMove(scale(subtract(object.max, object.min), 0.5), midpoint(object.min, object.max)),
      );
    case 'cylinder':
      return frustum(object, object.radius, object.radius);
    case 'cone':
      return frustum(object, object.radius, object.topRadius);
    case 'disk':
      return solid(
        disk,
        frameAround(object.center, scale(normalize(object.normal), object.radius), object.radius),
      );
    case 'plane':
      return solid(plane, frameAround(object.point, normalize(object.normal), 1));
    case 'quadric':
      return quadricGeometry(object, solid);
    case 'triangle':
      return {
        placement: worldFromObject,
        positions: object.vertices.flat(),
        normals: object.normals?.flat(),
      };
    case 'polygon': {
      const indices = triangulate(object.vertices, object.holes);
      const positions = [object.vertices, ...(object.holes ?? [])].flat(2);
      return {
        placement: worldFromObject,
        positions,
        indices,
        faceIds: new Array<number>(indices.length / 3).fill(0),
      };
    }
    case 'mesh':
      return { ...object, positions: object.positions ?? [], placement: worldFromObject };
  }
}

function isEvenScaling({ x, y, z }: Affine): boolean {
  const size = x[0];
  return (
    size > 0 &&
    y[1] === size &&
    z[2] === size &&
    x[1] === 0 &&
    x[2] === 0 &&
    y[0] === 0 &&
    y[2] === 0 &&
    z[0] === 0 &&
    z[1] === 0
  );
}

function fitsInside(placement: Affine, bounds: Bounds | undefined): boolean {
  const extent = emptyBox();
  ellipsoid.extent(placement, [], extent);
  return (
    !bounds ||
    [0, 1, 2].every((axis) => extent[axis] >= bounds.min[axis] && extent[axis + 3] <= bounds.max[axis])
  );
}

function quadricGeometry(
  { coefficients, bounds }: ObjectOfType<'quadric'>,
  solid: (shape: SolidShape, objectFromLocal: Affine, parameters?: number[]) => Solid,
): Geometry {
  const largest = 2 ** Math.round(Math.log2(Math.max(...coefficients.map(Math.abs))));
  const terms = coefficients.map((term) => term / largest);
  // A closed quadric needs no bounds from the user to go into a structure.
  const insideOut = terms[0] < 0;
  const closed = ellipsoidOf(insideOut ? terms.map((term) => -term) : terms);
  if (closed && fitsInside(closed, bounds)) return { ...solid(ellipsoid, closed), insideOut };

  const anchor: Vec3 = naturalAnchor(terms, bounds);
  const clip = bounds ? [...subtract(bounds.min, anchor), ...subtract(bounds.max, anchor)] : [];
  return solid(quadric, scaleAndMove([1, 1, 1], anchor), [...termsAbout(terms, anchor), ...clip]);
}
