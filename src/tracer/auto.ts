import type { AcceleratorName } from '../accel/registry.js';
import type { PackedScene } from '../compile/pack-scene.js';
import type { Steps } from '../core/task.js';
import type { AdapterInfo } from '../gpu/context.js';

export interface Choice {
  name: AcceleratorName;
  build: object;
  reason: string;
}

export function* chooseAccelerator(
  _packed: PackedScene,
  _expectedRays: number | undefined,
  _adapter: AdapterInfo | null,
): Steps<Choice> {
  yield 0;
  return { name: 'kdtree', build: {}, reason: 'A kd-tree adapts to any spread of primitives.' };
}
