// What OBJ, PLY and STL files have in common when their numbers are not finite or their faces are degenerate.
import { LIMITS } from '../../core/limits.js';
import type { Polygons } from './polygons.js';

/** The end of the warning for each kind of fault. */
export const REMEDIES = {
  positions: 'such a vertex is left out, with any face that uses it',
  normals: 'such a normal is computed from the faces',
  uvs: 'such a texture coordinate counts as 0',
  colors: 'such a colour is replaced by grey',
  corners: 'such a face is left out',
} as const;

/** The grey, in sRGB, of a vertex that has no colour when other vertices have one. */
export const DEFAULT_COLOR = 0.8;

export const isSound = (value: number): boolean => Math.abs(value) <= LIMITS.coordinate;

export type Faces = Pick<Polygons, 'corners' | 'faceSizes'>;

export const hasSurface = ({ faceSizes }: Faces): boolean =>
  Array.prototype.some.call(faceSizes, (size: number) => size >= 3);

/**
 * Takes the corners away from each face that uses a vertex which is not finite. The faces themselves stay, so that the
 * others keep their numbers. Those vertices move onto a sound one, where they do not widen the bounds.
 */
export function withoutUnsoundVertices(polygons: Polygons): Polygons {
  const { corners, faceSizes, normals, uvs, colors } = polygons;
  const positions = Float64Array.from(polygons.positions);
  const isLost = new Uint8Array(positions.length / 3);
  positions.forEach((value, at) => (isLost[Math.floor(at / 3)] |= +!isSound(value)));
  const sound = isLost.indexOf(0);
  const standIn = sound < 0 ? [0, 0, 0] : positions.slice(3 * sound, 3 * sound + 3);
  isLost.forEach((lost, vertex) => lost && positions.set(standIn, 3 * vertex));

  const [keptCorners, sizes] = [new Array<number>(), Uint32Array.from(faceSizes)];
  for (let face = 0, first = 0; face < sizes.length; first += faceSizes[face++]) {
    const end = first + faceSizes[face];
    for (let corner = first; corner < end; corner++) if (isLost[corners[corner]]) sizes[face] = 0;
    for (let corner = first; corner < first + sizes[face]; corner++) keptCorners.push(corner);
  }
  const kept = (indices: ArrayLike<number>) => keptCorners.map((corner) => indices[corner]);
  const [keptNormals, keptUvs, keptColors] = [normals, uvs, colors].map(
    (attribute) =>
      attribute && { values: attribute.values, indices: attribute.indices && kept(attribute.indices) },
  );
  return {
    ...polygons,
    positions,
    corners: kept(corners),
    faceSizes: sizes,
    normals: keptNormals,
    uvs: keptUvs,
    colors: keptColors,
    isTriangleList: false,
    isLost,
  };
}
