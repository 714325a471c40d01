// Makes the camera of a picture from the flags, and turns it for a turntable.
import { rotation, transformVector } from '../../../core/math/affine.js';
import type { Bounds } from '../../../core/math/box.js';
import {
  absolute,
  add,
  cross,
  length,
  magnitude,
  midpoint,
  normalize,
  subtract,
  type Vec3,
} from '../../../core/math/vec3.js';
import { framingCamera } from '../../../film/camera.js';
import { standardCamera } from '../../../film/standard-views.js';
import type { Camera } from '../../../scene/camera-schema.js';
import { usageError } from '../arguments.js';
import type { RenderFlags } from './flags.js';

const Y: Vec3 = [0, 1, 0];
/** A turntable is framed from this many sides, however many frames it has. */
const FRAMED_SIDES = 72;

/** What stays the same in all the pictures of a command. */
export interface Framing {
  /** The bounds of the scene, over all of its motion. */
  bounds: Bounds | null;
  aspect: number;
  /** The camera of `--view close-up`, for the scene as it stands still. */
  closeUp?: Camera;
  /** A model file always has y up, even if its camera is tilted. */
  isModel: boolean;
}

/** Returns the coordinate axis, with its sign, that is nearest to a direction. */
function nearestAxis(direction: Vec3): Vec3 {
  const nearest = absolute(direction).indexOf(magnitude(direction));
  return direction.map((value, axis) => (axis === nearest ? Math.sign(value) : 0)) as Vec3;
}

/** Moves a camera clockwise, as seen from above, so that the scene seems to turn anticlockwise. */
function turned(camera: Camera, vertical: Vec3, turns: number, pivot = camera.lookAt): Camera {
  if (turns === 0) return camera;
  const turn = rotation(vertical.map((sign) => -360 * turns * sign) as Vec3);
  const { position, lookAt, up } = camera;
  const moved = (point: Vec3) => add(pivot, transformVector(turn, subtract(point, pivot)));
  return {
    ...camera,
    position: moved(position),
    lookAt: moved(lookAt),
    up: transformVector(turn, up),
  };
}

/** Moves a framing camera back until it sees all of the bounds from every side. */
function framingEverySide(camera: Camera, { bounds, aspect }: Framing): Camera {
  const distanceOf = ({ position, lookAt }: Camera) => length(subtract(position, lookAt));
  return Array.from({ length: FRAMED_SIDES }, (_, side) =>
    turned(framingCamera(bounds, aspect, turned(camera, Y, side / FRAMED_SIDES)), Y, -side / FRAMED_SIDES),
  ).reduce((farthest, next) => (distanceOf(next) > distanceOf(farthest) ? next : farthest));
}

function aimed(camera: Camera, position: Vec3, lookAt: Vec3, vertical: Vec3): Camera {
  const forward = subtract(lookAt, position);
  if (magnitude(forward) === 0)
    throw usageError(
      `the camera looks at its own position, ${position.join()}; give another --camera or --look-at`,
    );
  // A camera that looks straight down has the far side at the top, as the view `top` has.
  const isVertical = length(cross(normalize(forward), vertical)) < 1e-6;
  const up: Vec3 = !isVertical ? vertical : vertical[2] === 0 ? [0, 0, -1] : Y;
  return { ...camera, position, lookAt, up, focusDistance: undefined };
}

/** A scene that moves or turns has no one outline, so its close-up keeps only the angle. */
function cameraOfView({ view, frames }: RenderFlags, { bounds, aspect, closeUp }: Framing): Camera {
  if (view && view !== 'close-up') return standardCamera(view, bounds, aspect);
  return closeUp && !frames ? closeUp : framingCamera(bounds, aspect, closeUp);
}

/** Returns the camera for a scene whose `own` camera may be missing. `turns` is the turntable's angle, from 0 to 1. */
export function cameraOf(flags: RenderFlags, own: Camera | undefined, framing: Framing, turns = 0): Camera {
  const { bounds, isModel } = framing;
  const kept = flags.view ? undefined : own;
  const vertical = kept && !isModel ? nearestAxis(kept.up) : Y;
  let camera = kept ?? cameraOfView(flags, framing);
  if (flags.turntable && !kept) camera = framingEverySide(camera, framing);
  // A glTF camera has only a direction, so its `lookAt` need not be on the model.
  const target = flags.lookAt ?? (isModel && bounds ? midpoint(bounds.min, bounds.max) : camera.lookAt);
  if (flags.camera ?? flags.lookAt) camera = aimed(camera, flags.camera ?? camera.position, target, vertical);
  return flags.turntable ? turned(camera, vertical, turns, target) : camera;
}
