// The flags of `render`, and the checks that need no scene.
import type { Vec3 } from '../../../core/math/vec3.js';
import type { ModelPose } from '../../../io/parsed-scene.js';
import type { Stage } from '../../../scene/types/scene.js';
import type { TracerOptions } from '../../../tracer/options.js';
import { renderOptionsSchema, type RenderOptions } from '../../../tracer/render-settings.js';
import { imageFormatOf } from '../../image-files.js';
import { usageError, type BackendFlags } from '../arguments.js';

export const TURNTABLE_FRAMES = 36;
export const MAX_FRAMES = 100_000;

export interface RenderFlags
  extends
    BackendFlags,
    Pick<TracerOptions, 'accelerator' | 'build'>,
    Omit<RenderOptions, 'camera' | 'view'>,
    ModelPose {
  output?: string;
  quality?: number;
  photo?: boolean;
  size?: { width: number; height: number };
  stage?: Stage;
  environment?: string;
  /** Six hexadecimal digits. */
  background?: string;
  view?: RenderOptions['view'] | 'close-up';
  camera?: Vec3;
  lookAt?: Vec3;
  frames?: number;
  turntable?: boolean;
  part?: [number, number];
  resume?: boolean;
  checkpointEvery: number;
  quiet?: boolean;
}

/** Picks the flags that are options of the library's `render` too. The command makes the camera itself. */
export const renderOptionsOf = (flags: RenderFlags): RenderOptions => ({
  ...flags.size,
  ...Object.fromEntries(
    Object.entries(flags).filter(
      ([key]) => key in renderOptionsSchema.shape && !['camera', 'view'].includes(key),
    ),
  ),
});

/** Whether the frames play a glTF animation. A turntable does so only if one is named, and no time stops it. */
export const playsAnimation = ({ frames, turntable, animation, time }: RenderFlags): boolean =>
  frames !== undefined && time === undefined && (!turntable || animation !== undefined);

/** Throws if the flags contradict each other. Returns them with those that they imply. */
export function completeFlags(given: RenderFlags): RenderFlags {
  const { output, part, resume, spd, turntable, time, quality } = given;
  const frames = given.frames ?? (turntable ? TURNTABLE_FRAMES : undefined);
  const isBand = part !== undefined && frames === undefined;
  const besideSpd = (['photo', 'turntable', 'frames'] as const).find((key) => spd && given[key]);
  if (besideSpd)
    throw usageError(`--spd counts the rays of one fixed picture, so it cannot be used with --${besideSpd}`);
  if (output === undefined && isBand)
    throw usageError(
      'expected -o FILE, such as -o 1.part, because a part is a file for `merge` and not a picture',
    );
  if (output === undefined && spd && resume) throw usageError('expected -o FILE');
  if (frames !== undefined && output !== undefined && !imageFormatOf(output))
    throw usageError(
      `cannot write "${output}": frames are numbered pictures, such as -o frame.png; ffmpeg can then join them into a video`,
    );
  if (['studio', 'outdoor'].includes(given.environment ?? ''))
    throw usageError(`--environment takes a panorama's file; did you mean --stage ${given.environment}?`);
  if (isBand && imageFormatOf(output ?? ''))
    throw usageError(
      'a part is not an image; give it a name such as 1.part, and join the parts with `merge`',
    );
  if (quality !== undefined && (isBand || output === undefined))
    throw usageError(
      `--quality applies only to a .jpg or .webp file; ${isBand ? 'give it to `merge`' : 'name one with -o'}`,
    );
  if (frames !== undefined && time !== undefined && !turntable)
    throw usageError(
      '--time picks one moment, and --frames plays the whole animation; give only one of them',
    );
  if (part && frames !== undefined && part[1] > frames)
    throw usageError(`${frames} ${frames === 1 ? 'frame' : 'frames'} cannot be split into ${part[1]} parts`);
  return { ...given, frames };
}
