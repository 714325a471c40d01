import type { Task } from '../core/task.js';
import type { Words } from '../core/words.js';
import { type Points, loadPoint } from '../cpu/rays.js';
import { containsFunction } from './dispatch.js';
import { runJob, type Job } from './job.js';
import { type SceneTraits, sceneSource, files } from './kernel.js';
import { USAGE, WORKGROUP_SIZE } from './layout.js';
import type { Resident } from './resident.js';
import { addShaderFiles, type Source } from './source.js';

addShaderFiles(
  import.meta.glob<string>('../../shaders/{*/contains,shapes/triangle-above,shading/random}.wgsl', {
    query: '?raw',
    import: 'default',
    eager: true,
  }),
);

const containsSource = (traits: SceneTraits): Source => [
  ...sceneSource(traits, 0, false, 'contains'),
  ...containsFunction('unboundedContains', traits.unboundedKinds),
  ...files(['shapes/triangle-above', 'shading/random', 'kernels/slice', 'kernels/contains'], {
    totals: false,
    hasBounded: traits.topKinds !== 0,
    hasInstances: traits.modelKinds !== 0,
  }),
];

/** Answers for as many points as `out` has room for. */
export async function runContains(
  resident: Resident,
  points: Points,
  out: Uint8Array,
  report: Job['report'],
  task: Task,
): Promise<void> {
  const kernel = await task.wait(resident.kernelFrom({ entry: 'contains', counters: false }, containsSource));
  const input = new Float32Array(4 * out.length);
  const point = new Float32Array(4).fill(1);
  for (let index = 0; index < out.length; index++)
    if (loadPoint(points, index, resident.world.top.frame, point)) input.set(point, 4 * index);
  const job = {
    kernel,
    input,
    inputUsage: USAGE.STORAGE,
    outputBytes: 4 * out.length,
    workgroups: Math.ceil(out.length / WORKGROUP_SIZE),
    raysInFrame: true,
    meter: {},
    report,
    read: ({ u32 }: Words) => out.set(u32.subarray(0, out.length)),
  };
  await runJob(resident, job, task);
}
