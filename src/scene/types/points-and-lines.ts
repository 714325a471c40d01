// The objects that give a thickness to what has none.
import type { ObjectFields } from './object-fields.js';
import type { NumberList } from './values.js';

/** A point cloud. Each point is traced as a sphere, and a hit's `primitive` is the index of its point. */
export type PointsDescription = ObjectFields & {
  type: 'points';
  /** Three numbers per point: x, y and z. */
  positions: NumberList;
  /** The radius of every point. By default it suits the size of the cloud and the number of its points. */
  radius?: number | undefined;
  /** Three or four numbers per point: linear RGB or RGBA, which multiplies the material's colour. */
  colors?: NumberList | undefined;
};

/** Line segments. Each is traced as a capsule, and a hit's `primitive` is the index of its segment. */
export type LinesDescription = ObjectFields & {
  type: 'lines';
  /** Three numbers per vertex: x, y and z. */
  positions: NumberList;
  /** Two vertex indices per segment, counted from 0. By default every two vertices form a segment. */
  indices?: NumberList | undefined;
  /** The radius of every segment. By default it is 1/500 of the diagonal of their bounds. */
  radius?: number | undefined;
  /** Three or four numbers per vertex: linear RGB or RGBA, which multiplies the material's colour. */
  colors?: NumberList | undefined;
};
