import type { AcceleratorName } from '../../geometry/accel/registry.js';
import { IMPLICIT_KIND, INSTANCE_KIND } from '../../geometry/shapes/registry.js';
import type { PackedWorld } from '../../geometry/world.js';
import { bindingLimit, geometryWords } from '../arenas.js';

/** Everything about a scene that its kernels are specialised for. Scenes with equal traits share their pipelines. */
export interface SceneTraits {
  accelerator: AcceleratorName;
  /** These four masks have one bit per kind of primitive. */
  tlasKinds: number;
  blasKinds: number;
  unboundedKinds: number;
  operandKinds: number;
  formulas: number[][];
  hasAttributes: boolean;
  /** Whether rays must check each object's mask, and traverse the additions. */
  hasMasks: boolean;
  /** Whether the geometry is too large for one binding, and so takes two. */
  splitsGeometry: boolean;
}

/** The traits do not depend on how the structure turns out, so a kernel can compile while the structure builds. */
export function traitsOf(world: PackedWorld, accelerator: AcceleratorName, device?: GPUDevice): SceneTraits {
  const { tlas, blases, formulas } = world;
  const levels = [tlas, ...((tlas.boundedKinds >> INSTANCE_KIND) & 1 ? blases : [])];
  const operandKinds = levels.reduce((kinds, level) => kinds | level.operandKinds, 0);
  return {
    accelerator,
    tlasKinds: tlas.boundedKinds,
    blasKinds: levels.slice(1).reduce((kinds, level) => kinds | level.boundedKinds, 0),
    unboundedKinds: tlas.unboundedKinds,
    operandKinds,
    formulas: (operandKinds >> IMPLICIT_KIND) & 1 ? formulas : [],
    hasAttributes: levels.some((level) => level.hasAttributes),
    hasMasks: world.hasMasks,
    splitsGeometry: device !== undefined && 4 * geometryWords(world) > bindingLimit(device),
  };
}

/** The mask of the kinds that a traversal can meet, in either level. */
export const boundedKinds = ({ tlasKinds, blasKinds }: SceneTraits): number => tlasKinds | blasKinds;

/** The mask of every kind of primitive that the scene contains anywhere. */
export const allKinds = ({ tlasKinds, blasKinds, unboundedKinds, operandKinds }: SceneTraits): number =>
  tlasKinds | blasKinds | unboundedKinds | operandKinds;
