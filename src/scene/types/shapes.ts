// Shapes that rays intersect directly: analytic surfaces, polygons and meshes.
import type { Vec3 } from '../../core/math/vec3.js';
import type { ObjectFields } from './object-fields.js';
import type { Transform } from './transform.js';
import type { BoundsDescription, NumberList } from './values.js';

/** A sphere. */
export type SphereDescription = ObjectFields & {
  type: 'sphere';
  /** The centre. The default is `[0, 0, 0]`. */
  center?: Vec3 | undefined;
  /** The radius, above 0. */
  radius: number;
};

/** A box that is axis-aligned in its own space. */
export type BoxDescription = ObjectFields & {
  type: 'box';
  /** The corner with the lowest coordinates. */
  min: Vec3;
  /** The opposite corner. It must exceed `min` on every axis. */
  max: Vec3;
};

/** A circular cylinder between two points. */
export type CylinderDescription = ObjectFields & {
  type: 'cylinder';
  /** The centre of one end. */
  from: Vec3;
  /** The centre of the other end. */
  to: Vec3;
  /** The radius, above 0. */
  radius: number;
  /** Whether disks close the ends, which makes it a solid. The default is `true`. */
  capped?: boolean | undefined;
};

/** A cone or a truncated cone between two points. At least one of its radii must be above 0. */
export type ConeDescription = ObjectFields & {
  type: 'cone';
  /** The centre of the base. */
  from: Vec3;
  /** The centre of the top. */
  to: Vec3;
  /** The radius at `from`. */
  radius: number;
  /** The radius at `to`. The default is `0`. */
  topRadius?: number | undefined;
  /** Whether disks close the ends, which makes it a solid. The default is `true`. */
  capped?: boolean | undefined;
};

/** A flat disk. */
export type DiskDescription = ObjectFields & {
  type: 'disk';
  /** The centre. The default is `[0, 0, 0]`. */
  center?: Vec3 | undefined;
  /** The normal, of any length but zero. */
  normal: Vec3;
  /** The radius, above 0. */
  radius: number;
};

/** An infinite plane. It stays outside the acceleration structure, so every ray tests it. */
export type PlaneDescription = ObjectFields & {
  type: 'plane';
  /** Any point on the plane. The default is `[0, 0, 0]`. */
  point?: Vec3 | undefined;
  /** The normal, of any length but zero. In CSG the solid is the half-space behind it. */
  normal: Vec3;
};

/** The surface on which a polynomial of degree two is zero. */
export type QuadricDescription = ObjectFields & {
  type: 'quadric';
  /** The ten coefficients of x², y², z², xy, xz, yz, x, y, z and 1. The polynomial is negative inside. */
  coefficients: number[];
  /** Clips the surface. Without it, an unbounded quadric stays outside the acceleration structure, so every ray tests it. */
  bounds?: BoundsDescription | undefined;
};

/** A torus around the y axis. */
export type TorusDescription = ObjectFields & {
  type: 'torus';
  /** The centre. The default is `[0, 0, 0]`. */
  center?: Vec3 | undefined;
  /** The distance from the centre to the middle of the tube. */
  majorRadius: number;
  /** The radius of the tube. */
  minorRadius: number;
};

/** A single triangle. */
export type TriangleDescription = ObjectFields & {
  type: 'triangle';
  /** The three vertices. */
  vertices: Vec3[];
  /** One shading normal per vertex. By default the triangle is flat. */
  normals?: Vec3[] | undefined;
};

/** A planar polygon, which may be concave and may have holes. */
export type PolygonDescription = ObjectFields & {
  type: 'polygon';
  /** The vertices of the outline in order, three or more. */
  vertices: Vec3[];
  /** The outline of each hole. */
  holes?: Vec3[][] | undefined;
};

/**
 * Changes to a model file's materials, by their names in the file. Each gives some keys of a material, and the others stay
 * as they are. `null` takes a key away. Surfaces without a material go by the name `default`.
 */
export type MaterialEdits = Record<string, Record<string, unknown>>;

/** Changes to one part of a model file, and to all the parts inside it. */
export type PartEdit = {
  /** With `false`, hides the part. */
  visible?: boolean | undefined;
  /** Moves the part from where the file puts it, in the model's coordinates. */
  transform?: Transform | undefined;
  /** Changes materials in this part only. */
  materials?: MaterialEdits | undefined;
};

/** A triangle mesh, either from a `url` or from `positions` and the lists that follow it. */
export type MeshDescription = ObjectFields & {
  type: 'mesh';
  /** An OBJ, PLY, STL or glTF file, relative to the scene file. */
  url?: string | undefined;
  /** For a file without normals: an edge stays sharp if its faces differ by more than this many degrees. The default is `40`, or `0` for glTF. */
  creaseAngle?: number | undefined;
  /** The axis that points up in the file. With `'z'`, the model is turned about x so that its z becomes y. The default is `'y'`. */
  up?: 'y' | 'z' | undefined;
  /** For a glTF file: the name or index of the animation that poses it. By default it is at rest, unless `time` is given. */
  animation?: string | number | undefined;
  /** For a glTF file: the time in seconds within `animation`, or else within the first animation. The default is `0`. */
  time?: number | undefined;
  /** For a glTF file: the name or index of the material variant to use. */
  variant?: string | number | undefined;
  /** With a `url`: changes to the file's materials, by name. */
  materials?: MaterialEdits | undefined;
  /** With a `url`: changes to the file's parts, by the names of its glTF nodes or its groups. */
  parts?: Record<string, PartEdit> | undefined;
  /** Three numbers per vertex: x, y and z. */
  positions?: NumberList | undefined;
  /** Three vertex indices per triangle, counted from 0. By default every three vertices form a triangle. */
  indices?: NumberList | undefined;
  /** Three numbers per vertex: the shading normal. By default the triangles are flat. */
  normals?: NumberList | undefined;
  /** Two numbers per vertex: the texture coordinates, with v pointing up. */
  uvs?: NumberList | undefined;
  /** Three or four numbers per vertex: linear RGB or RGBA, which multiplies the material's colour. */
  colors?: NumberList | undefined;
  /**
   * Four numbers for each corner of each triangle: the tangent for normal maps, and the sign that turns the cross product
   * of normal and tangent into the bitangent. They need `normals`. By default each triangle's uvs give its tangents.
   */
  cornerTangents?: NumberList | undefined;
  /** Further sets of uvs, for textures with a `uvSet`. Each corner of each triangle has two numbers for each set in turn. */
  cornerUvs?: NumberList | undefined;
  /** One number per triangle: the `primitive` that its hits report. By default it is the triangle's index. */
  faceIds?: NumberList | undefined;
  /** One number per vertex: its index in the model file, counted from 0. By default it is the vertex's own index. */
  vertexIds?: NumberList | undefined;
  /** The names of the mesh's parts, such as the groups of an OBJ file. By default the mesh is one part. */
  partNames?: string[] | undefined;
  /** One number per triangle: the index of its part in `partNames`. By default it is 0. */
  partIds?: NumberList | undefined;
};
