/** Input beyond these limits is refused before work starts. docs/guarantees.md lists them for users. */
export const LIMITS = {
  /** The size of a file. This is just under the longest string that V8 can hold. */
  fileBytes: 500 * 2 ** 20,
  primitives: 30_000_000,
  /** The number of objects. A nested instance counts once for each place where it appears. */
  objects: 5_000_000,
  /** The number of placed shapes and meshes, including those inside instances, that geometric queries take. */
  pieces: 2_000_000,
  /** The triangles of a mesh that stands in for a curved shape in a geometric query. */
  standInTriangles: 4_000_000,
  /** The samples of a distance field. */
  fieldSamples: 2 ** 28,
  /** The rays that `visibility` sends from one point. */
  visibilityRays: 2 ** 20,
  /** The number of primitives that one generator makes. */
  generated: 2_000_000,
  /** The number of triangles that one object is tessellated into. */
  tessellated: 8_000_000,
  /** The number of shapes in one CSG object, or of points in one blob. */
  operands: 100_000,
  /** The number of operations in one expression. Each becomes three lines of a kernel. */
  operations: 1000,
  /** The resolution of marching cubes along one side. */
  cubes: 1024,
  /** The degree of a NURBS curve or surface. */
  degree: 64,
  /** How deeply groups and instances can be nested. */
  nesting: 64,
  lights: 1024,
  /** The size of a coordinate. The product of any three stays finite in f64, and every distance stays finite in f32. */
  coordinate: 1e36,
  imageSide: 32_768,
  imagePixels: 2 ** 27,
  samples: 65_536,
  /** The depth of the `whitted` integrator. It also sets the size of the kernel's stack of pending rays. */
  rayDepth: 32,
  pathDepth: 1024,
  textureSide: 16_384,
  /**
   * The texels of all textures and their mip maps, with an environment map's texels counted three times. This is half
   * of what WebGPU's default limits hold.
   */
  texels: 2 ** 29,
} as const;
