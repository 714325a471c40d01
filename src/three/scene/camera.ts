// Converts a camera. It reads the projection matrix, since that is what three.js draws with.
import type { Camera } from 'three';
import { CellwalkError } from '../../core/errors.js';
import { clamp } from '../../core/math/scalar.js';
import { addScaled, dot, magnitude, normalize, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { CameraDescription } from '../../scene/types/camera.js';
import type { RenderDescription } from '../../scene/types/render.js';
import { hasFlag } from '../kinds.js';
import { degrees } from './values.js';
import type { Warn } from './warnings.js';

const HEIGHT = 600;

/** `center` is the centre of the scene. The camera looks at a point as far ahead as that, about which controls orbit. */
export function convertCamera(
  camera: Camera,
  center: Vec3,
  warn: Warn,
): { camera: CameraDescription; render: RenderDescription } {
  const isOrthographic = hasFlag(camera, 'OrthographicCamera');
  if (!isOrthographic && !hasFlag(camera, 'PerspectiveCamera'))
    throw new CellwalkError(
      'invalid-option',
      `fromThree: camera: expected a PerspectiveCamera or an OrthographicCamera, found a ${camera.type}`,
    );
  const projection = camera.projectionMatrix.elements;
  const [right, up, back] = [0, 4, 8].map((at) => normalize(readVec3(camera.matrixWorld.elements, at)));
  let position = readVec3(camera.matrixWorld.elements, 12);
  if (isOrthographic) {
    // The view may lie off the camera's axis, and may begin behind the camera.
    const near = 'near' in camera && typeof camera.near === 'number' ? camera.near : 0;
    position = addScaled(position, right, -projection[12] / projection[0]);
    position = addScaled(position, up, -projection[13] / projection[5]);
    position = addScaled(position, back, -near);
  } else if (Math.hypot(projection[8], projection[9]) > 1e-9) warn('the offset of its view is left out');
  if (projection[0] < 0 || projection[5] < 0) warn('its picture is not mirrored');
  if (hasFlag(camera, 'ArrayCamera')) warn('its inner cameras are left out');

  const depth = dot(subtract(position, center), back);
  const lookAt = addScaled(position, back, -(depth > 1e-6 * magnitude(position) ? depth : 1));
  const halfHeight = 1 / Math.abs(projection[5]);
  return {
    camera: {
      position,
      lookAt,
      up: isUpright(camera, right, up) ? camera.up.toArray() : up,
      ...(isOrthographic
        ? { type: 'orthographic', height: 2 * halfHeight }
        : { fov: 2 * degrees(Math.atan(halfHeight)) }),
    },
    render: {
      width: Math.round(HEIGHT * clamp(Math.abs(projection[5] / projection[0]), 0.1, 10)),
      height: HEIGHT,
      mask: camera.layers.mask >>> 0,
    },
  };
}

/** Whether the camera's `up` gives the same picture as its own y axis. It is then the better axis for controls to orbit. */
function isUpright(camera: Camera, right: Vec3, up: Vec3): boolean {
  const wanted = normalize(camera.up.toArray(), right);
  return Math.abs(dot(wanted, right)) < 1e-9 && dot(wanted, up) > 1e-3;
}
