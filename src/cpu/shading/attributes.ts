// Computes the uv gradients and the vertex colour at a hit.
import type { Vec2 } from '../../core/math/directions.js';
import { addScaled, cross, length, normalize, scale, type Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import { PART } from '../../geometry/part.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { placedGradients } from '../../geometry/shapes/placed.js';
import { Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { INSTANCE_KIND, SHAPES, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { RECORD_PART, type UvGradients } from '../../geometry/shapes/shape.js';
import { TRIANGLE } from '../../geometry/shapes/triangle.js';
import type { AccelLevel, World } from '../../geometry/world.js';
import { valuesAt, verticesAt } from '../surface.js';

export interface SurfaceAttributes {
  /**
   * The gradients of u and v with respect to the position in render space. If the mesh has tangents, the gradients are
   * turned to lie along the tangent and the bitangent, since normal maps take their frame from them.
   */
  uvGradients: UvGradients;
  /** The interpolated RGBA vertex colour, if the mesh has colours. */
  color?: number[];
  /** Whether the mesh has tangents. */
  hasTangents?: boolean;
  /** The mesh's sets of uvs after the first. */
  furtherUvs?: UvSet[];
}

export interface UvSet {
  uv: Vec2;
  gradients: UvGradients;
}

export function attributesOf({ tlas, blases }: World, ray: Ray): SurfaceAttributes {
  const local: Vec3 = [ray.local[0], ray.local[1], ray.local[2]];
  if (kindOf(ray.reference) !== INSTANCE_KIND) return levelAttributes(tlas, ray.reference, local);
  const at = recordOf(ray.reference);
  const inner = levelAttributes(blases[blasIndexOf(tlas.geometry.f32, at)], ray.innerReference, local);
  const placed = (gradients: UvGradients) => placedGradients(tlas.geometry.f32, at, gradients);
  inner.uvGradients = placed(inner.uvGradients);
  for (const set of inner.furtherUvs ?? []) set.gradients = placed(set.gradients);
  return inner;
}

/** Returns the gradient of a value that is given at a triangle's vertices, from the gradients of its barycentrics. */
const gradientOf = (own: UvGradients, { x: a, y: b, z: c }: Vector) =>
  addScaled(scale(own[0], b - a), own[1], c - a);

const weights = new Vector();

const corners = new Uint32Array(3);

/** Sets `corners` to the numbers of a triangle's corners within its mesh. */
function findCorners(u32: Uint32Array, part: number, at: number): void {
  const first = (3 * (at - u32[part + PART.FIRST_RECORD])) / TRIANGLE.words;
  corners.set([first, first + 1, first + 2]);
}

/** `own` are the gradients of the triangle's barycentrics. */
function furtherUvsOf(
  own: UvGradients,
  { u32, f32 }: AccelLevel['surfaces'],
  part: number,
  at: number,
): UvSet[] | undefined {
  const start = u32[part + PART.CORNER_UVS];
  if (!start) return undefined;
  findCorners(u32, part, at);
  const width = u32[start];
  return Array.from({ length: width / 2 }, (_, set) => {
    const values = (axis: number) => valuesAt(f32, corners, start + 1 + 2 * set + axis, width);
    return {
      uv: [weights.dot(values(0)), weights.dot(values(1))],
      gradients: [gradientOf(own, values(0)), gradientOf(own, values(1))],
    };
  });
}

/** Turns the gradients of a triangle's uvs into its interpolated tangent frame, if it has one. */
function alongTangents(
  gradients: UvGradients,
  { u32, f32 }: AccelLevel['surfaces'],
  part: number,
  at: number,
  vertices: Uint32Array,
): UvGradients {
  const [tangents, normals] = [u32[part + PART.TANGENTS], u32[part + PART.NORMALS]];
  if (!tangents || !normals) return gradients;
  findCorners(u32, part, at);
  const vectorAt = (entries: Uint32Array, start: number, width: number) =>
    [0, 1, 2].map((axis) => weights.dot(valuesAt(f32, entries, start + axis, width))) as Vec3;
  const tangent = vectorAt(corners, tangents, 4);
  const bitangent = cross(vectorAt(vertices, normals, 3), tangent);
  if (length(bitangent) < 1e-6) return gradients;
  const side = weights.dot(valuesAt(f32, corners, tangents + 3, 4)) < 0 ? -1 : 1;
  return [
    scale(normalize(tangent), length(gradients[0])),
    scale(normalize(bitangent), side * length(gradients[1])),
  ];
}

function levelAttributes(
  { geometry, surfaces }: AccelLevel,
  reference: number,
  local: Vec3,
): SurfaceAttributes {
  const { u32, f32 } = surfaces;
  const at = recordOf(reference);
  const part = geometry.u32[at + RECORD_PART];
  const own = SHAPES[kindOf(reference)].uvGradients(geometry.f32, at, local);
  const colors = u32[part + PART.COLORS];
  if (kindOf(reference) !== TRIANGLE_KIND)
    return {
      uvGradients: own,
      color: colors ? [0, 1, 2, 3].map((channel) => f32[colors + channel]) : undefined,
    };
  const vertices = verticesAt(u32, part, at);
  const uvs = u32[part + PART.UVS];
  weights.fromVec3(local);
  const gradients: UvGradients = uvs
    ? [gradientOf(own, valuesAt(f32, vertices, uvs, 2)), gradientOf(own, valuesAt(f32, vertices, uvs + 1, 2))]
    : own;
  const uvGradients = alongTangents(gradients, surfaces, part, at, vertices);
  return {
    uvGradients,
    hasTangents: uvGradients !== gradients,
    furtherUvs: furtherUvsOf(own, surfaces, part, at),
    color: colors
      ? [0, 1, 2, 3].map((channel) => weights.dot(valuesAt(f32, vertices, colors + channel, 4)))
      : undefined,
  };
}
