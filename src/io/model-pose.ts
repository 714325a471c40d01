import { fileError } from './file-errors.js';
import type { ModelPose } from './parsed-scene.js';

export const POSE_KEYS = ['up', 'animation', 'time', 'variant'] as const;

/** Picks the keys of a pose that are set, from a `mesh` object or a command's flags. */
export const poseOf = (owner: ModelPose): ModelPose =>
  Object.fromEntries(POSE_KEYS.flatMap((key) => (owner[key] === undefined ? [] : [[key, owner[key]]])));

/** Throws if a file that is not glTF is asked for an animation or a variant. */
export function refuseGltfPose(pose: ModelPose, file: string): void {
  const key = Object.keys(poseOf(pose)).find((name) => name !== 'up');
  if (key) throw fileError(file, `"${key}" applies only to a glTF file`);
}
