// Loads the scene of a query command, and lends it a tracer.
import { formatCount } from '../../../core/format.js';
import { createTracer, type Scene, type Tracer } from '../../index.js';
import type { BackendFlags } from '../arguments.js';
import { describeDevice, logStatus, taskOptions, warn } from '../terminal.js';

/** Queries about whole objects run on the CPU with either back end, so they open the GPU only on request. */
export const preferringCpu = (flags: BackendFlags): BackendFlags => ({
  ...flags,
  backend: flags.backend === 'gpu' ? 'gpu' : 'cpu',
});

export async function withTracer<Result>(
  scene: Scene,
  { backend, threads }: BackendFlags,
  use: (tracer: Tracer) => Promise<Result>,
): Promise<Result> {
  const tracer = await createTracer(scene, { backend, threads, ...taskOptions });
  try {
    warn(tracer.stats.warnings);
    return await use(tracer);
  } finally {
    tracer.dispose();
  }
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

/** Says what is about to be traced, and where. */
export function announce({ stats }: Tracer, what: string): void {
  logStatus(`${what} against ${counted(stats.primitives, 'primitive')} on ${describeDevice(stats.adapter)}.`);
}

/** Returns an object's name or, if it has none, its type and index, as `export` does. */
export const labelOf = ({ objects }: Scene, object: number): string =>
  objects[object].name || `${objects[object].type}-${object}`;
