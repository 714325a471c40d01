// Runs a geometric query's batch on whichever back end should take it.
import { onDemand } from '../../core/on-demand.js';
import type { Task } from '../../core/task.js';
import type { BackendQuery } from '../../cpu/query.js';
import { Pool } from '../../cpu/workers/pool.js';
import { allocateOutput, inputWidthOf, type InputArray, type QuerySwitches } from '../../geometry/query.js';
import type { RayFilter } from '../../geometry/ray-filter.js';
import type { World } from '../../geometry/world.js';
import { GpuBackend } from '../../gpu/backend.js';
import type { UploadedScene } from '../../gpu/uploaded-scene.js';
import type { Backend, HeldScene } from '../backend.js';
import type { Compiled } from '../compiled.js';
import { SMALL_BATCH } from '../queries.js';

/** What geometric queries need from their tracer. */
export interface GeometricHost {
  readonly compiled: Compiled;
  readonly backend: Backend;
  readonly pool: Pool;
  /** Is present under `backend: 'auto'`, where the CPU may answer small batches. */
  readonly openCpu?: () => Promise<Backend>;
  onBackend<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result>;
}

export interface Batch<Output extends object> {
  query: BackendQuery<Output>;
  input: InputArray;
  filter: RayFilter;
  switches?: QuerySwitches;
  parameters?: Float64Array;
  /** About how many rays cost as much as one record. */
  cost: number;
  /** A world with a proximity scene. By default the query runs on the tracer's own. */
  world?: World;
}

const loadCpuBackend = onDemand(() => import('../../cpu/backend.js'));
const loadScript = onDemand(() => import('../../cpu/workers/geometric-worker.js?script'));

export class BatchRunner {
  /** These workers have a script of their own, so they are not the tracer's. */
  private readonly pool: Pool;
  private cpu?: Backend;
  /** The latest proximity scene on the GPU. One hold keeps it there between calls. */
  private uploaded?: { backend: GpuBackend; scene: UploadedScene; keeper: HeldScene };

  constructor(readonly host: GeometricHost) {
    this.pool = new Pool(host.pool.size, host.pool.warn, loadScript);
  }

  get threads(): number {
    return this.pool.size;
  }

  /** Whether work that costs as much as this many rays goes to the GPU. */
  usesGpu(rays: number): boolean {
    return this.host.backend instanceof GpuBackend && !(this.host.openCpu && rays <= SMALL_BATCH);
  }

  async run<Output extends object>(
    { query, input, cost, world, switches = {}, ...rest }: Batch<Output>,
    task: Task,
  ): Promise<Output> {
    const count = input.length / inputWidthOf(query);
    const output = allocateOutput(query, switches, input);
    const answer = async (backend?: Backend) => {
      const held =
        backend instanceof GpuBackend ? this.holdOnGpu(backend, world) : await this.holdOnCpu(world, task);
      await held
        .query({ ...rest, query, switches, count, input, output, instruments: {} }, task)
        .finally(() => held.release());
    };
    await (this.usesGpu(count * cost) ? this.host.onBackend(answer) : answer());
    return output as Output;
  }

  dispose(): void {
    this.cpu?.dispose();
    this.pool.stop();
  }

  private async holdOnCpu(world = this.host.compiled.world, task: Task): Promise<HeldScene> {
    const { CpuBackend } = await loadCpuBackend();
    task.check();
    const cpu = (this.cpu ??= new CpuBackend(this.pool));
    void cpu.setWorld(world);
    return cpu.hold();
  }

  private holdOnGpu(backend: GpuBackend, world: World | undefined): HeldScene {
    if (!world) return backend.hold();
    // If no call is using the last scene, the new one takes over its buffers, and only what has changed is uploaded.
    if (this.uploaded?.backend === backend && this.uploaded.scene.holds === 1)
      this.uploaded.scene.world = world;
    if (this.uploaded?.backend !== backend || this.uploaded.scene.world !== world) {
      const scene = { world, holds: 0 };
      this.uploaded?.keeper.release();
      this.uploaded = { backend, scene, keeper: backend.hold(scene) };
    }
    return backend.hold(this.uploaded.scene);
  }
}
