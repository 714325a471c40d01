import type { Camera, Object3D, WebGLRenderer } from 'three';
import type { SceneDescription } from '../../scene/types/scene.js';

/** The options of `fromThree`. */
export interface FromThreeOptions {
  /**
   * The camera for pictures. It also selects the layers that they show, and the level of each LOD. By default cellwalk
   * frames the scene.
   */
  camera?: Camera | undefined;
  /**
   * The renderer with which to read the textures that only the GPU can: render targets, including the environments that
   * PMREMGenerator makes, and compressed textures. Without it, they are left out with a warning.
   */
  renderer?: WebGLRenderer | undefined;
}

/** The three.js object that one of a scene's `objects` comes from. */
export interface ThreeSource {
  /** A mesh, or a RectAreaLight. */
  object: Object3D;
  /** For an InstancedMesh, the instance. */
  instanceId?: number;
  /** For a BatchedMesh, the instance. */
  batchId?: number;
}

/** What `fromThree` returns: a scene for `createTracer`, which you may change first. */
export type ThreeSceneDescription = SceneDescription & {
  /** What could not be carried over exactly. A tracer repeats these in its `stats.warnings`. */
  warnings: string[];
  /** The source of each entry of `objects`, so a hit's `object` is an index into this list. A copy of the scene lacks it. */
  readonly sources: readonly ThreeSource[];
};
