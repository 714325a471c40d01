// The union of all objects, and the objects that are made of other objects.
import type { BlobDescription, ImplicitDescription } from './implicit-shapes.js';
import type { ObjectFields } from './object-fields.js';
import type { LinesDescription, PointsDescription } from './points-and-lines.js';
import type {
  BoxDescription,
  ConeDescription,
  CylinderDescription,
  DiskDescription,
  MeshDescription,
  PlaneDescription,
  PolygonDescription,
  QuadricDescription,
  SphereDescription,
  TorusDescription,
  TriangleDescription,
} from './shapes.js';
import type {
  CurveDescription,
  NurbsDescription,
  PatchDescription,
  SubdivisionDescription,
} from './tessellated-shapes.js';

/** An object of a scene. Its `type` says which kind it is. All surfaces are two-sided. */
export type ObjectDescription =
  | SphereDescription
  | BoxDescription
  | CylinderDescription
  | ConeDescription
  | DiskDescription
  | PlaneDescription
  | QuadricDescription
  | TorusDescription
  | TriangleDescription
  | PolygonDescription
  | MeshDescription
  | PointsDescription
  | LinesDescription
  | ImplicitDescription
  | BlobDescription
  | PatchDescription
  | NurbsDescription
  | CurveDescription
  | SubdivisionDescription
  | GroupDescription
  | CsgDescription
  | InstanceDescription
  | GeneratorDescription;

/** Several objects under one transform and one default material. */
export type GroupDescription = ObjectFields & {
  type: 'group';
  /** The objects in the group. */
  children: ObjectDescription[];
};

/** Constructive solid geometry. A cut face takes the cutter's material, or otherwise that of the solid that was cut. */
export type CsgDescription = ObjectFields & {
  type: 'csg';
  /** How the children are combined. A difference is the first child minus all the others. */
  operation: 'union' | 'intersection' | 'difference';
  /**
   * One or more solids: spheres, boxes, capped cylinders and cones, planes, quadrics, tori, untessellated implicit solids
   * and blobs, other CSG objects, or groups and instances of these.
   */
  children: ObjectDescription[];
};

/** A copy of a definition. The definition's shapes are stored once, however many instances it has. */
export type InstanceDescription = ObjectFields & {
  type: 'instance';
  /** A key of the scene's `definitions`. */
  of: string;
};

/**
 * A procedural test scene, which lies roughly in the cube from −1 to 1.
 *
 * - `poisson-spheres`: equal spheres at random positions.
 * - `sphereflake`: spheres that each carry nine smaller spheres.
 * - `tetrahedron`: Sierpinski's tetrahedron.
 * - `tree`: branching cones with a ball at each fork.
 * - `terrain`: a fractal height field.
 * - `room`: a ribbed knot inside a room 40 times its size.
 */
export type GeneratorName = 'poisson-spheres' | 'sphereflake' | 'tetrahedron' | 'tree' | 'terrain' | 'room';

/** Procedural geometry of a chosen size, for tests and benchmarks. */
export type GeneratorDescription = ObjectFields & {
  type: 'generator';
  /** Which geometry to generate. */
  generator: GeneratorName;
  /** The approximate number of primitives, at most 2,000,000. The default is `1000`. */
  count?: number | undefined;
  /** Seeds the generator's random numbers. The default is `0`. */
  seed?: number | undefined;
};
