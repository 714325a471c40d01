// Word offsets within the records of the surfaces buffer. The shaders get them as constants, such as PART_OBJECT.

/**
 * One shape, mesh or instance. CORNERS, NORMALS and UVS say where its attributes start, or are 0. SMOOTH says that the
 * normals are those of a curved surface. BODY is 0 where nothing is enclosed, and equal for meshes that close together.
 */
export const PART = {
  OBJECT: 0,
  MATERIAL: 1,
  FLIPPED: 2,
  FIRST_RECORD: 3,
  CORNERS: 4,
  NORMALS: 5,
  UVS: 6,
  SMOOTH: 7,
  BODY: 8,
  WORDS: 9,
} as const;

/** A part of a model with this material takes that of its instance, which in turn gives the default. */
export const INHERITED_MATERIAL = 0;
export const inherited = (own: number, outer: number): number => (own === INHERITED_MATERIAL ? outer : own);

/** Colours take three words. FRESNEL is 1 where the angle divides light between REFLECTION and TRANSMISSION. */
export const MATERIAL = {
  DIFFUSE: 0,
  HIGHLIGHT: 3,
  REFLECTION: 6,
  TRANSMISSION: 9,
  EMISSION: 12,
  SHININESS: 15,
  IOR: 16,
  FRESNEL: 17,
  WORDS: 18,
} as const;

/** A spot fades between the cosines OUTER and INNER about AXIS. A directional light shines along AXIS. */
export const LIGHT = {
  KIND: 0,
  COLOR: 1,
  POSITION: 4,
  AXIS: 7,
  INNER: 10,
  OUTER: 11,
  FALLS_OFF: 12,
  WORDS: 13,
} as const;
export const LIGHT_KIND = { AMBIENT: 0, DIRECTIONAL: 1, LOCAL: 2 } as const;
