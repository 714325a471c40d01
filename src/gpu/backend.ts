import type { Appearance } from '../compile/appearance/layout.js';
import { CellwalkError, hasCode } from '../core/errors.js';
import { onDemand } from '../core/on-demand.js';
import type { AdapterRequest } from '../core/platform.js';
import type { Task } from '../core/task.js';
import type { BackendFilm, FilmRequest } from '../film/backend-film.js';
import type { QueryCall } from '../geometry/query.js';
import type { World } from '../geometry/world.js';
import { GpuContext } from './context.js';
import type { Pacer } from './pacer.js';
import { answerOnGpu } from './query.js';
import { GpuSceneBuffers } from './scene-buffers.js';
import { leaseDevice, type DeviceLease } from './shared-device.js';
import type { SceneHost, UploadedScene } from './uploaded-scene.js';

/** If the device is lost this many times during one piece of work, that work is taken to be the cause. */
const MAX_ATTEMPTS = 3;

const loadRender = onDemand(() => import('./render/render.js'));

/** Runs queries and renders in WGSL kernels. It implements `Backend` in src/tracer/backend.ts. */
export class GpuBackend implements SceneHost {
  scene: UploadedScene = { holds: 0 };
  /** The present scene, and the others that are held. */
  private readonly scenes = new Set([this.scene]);
  private readonly pacers = new Map<string, Pacer>();

  static async open(device: GPUDevice | undefined, insist: boolean): Promise<GpuBackend> {
    if (!device) return new GpuBackend(await leaseDevice({ insist }), { insist });
    return new GpuBackend({ context: GpuContext.of(device), release: () => undefined });
  }

  private constructor(
    private lease: DeviceLease,
    /** How to ask for a replacement of a lost device. A caller's own device cannot be replaced. */
    private readonly request?: AdapterRequest,
  ) {}

  get context(): GpuContext {
    return this.lease.context;
  }

  async setWorld(world: World): Promise<number> {
    const earlier = this.scene.world;
    if (this.scene.holds > 0) this.scenes.add((this.scene = { holds: 0 }));
    this.scene.world = world;
    try {
      return await this.withSceneBuffers(({ sentBytes }) => Promise.resolve(sentBytes));
    } catch (error) {
      // If this attempt destroyed the earlier scene's buffers, the next call uploads that scene again.
      this.scene.world = earlier;
      throw error;
    }
  }

  async openFilm(
    request: FilmRequest<Appearance>,
    task: Task,
    host: SceneHost = this,
  ): Promise<BackendFilm<Appearance>> {
    return (await loadRender()).openFilm(host, request, task);
  }

  hold(scene = this.scene) {
    const withSceneBuffers: SceneHost['withSceneBuffers'] = (work, task) =>
      this.withSceneBuffers(work, task, scene);
    const freeIfUnused = (used: UploadedScene) => {
      if (used.holds === 0 && used !== this.scene) this.free(used);
    };
    // After `dispose` there are no scenes, and none may be added.
    if (this.scenes.size > 0) this.scenes.add(scene);
    scene.holds++;
    return {
      query: (call: QueryCall, task: Task) => answerOnGpu(call, (work) => withSceneBuffers(work, task), task),
      openFilm: (request: FilmRequest<Appearance>, task: Task) =>
        this.openFilm(request, task, { scene, withSceneBuffers }),
      isFindingWidth: () => scene.sceneBuffers?.latestPacer?.search.trial !== undefined,
      holdBeside: (world: World) => this.hold({ world, holds: 0 }),
      makePresent: () => {
        const earlier = this.scene;
        this.scene = scene;
        freeIfUnused(earlier);
      },
      release: () => {
        scene.holds--;
        freeIfUnused(scene);
      },
    };
  }

  async withSceneBuffers<Result>(
    work: (sceneBuffers: GpuSceneBuffers) => Promise<Result>,
    task?: Task,
    scene = this.scene,
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(
          await (scene.restoring ??= this.restore(scene).finally(() => (scene.restoring = undefined))),
        );
      } catch (error) {
        task?.check();
        if (!hasCode(error, 'device-lost')) throw error;
        if (this.request && attempt < MAX_ATTEMPTS) continue;
        const advice = this.request
          ? `It was lost ${MAX_ATTEMPTS} times in a row; try a faster accelerator, or backend "cpu".`
          : 'It is your own device, so create a new device and a new tracer.';
        throw new CellwalkError('device-lost', `${error.message.replace(/\.?$/, '.')} ${advice}`, {
          cause: error,
        });
      }
    }
  }

  dispose(): void {
    for (const scene of this.scenes) this.free(scene);
    this.lease.release();
  }

  private free(scene: UploadedScene): void {
    this.scenes.delete(scene);
    scene.sceneBuffers?.destroy();
    scene.appearances?.close();
  }

  /** Replaces a lost device, and uploads the scene if the device does not hold it. */
  private async restore(scene: UploadedScene): Promise<GpuSceneBuffers> {
    const isWanted = () => this.scenes.has(scene);
    const gone = () => new CellwalkError('disposed', 'The tracer has been disposed of.');
    if (this.context.isLost && this.request && isWanted()) {
      const fresh = await leaseDevice(this.request);
      const stale = this.scenes.size > 0 ? this.lease : fresh;
      this.lease = fresh;
      stale.release();
      this.pacers.clear();
    }
    const { world, sceneBuffers } = scene;
    const { context } = this;
    if (!world || !isWanted()) throw gone();
    context.checkNotLost();
    if (sceneBuffers?.world === world && sceneBuffers.context === context && !sceneBuffers.destroyed)
      return sceneBuffers;
    scene.sceneBuffers = await GpuSceneBuffers.upload(context, world, sceneBuffers, this.pacers);
    if (isWanted()) return scene.sceneBuffers;
    this.free(scene);
    throw gone();
  }
}
