import type { World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import type { Points } from '../cpu/contains.js';
import type { Hits } from '../cpu/hits.js';
import type { Rays } from '../cpu/rays.js';
import type { Meter } from '../gpu/stopwatch.js';
import type { RenderCounters, RenderSettings } from '../shading/settings.js';

/** Fills in the results that a tracer has allocated, and adds to what `meter` asks for. */
export interface Backend {
  /** No other call may be running. Returns the bytes sent to a GPU. */
  setWorld(world: World): Promise<number>;
  /** Nearest hits, or with a Uint8Array whether there is any. */
  query(rays: Rays, out: Hits | Uint8Array, meter: Meter<RenderCounters>, task: Task): Promise<void>;
  contains(points: Points, out: Uint8Array, task: Task): Promise<void>;
  render(
    settings: RenderSettings,
    out: Float32Array,
    meter: Meter<RenderCounters>,
    task: Task,
  ): Promise<void>;
  dispose(): void;
}
