import type { Appearance } from '../appearance/layout.js';
import type { World } from '../compile/world.js';
import type { Task } from '../core/task.js';
import type { Hits } from '../cpu/hits.js';
import type { Points, Rays } from '../cpu/rays.js';
import type { Meter } from '../gpu/stopwatch.js';
import type { Pass } from '../shading/pass.js';
import type { RenderCounters } from '../shading/settings.js';
import type { NoisyTile } from '../shading/wavelets.js';

/** Fills in the results that a tracer has allocated, and adds to what `meter` asks for. */
export interface Backend {
  /** No other call may be running. Returns the bytes sent to a GPU. */
  setWorld(world: World): Promise<number>;
  /** Nearest hits, or with a Uint8Array whether there is any. */
  query(rays: Rays, out: Hits | Uint8Array, meter: Meter<RenderCounters>, task: Task): Promise<void>;
  contains(points: Points, out: Uint8Array, task: Task): Promise<void>;
  /** The pass must cover whole rows. */
  render(pass: Pass, appearance: Appearance, meter: Meter<RenderCounters>, task: Task): Promise<void>;
  /** One tile through the denoiser's filter. */
  filter(tile: NoisyTile, task: Task): Promise<Float32Array>;
  dispose(): void;
}
