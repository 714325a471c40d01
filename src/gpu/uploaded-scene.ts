import type { Task } from '../core/task.js';
import type { World } from '../geometry/world.js';
import type { AppearanceHolder } from './render/appearance.js';
import type { GpuSceneBuffers } from './scene-buffers.js';

/**
 * A scene, and what the device holds of it. An update normally changes this in place. If a render still needs the scene
 * as it was, the update makes a new one instead.
 */
export interface UploadedScene {
  world?: World;
  sceneBuffers?: GpuSceneBuffers;
  appearances?: AppearanceHolder;
  restoring?: Promise<GpuSceneBuffers>;
  /** The number of calls that need the scene. */
  holds: number;
}

/** What a film needs from the GPU back end. */
export interface SceneHost {
  readonly scene: UploadedScene;
  /** Runs `work`. If the device is lost meanwhile, this uploads the scene to a new device and runs `work` again. */
  withSceneBuffers<Result>(
    work: (sceneBuffers: GpuSceneBuffers) => Promise<Result>,
    task?: Task,
    scene?: UploadedScene,
  ): Promise<Result>;
}
