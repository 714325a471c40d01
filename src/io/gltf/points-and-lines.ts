// Converts glTF's points and lines, which have no thickness, to objects that have one.
import type { Primitive } from '@gltf-transform/core';
import { length, subtract } from '../../core/math/vec3.js';
import { TEXTURE_KEYS, type MaterialDescription } from '../../scene/material-schema.js';
import type { ObjectDescription } from '../../scene/object-schema.js';
import type { LooseObject } from '../meshes/points-and-lines.js';
import type { PlacedPoints } from '../parsed-scene.js';
import { modelBounds } from './camera-and-lights.js';
import type { GltfMesh } from './primitives.js';
import { isDeformed, type Shape, type Use } from './shapes.js';

export function looseObjectOf({ type, positions, indices, colors }: GltfMesh): LooseObject {
  if (type === 'lines') return { type, positions, indices, colors };
  const pick = (values: ArrayLike<number>) => {
    const width = (3 * values.length) / positions.length;
    return new Float64Array(width * indices.length).map(
      (_, at) => values[width * indices[Math.floor(at / width)] + (at % width)],
    );
  };
  return { type: 'points', positions: pick(positions), colors: colors && pick(colors) };
}

/** A primitive of points or lines, in one deformation. */
export interface LoosePrimitive {
  object: LooseObject;
  /** Equal for primitives that give equal objects, apart from their materials. */
  key: string;
}

/** Returns a function that makes the keys. Exporters often build several meshes from the same accessors. */
export function looseKeys(): (primitive: Primitive, shape: Shape) => string {
  const ids = new Map<object | null, number>();
  const idOf = (source: object | null) => ids.get(source) ?? ids.set(source, ids.size).size - 1;
  return (primitive, shape) => {
    const sources = [
      primitive.getIndices(),
      primitive.getAttribute('POSITION'),
      primitive.getAttribute('COLOR_0'),
    ];
    // A new object gets an id of its own, so a deformed primitive equals no other.
    return JSON.stringify([primitive.getMode(), ...[...sources, isDeformed(shape) ? {} : null].map(idOf)]);
  };
}

/**
 * Lists the objects that each use of a shape has, without their transforms. Equal ones become instances of `shared`.
 * Lines get 1/500 of the whole model's diagonal as their radius: a drawing is often made of many short primitives, which
 * would each be too thin by their own bounds.
 */
export function looseUses(
  uses: Use[],
  primitives: Map<Shape, LoosePrimitive[]>,
  geometry: PlacedPoints[],
  nameOf: (index: number) => string,
): { objects: [ObjectDescription, Use][]; shared: Record<string, ObjectDescription> } {
  const found = uses.flatMap((use) =>
    (primitives.get(use.shape) ?? []).map((primitive) => ({ ...primitive, use })),
  );
  const shared: Record<string, ObjectDescription> = {};
  if (found.length === 0) return { objects: [], shared };
  const { min, max } = modelBounds(geometry);
  const sized = found.map(({ object, key, use }) => {
    if (object.type === 'points') return { object, key, use };
    const { x, y, z } = use.placement;
    // Rounding lets placements that differ only by a rotation share their lines.
    const stretch = Number(Math.max(length(x), length(y), length(z)).toPrecision(6));
    const radius = length(subtract(max, min)) / 500 / stretch || undefined;
    return { object: { ...object, radius }, key: `${key} ${stretch}`, use };
  });
  const groups = new Map<string, { name: string; count: number }>();
  const members = sized.map(({ key }) => {
    const group = groups.get(key) ?? { name: nameOf(groups.size), count: 0 };
    groups.set(key, group);
    group.count++;
    return group;
  });
  const objects = sized.map(({ object, use }, at): [ObjectDescription, Use] => {
    const { name, count } = members[at];
    if (count === 1) return [object, use];
    shared[name] = { ...object, material: undefined };
    return [{ type: 'instance', of: name, material: object.material }, use];
  });
  return { objects, shared };
}

/** Spheres and capsules have uvs of their own, for which the file's textures were not made. */
export const withoutTextures = (material: MaterialDescription): MaterialDescription => ({
  ...material,
  ...Object.fromEntries(TEXTURE_KEYS.filter((key) => key in material).map((key) => [key, undefined])),
});
