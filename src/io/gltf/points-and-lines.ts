// Converts glTF's points and lines, which have no thickness, to objects that have one.
import { length, subtract } from '../../core/math/vec3.js';
import type { Affine } from '../../core/math/affine.js';
import { TEXTURE_KEYS, type MaterialDescription } from '../../scene/material-schema.js';
import type { LooseObject } from '../meshes/points-and-lines.js';
import { boundsOf, type PlacedPoints } from './camera-and-lights.js';
import type { GltfMesh } from './primitives.js';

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

/**
 * Returns a function that gives a placed object of lines its radius, which is 1/500 of the whole model's diagonal. A
 * drawing is often made of many short primitives, which would each be too thin by their own bounds.
 */
export function lineRadii(geometry: PlacedPoints[]): (placement: Affine) => number | undefined {
  let diagonal: number | undefined;
  return ({ x, y, z }) => {
    if (diagonal === undefined) {
      const { min, max } = boundsOf(geometry);
      diagonal = length(subtract(max, min));
    }
    return diagonal / 500 / Math.max(length(x), length(y), length(z)) || undefined;
  };
}

/** Spheres and capsules have uvs of their own, for which the file's textures were not made. */
export const withoutTextures = (material: MaterialDescription): MaterialDescription => ({
  ...material,
  ...Object.fromEntries(TEXTURE_KEYS.filter((key) => key in material).map((key) => [key, undefined])),
});
