// A part is one shape, mesh or instance. Its record, in the surfaces buffer, holds what all its primitives share.

/** The word offsets within a part's record. Shaders get them as constants, such as PART_OBJECT. */
export const PART = {
  /** The index in the scene's `objects`. */
  OBJECT: 0,
  /** The index of the material. */
  MATERIAL: 1,
  /** 1 if the normals must be reversed, as under a mirroring transform. */
  FLIPPED: 2,
  /** The offset of a mesh's first triangle in the geometry buffer. */
  FIRST_RECORD: 3,
  /** For any other shape, the same word is the `primitive` that its hits report. */
  PRIMITIVE: 3,
  /**
   * The offset of a mesh's vertex indices in the surfaces buffer. This and the other offsets are 0 if there is no such
   * array.
   */
  CORNERS: 4,
  /** The offset of the vertex normals. */
  NORMALS: 5,
  /** The offset of the texture coordinates. */
  UVS: 6,
  /** 1 if the mesh is a tessellation, and its vertex normals are those of the true curved surface. */
  SMOOTH: 7,
  /** 0 if the part encloses nothing. Meshes that form one closed surface together have the same number. */
  SOLID_ID: 8,
  /** The offset of the vertex colours, or of the one colour of a point or segment. */
  COLORS: 9,
  /** In the TLAS, the offset of its object's record. See object-record.ts. */
  SLOT: 10,
  /** In the TLAS, the mask of a shape or instance inside a group or definition. */
  MASK: 11,
  /** Its number in `tracer.parts`, counted from the first of its object or, in a BLAS, of its instance. */
  LEAF: 12,
  /** The offset of the tangents, of which each corner of a triangle has its own. */
  TANGENTS: 13,
  /** The offset of the further sets of uvs. Their first word says how many numbers each corner of a triangle has. */
  CORNER_UVS: 14,
  /** The size of the record. */
  WORDS: 15,
} as const;

/**
 * A part of a BLAS with this material takes the material of its instance, and a part of the TLAS that of its object. For
 * an object it means the default material.
 */
export const INHERITED_MATERIAL = 0;
/** A part with this mask takes the mask of its object. */
export const INHERITED_MASK = 0;
/** Returns a material or a mask of a part, given that of what holds it. */
export const inherited = (own: number, outer: number): number => own || outer;
