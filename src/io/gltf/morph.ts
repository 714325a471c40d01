import type { Primitive } from '@gltf-transform/core';
import { finiteFloatsOf } from './accessors.js';

/** Adds a primitive's weighted morph targets to the values of one of its attributes, in place. */
export function addMorphTargets(
  values: Float32Array,
  primitive: Primitive,
  name: string,
  weights: number[],
  warn: (message: string) => void,
): Float32Array {
  const count = primitive.getAttribute(name)?.getCount() ?? 0;
  const width = values.length / count;
  for (const [index, target] of primitive.listTargets().entries()) {
    const [accessor, weight] = [target.getAttribute(name), weights.at(index)];
    if (!accessor || !weight) continue;
    // The displacements of a colour may lack its alpha.
    const [displacements, ownWidth] = [finiteFloatsOf(accessor), accessor.getElementSize()];
    if (!displacements || accessor.getCount() !== count || ownWidth < Math.min(width, 3)) {
      warn(`a morph target of ${name} is ignored: expected one finite displacement per vertex`);
      continue;
    }
    for (let vertex = 0; vertex < count; vertex++)
      for (let part = 0; part < Math.min(width, ownWidth); part++)
        values[width * vertex + part] += weight * displacements[ownWidth * vertex + part];
  }
  return values;
}
