// `accelerator: 'auto'` starts with the structure that answers soonest. trials.ts may later find one that traces faster.
import { levelsOf, type PackedScene } from '../../compile/pack-scene.js';
import type { AcceleratorName } from '../../geometry/accel/registry.js';

/** Up to this many primitives, testing them all is faster than any traversal. */
const FEW_PRIMITIVES = 8;

export function firstChoice(packed: PackedScene): { name: AcceleratorName; reason: string } {
  const stored = levelsOf(packed).reduce((sum, { bounded }) => sum + bounded.length, 0);
  if (stored > FEW_PRIMITIVES)
    return { name: 'bvh4', reason: 'bvh4 has the quickest build, so it answers soonest.' };
  return {
    name: 'none',
    reason: `With only ${stored} ${stored === 1 ? 'primitive' : 'primitives'}, brute force is faster than any traversal.`,
  };
}
