// The flags that pose a model file, as the same keys of a scene's `mesh` do.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { Task } from '../../core/task.js';
import { loadFile } from '../../io/load-scene.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import type { Resource } from '../../io/resource.js';
import type { Scene } from '../../scene/schema.js';
import { numberFlag } from './arguments.js';
import { taskOptions } from './terminal.js';

function timeFlag(text: string): number {
  const time = numberFlag(text);
  if (Number.isFinite(time)) return time;
  throw new InvalidArgumentError('Expected a finite number of seconds.');
}

/** A command that has an `--up` of its own keeps it. */
export function withPoseFlags(command: Command): Command {
  if (!command.options.some(({ long }) => long === '--up'))
    command.addOption(
      new Option('--up <axis>', 'the axis that points up in a model file; z is turned to y').choices([
        'y',
        'z',
      ]),
    );
  return command
    .option('--animation <name>', 'pose a glTF model by the animation with this name or index')
    .option('--time <seconds>', 'the time within that animation, or within the first', timeFlag)
    .option('--variant <name>', 'use the glTF material variant with this name or index');
}

/** Loads a scene, or a model in the pose that the flags give. */
export const readScene = (resource: Resource, flags: ModelPose): Promise<Scene> =>
  loadFile(resource, new Task('load', taskOptions), { pose: poseOf(flags) });
