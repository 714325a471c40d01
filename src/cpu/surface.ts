// Works out the surface at a hit, after traversal has found the nearest one.
import { branchlessMax, signOf } from '../core/math/scalar.js';
import { Vector } from '../core/math/vector.js';
import { partOf, tlasMaterial } from '../geometry/object-record.js';
import { inherited, PART } from '../geometry/part.js';
import { blasIndexOf, instanceSurface } from '../geometry/shapes/instance.js';
import { placeNormal } from '../geometry/shapes/placed.js';
import { NO_HIT, type Ray } from '../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../geometry/shapes/reference.js';
import { INSTANCE_KIND, SHAPES, TRIANGLE_KIND } from '../geometry/shapes/registry.js';
import { RECORD_PART, SurfacePoint } from '../geometry/shapes/shape.js';
import { TRIANGLE, TRIANGLE_ERROR_ALONG_RAY } from '../geometry/shapes/triangle.js';
import type { AccelLevel, World } from '../geometry/world.js';

export class Surface {
  readonly point: SurfacePoint;
  /** The interpolated vertex normal, or the geometric normal if there is none. */
  readonly shadingNormal = new Vector();
  object = 0;
  primitive = 0;
  material = 0;

  constructor(needsUv: boolean) {
    this.point = new SurfacePoint(needsUv);
  }
}

const local = new Vector();

/**
 * Writes the surface at a ray's hit to `out`, and returns that. With `trueNormals`, a tessellated surface reports its own
 * normal instead of its triangle's, and its error bound grows to match.
 */
export function surfaceOf(world: World, ray: Ray, out: Surface, trueNormals = false): Surface {
  const { tlas, blases } = world;
  local.set(ray.local[0], ray.local[1], ray.local[2]);
  const at = recordOf(ray.reference);
  const { f32, u32 } = tlas.geometry;
  const part = u32[at + RECORD_PART];
  if (kindOf(ray.reference) === INSTANCE_KIND) {
    levelSurface(blases[blasIndexOf(f32, at)], ray.innerReference, out, trueNormals);
    instanceSurface(f32, at, out.point);
    placeNormal(f32, at, out.shadingNormal);
    out.object = tlas.surfaces.u32[part + PART.OBJECT];
  } else {
    levelSurface(tlas, ray.reference, out, trueNormals);
  }
  out.material = inherited(out.material, tlasMaterial(world, part));
  return out;
}

/** Returns the material at a ray's hit. The ray may still be in a BLAS. */
export function materialOf(world: World, ray: Ray): number {
  const { tlas, blases } = world;
  const isInBlas = ray.instance !== NO_HIT;
  const outer = isInBlas ? ray.instance : ray.reference;
  const material = tlasMaterial(world, partOf(tlas, outer));
  if (kindOf(outer) !== INSTANCE_KIND) return material;
  const blas = blases[blasIndexOf(tlas.geometry.f32, recordOf(outer))];
  const part = partOf(blas, isInBlas ? ray.reference : ray.innerReference);
  return inherited(blas.surfaces.u32[part + PART.MATERIAL], material);
}

function levelSurface(
  { geometry, surfaces }: AccelLevel,
  reference: number,
  out: Surface,
  trueNormals: boolean,
): Surface {
  const at = recordOf(reference);
  const part = geometry.u32[at + RECORD_PART];
  const { u32 } = surfaces;
  const { point } = out;
  SHAPES[kindOf(reference)].surface(geometry.f32, at, local, point);
  if (u32[part + PART.FLIPPED]) point.normal.scale(-1);
  out.shadingNormal.copy(point.normal);
  out.object = u32[part + PART.OBJECT];
  out.primitive = u32[part + PART.PRIMITIVE];
  out.material = u32[part + PART.MATERIAL];
  if (kindOf(reference) !== TRIANGLE_KIND) return out;

  out.primitive = geometry.u32[at + TRIANGLE.face];
  const normals = u32[part + PART.NORMALS];
  const uvs = point.needsUv ? u32[part + PART.UVS] : 0;
  if (!normals && !uvs) return out;
  const vertices = verticesAt(u32, part, at);
  if (normals) interpolateNormal(surfaces.f32, vertices, normals, out.shadingNormal).normalize(point.normal);
  if (normals && trueNormals && u32[part + PART.SMOOTH]) {
    // A ray that leaves the true surface must also clear the triangle, which is tilted against that surface.
    point.errorAlongRay *= 1 + point.normal.cross(out.shadingNormal).length() / TRIANGLE_ERROR_ALONG_RAY;
    point.normal.copy(out.shadingNormal);
  }
  if (uvs) {
    point.u = valuesAt(surfaces.f32, vertices, uvs, 2).dot(local);
    point.v = valuesAt(surfaces.f32, vertices, uvs + 1, 2).dot(local);
  }
  return out;
}

const interpolateNormal = (surfaces: Float32Array, vertices: Uint32Array, start: number, out: Vector) =>
  out.set(
    valuesAt(surfaces, vertices, start, 3).dot(local),
    valuesAt(surfaces, vertices, start + 1, 3).dot(local),
    valuesAt(surfaces, vertices, start + 2, 3).dot(local),
  );

const indices = new Uint32Array(3);

/** Returns the indices of a triangle's vertices in its mesh. The next call overwrites the result. */
export function verticesAt(surfaces: Uint32Array, part: number, at: number): Uint32Array {
  const corners = surfaces[part + PART.CORNERS];
  const first = (3 * (at - surfaces[part + PART.FIRST_RECORD])) / TRIANGLE.words;
  for (let corner = 0; corner < 3; corner++)
    indices[corner] = corners ? surfaces[corners + first + corner] : first + corner;
  return indices;
}

const values = new Vector();

/** Reads one component of a vertex attribute at each of three vertices. The next call overwrites the result. */
export const valuesAt = (
  surfaces: Float32Array,
  vertices: Uint32Array,
  start: number,
  width: number,
): Vector =>
  values.set(
    surfaces[start + width * vertices[0]],
    surfaces[start + width * vertices[1]],
    surfaces[start + width * vertices[2]],
  );

const offset = new Vector();

/**
 * Sets `out` to an origin from which a ray along `direction` cannot hit the same spot again, as pbrt's OffsetRayOrigin
 * does.
 */
export function spawnOrigin(point: SurfacePoint, direction: Vector, out: Vector): Vector {
  const { position, normal, error } = point;
  const x = Math.abs(direction.x);
  const y = Math.abs(direction.y);
  const z = Math.abs(direction.z);
  const along = point.errorAlongRay / branchlessMax(branchlessMax(x, y), z);
  const clearance = offset
    .set(error.x + x * along, error.y + y * along, error.z + z * along)
    .absoluteDot(normal);
  return out.copy(position).addScaled(normal, clearance * signOf(normal.dot(direction)));
}

/** Returns the offset along the normal that is safe for a new ray in any direction. */
export function clearanceOf({ normal, error, errorAlongRay }: SurfacePoint): number {
  return offset.copy(error).addScalar(errorAlongRay).absoluteDot(normal);
}
