import { radians } from '../core/math/scalar.js';
import type { Camera } from '../scene/camera-schema.js';
import type { Scene } from '../scene/schema.js';

/** The shape of the gallery's thumbnails, for which its scenes are framed unless they give a size. */
const GALLERY_ASPECT = 3 / 2;

/** Widens a camera's view if the picture is narrower than the one that its scene was made for, as on a phone. */
export function widenedToFit(camera: Camera, { render: { width, height } }: Scene, aspect: number): Camera {
  const factor = (width && height ? width / height : GALLERY_ASPECT) / aspect;
  if (factor <= 1) return camera;
  const fov = (2 * Math.atan(factor * Math.tan(radians(camera.fov) / 2))) / radians(1);
  return { ...camera, fov: Math.round(10 * fov) / 10, height: camera.height && factor * camera.height };
}
