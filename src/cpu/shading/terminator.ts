// Near the shadow terminator of a coarse mesh, light reaches the smooth surface that the vertex normals describe, but not
// the flat triangle. Rays in those directions start from that surface instead, after Hanika (2021).
import { Vector } from '../../core/math/vector.js';
import { PART } from '../../geometry/part.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { placementOf } from '../../geometry/shapes/placed.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { RECORD_PART } from '../../geometry/shapes/shape.js';
import type { World } from '../../geometry/world.js';
import { clearanceOf, verticesAt } from '../surface.js';
import type { SurfaceInteraction } from './material.js';

const [position, corner, normal] = [new Vector(), new Vector(), new Vector()];

/**
 * Sets `out` to a point above the hit, on the side of `geometricNormal`, for a ray that heads below the triangle's plane.
 * Returns false if the smooth surface does not bulge to that side, so that such a ray is blocked.
 */
export function liftedOrigin(
  { tlas, blases }: World,
  { surface, instance, reference, barycentrics }: SurfaceInteraction,
  geometricNormal: Vector,
  out: Vector,
): boolean {
  if (kindOf(reference) !== TRIANGLE_KIND) return false;
  const { geometry, surfaces } = instance ? blases[blasIndexOf(tlas.geometry.f32, recordOf(instance))] : tlas;
  const at = recordOf(reference);
  const part = geometry.u32[at + RECORD_PART];
  const normals = surfaces.u32[part + PART.NORMALS];
  if (!normals) return false;

  // Move the hit onto the tangent plane of each vertex that lies above it, and blend the three moves.
  const vertices = verticesAt(surfaces.u32, part, at);
  const weights = barycentrics.toVec3();
  const side = surface.shadingNormal.dot(geometricNormal) < 0 ? -1 : 1;
  position.splat(0);
  for (let index = 0; index < 3; index++)
    position.addScaled(corner.read(geometry.f32, at + 4 * index), weights[index]);
  out.splat(0);
  for (let index = 0; index < 3; index++) {
    normal
      .read(surfaces.f32, normals + 3 * vertices[index])
      .normalize()
      .scale(side);
    const height = corner
      .read(geometry.f32, at + 4 * index)
      .subtract(position)
      .dot(normal);
    out.addScaled(normal, weights[index] * Math.max(height, 0));
  }
  if (instance) out.transform(placementOf(tlas.geometry.f32, recordOf(instance)));
  const isClear = out.dot(geometricNormal) > 4 * clearanceOf(surface.point);
  out.add(surface.point.position);
  return isClear;
}
