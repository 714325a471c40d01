// The cameras of the render option `view`.
import type { Bounds } from '../core/math/box.js';
import { normalize, scale, type Vec3 } from '../core/math/vec3.js';
import type { Camera } from '../scene/camera-schema.js';
import { framingCamera } from './camera.js';

export const STANDARD_VIEWS = ['front', 'back', 'left', 'right', 'top', 'iso'] as const;
export type StandardView = (typeof STANDARD_VIEWS)[number];

/** The side from which each view looks. As in glTF, a model's front faces +z. */
const SIDES: Record<StandardView, Vec3> = {
  front: [0, 0, 1],
  back: [0, 0, -1],
  left: [-1, 0, 0],
  right: [1, 0, 0],
  top: [0, 1, 0],
  iso: [1, 1, 1],
};

/** A long lens keeps a model's proportions, and still shows the floor under it from the side. */
const FIELD_OF_VIEW = 25;
/** The distance from the origin, for a scene that has no bounds to frame. */
const UNBOUNDED_DISTANCE = 8;

/** Returns a camera that frames `bounds` from one side, in an image with this ratio of width to height. */
export const standardCamera = (view: StandardView, bounds: Bounds | null, aspect: number): Camera =>
  framingCamera(bounds, aspect, {
    position: scale(normalize(SIDES[view]), UNBOUNDED_DISTANCE),
    lookAt: [0, 0, 0],
    up: view === 'top' ? [0, 0, -1] : [0, 1, 0],
    fov: FIELD_OF_VIEW,
  });
