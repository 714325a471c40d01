import { PART } from '../compile/layout.js';
import type { Level, World } from '../compile/world.js';
import { addScaled, dot, readVec3, scale, type Vec3 } from '../math/vec3.js';
import { modelOf } from '../shapes/instance.js';
import { placedGradients } from '../shapes/placed.js';
import { Ray } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { INSTANCE_KIND, SHAPES, TRIANGLE_KIND } from '../shapes/registry.js';
import { RECORD_PART, type UvGradients } from '../shapes/shape.js';
import { valuesAt, verticesAt } from './surface.js';

// What textures and vertex colours need to know of a hit. Twin of shaders/kernels/detail.wgsl.

export interface Detail {
  uvGradients: UvGradients;
  /** RGBA, where the mesh has colours. */
  color?: number[];
}

export function detailOf({ top, models }: World, ray: Ray): Detail {
  const local = readVec3(ray.local, 0);
  if (kindOf(ray.reference) !== INSTANCE_KIND) return levelDetail(top, ray.reference, local);
  const at = recordOf(ray.reference);
  const inner = levelDetail(models[modelOf(top.geometry.f32, at)], ray.innerReference, local);
  return { uvGradients: placedGradients(top.geometry.f32, at, inner.uvGradients), color: inner.color };
}

function levelDetail({ geometry, surfaces: { u32, f32 } }: Level, reference: number, local: Vec3): Detail {
  const at = recordOf(reference);
  const part = geometry.u32[at + RECORD_PART];
  const own = SHAPES[kindOf(reference)].uvGradients(geometry.f32, at, local);
  if (kindOf(reference) !== TRIANGLE_KIND) return { uvGradients: own, color: undefined };
  const [vertices, uvs, colors] = [verticesAt(u32, part, at), u32[part + PART.UVS], u32[part + PART.COLORS]];
  const gradientOf = ([a, b, c]: Vec3) => addScaled(scale(own[0], b - a), own[1], c - a);
  return {
    uvGradients: uvs
      ? [gradientOf(valuesAt(f32, vertices, uvs, 2)), gradientOf(valuesAt(f32, vertices, uvs + 1, 2))]
      : own,
    color: colors
      ? [0, 1, 2, 3].map((channel) => dot(local, valuesAt(f32, vertices, colors + channel, 4)))
      : undefined,
  };
}
