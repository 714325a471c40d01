import { levelsOf, packScene, worldOf } from '../compile/pack-scene.js';
import { hasCode } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import { platform } from '../core/platform.js';
import { Task } from '../core/task.js';
import { parseOptions } from '../core/validation.js';
import { Pool } from '../cpu/workers/pool.js';
import { ACCELERATORS, type AcceleratorName } from '../geometry/accel/registry.js';
import { checkFits, geometryWords } from '../gpu/arenas.js';
import { GpuBackend } from '../gpu/backend.js';
import { asScene, type SceneSource } from '../io/load-scene.js';
import { firstChoice } from './auto/first-choice.js';
import { prepareBuild } from './build-world.js';
import { compile, packTask } from './compiled.js';
import { compileAhead, likelyKernel } from './first-kernel.js';
import { tracerOptionsSchema, type TracerOptions } from './options.js';
import { SceneTracer } from './tracer.js';
import type { Tracer } from './types/tracer.js';

const loadCpuBackend = onDemand(() => import('../cpu/backend.js'));
const loadRayTrials = onDemand(() => import('./auto/expected-rays.js'));

/** With fewer expected rays than this, the probes of a trial would be too large a share of them on any device. */
const MIN_RAYS_FOR_TRIALS = 200_000;

/** Compiles a scene and builds its acceleration structure. On the GPU back end it also uploads both. */
export const createTracer = (source: SceneSource, options: TracerOptions = {}): Promise<Tracer> =>
  createSceneTracer(source, options);

/**
 * Does the same as `createTracer`, but returns the class, which has the methods that the command needs. `firstKernel`
 * says what to compile during the build, as `firstRender(options)` does.
 */
export async function createSceneTracer(
  source: SceneSource,
  given: TracerOptions,
  firstKernel = likelyKernel,
): Promise<SceneTracer> {
  const options = parseOptions(tracerOptionsSchema, given, 'createTracer');
  const named =
    options.accelerator === 'auto'
      ? undefined
      : specOf({ name: options.accelerator, build: options.build, reason: null });
  const scene = await asScene(source, given);
  // The device opens while the scene is packed and built. If it refuses the scene, the build stops at its next pause.
  let refusal: { error: unknown } | undefined;
  const task = new Task('build', given, () => {
    if (refusal) throw refusal.error;
  });
  const refuse = (error: unknown) => void (refusal = { error });
  const warnings = [...scene.warnings];
  const pool = new Pool(options.threads ?? platform.cores(), (message) => warnings.push(message));
  const openCpu = async () => new (await loadCpuBackend()).CpuBackend(pool);
  const opening = openGpu(options, warnings).then(async (gpu) => gpu ?? (await openCpu()));
  opening.catch(refuse);

  try {
    const started = performance.now();
    prepareBuild(scene, named?.name ?? 'bvh4', pool, task);
    const packed = await packTask(task).run(packScene(scene));
    const spec = named ?? specOf(firstChoice(packed));
    const ready = opening.then((backend) => {
      if (backend instanceof GpuBackend) {
        checkFits('geometry', geometryWords(worldOf(packed, levelsOf(packed))), backend.context.device);
        compileAhead(firstKernel, { scene, packed }, spec, backend.context);
      } else backend.loadAhead(spec.name);
      return backend;
    });
    ready.catch(refuse);
    const compiled = await compile(scene, packed, spec, pool, task);
    const buildMs = performance.now() - started;
    const backend = await task.wait(ready);
    const gpu = backend instanceof GpuBackend ? backend : undefined;
    const adapter = gpu?.context.adapter ?? null;
    const levels = [compiled.world.tlas, ...compiled.world.blases];
    warnings.push(...new Set(levels.flatMap(({ accel }) => accel.structure.warning ?? [])));
    const uploadStart = performance.now();
    await backend.setWorld(compiled.world);
    const timing = { buildMs, uploadMs: gpu ? performance.now() - uploadStart : 0 };
    const facts = {
      accelerator: spec.name,
      build: spec.options,
      reason: spec.reason,
      adapter,
      ...timing,
      warnings,
    };
    const tracer = new SceneTracer(
      compiled,
      { ...facts, backend: gpu ? 'gpu' : 'cpu' },
      backend,
      pool,
      options.backend === 'auto' ? openCpu : undefined,
    );
    const { expectedRays = 0 } = options;
    if (tracer.auto && expectedRays >= MIN_RAYS_FOR_TRIALS) {
      // A tracer can do without the trials, if their code cannot be loaded.
      const trials = await task.wait(loadRayTrials().catch(() => undefined));
      await trials?.tryForRays(tracer, expectedRays, task);
    }
    task.report(1);
    return tracer;
  } catch (error) {
    pool.stop();
    (await opening.catch(() => undefined))?.dispose();
    throw error;
  }
}

function specOf({ name, build, reason }: { name: AcceleratorName; build?: unknown; reason: string | null }) {
  const options = parseOptions(ACCELERATORS[name].options, build ?? {}, `createTracer: build of ${name}`);
  return { name, options: options as Record<string, unknown>, reason };
}

async function openGpu(
  { backend, device }: Pick<TracerOptions, 'backend' | 'device'>,
  warnings: string[],
): Promise<GpuBackend | undefined> {
  if (backend === 'cpu') return undefined;
  try {
    return await GpuBackend.open(device, backend === 'gpu');
  } catch (error) {
    if (backend === 'gpu' || !hasCode(error, 'gpu-unavailable')) throw error;
    warnings.push(`${error.message} Tracing on the CPU instead.`);
    return undefined;
  }
}
