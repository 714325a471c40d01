/** Input beyond these is refused before work starts. docs/guarantees.md lists them for users. */
export const LIMITS = {
  /** Just under the longest string that V8 can hold. */
  fileBytes: 500 * 2 ** 20,
  primitives: 30_000_000,
  /** Objects, with nested instances counted once for each place where they appear. */
  objects: 5_000_000,
  /** Primitives from one generator. */
  generated: 2_000_000,
  /** Triangles from one tessellated object. */
  tessellated: 8_000_000,
  /** Shapes in one CSG object, and points in one blob. */
  operands: 100_000,
  /** In one expression. Each becomes three lines of a kernel. */
  operations: 1000,
  /** Marching cubes along one side. */
  cubes: 1024,
  /** Of a NURBS. */
  degree: 64,
  nesting: 64,
  lights: 1024,
  /** Keeps the product of any three coordinates finite in f64, and every distance finite in f32. */
  coordinate: 1e36,
  imageSide: 32_768,
  imagePixels: 2 ** 27,
  samples: 65_536,
  /** Also sizes the whitted kernel's stack of pending rays. */
  rayDepth: 32,
  pathDepth: 1024,
  textureSide: 16_384,
  /** Of all textures with their mip maps, and thrice an environment map's. It is half of what the default limits hold. */
  texels: 2 ** 29,
} as const;
