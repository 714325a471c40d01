// Turns a scene's camera into rays.
import type { Bounds } from '../core/math/box.js';
import { sphericalDirection, type Vec2 } from '../core/math/directions.js';
import { radians } from '../core/math/scalar.js';
import {
  addScaled,
  cross,
  dot,
  length,
  midpoint,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../core/math/vec3.js';
import { Vector } from '../core/math/vector.js';
import { toRenderSpace } from '../geometry/render-space.js';
import { MAX_COORDINATE } from '../geometry/shapes/ray.js';
import type { RenderSpace } from '../geometry/world.js';
import type { Camera } from '../scene/camera-schema.js';

/**
 * A camera, ready to generate rays. The image point (x, y), with each from -1 to 1 and y up, has the offset x·right +
 * y·up. A perspective view adds the offset to `forward`, and a parallel view adds it to `origin`.
 */
export interface View {
  origin: Vec3;
  forward: Vec3;
  right: Vec3;
  up: Vec3;
  isParallel: boolean;
  /** The radius of the thin lens. */
  aperture: number;
  /** The distance to the plane of focus. */
  focus: number;
}

export interface CameraRay {
  readonly origin: Vector;
  readonly direction: Vector;
}

/** Returns the view in world space. `widening` scales the image plane about its centre. */
export function viewOf(camera: Camera, aspect: number, widening = 1): View {
  const toTarget = subtract(camera.lookAt, camera.position);
  const forward = normalize(toTarget);
  const right = normalize(cross(forward, normalize(camera.up)));
  const isParallel = camera.type === 'orthographic';
  const [slope, distance] = [Math.tan(radians(camera.fov) / 2), length(toTarget)];
  const height = widening * (isParallel ? (camera.height ?? 2 * slope * distance) / 2 : slope);
  return {
    origin: camera.position,
    forward,
    right: scale(right, height * aspect),
    up: scale(cross(right, forward), height),
    isParallel,
    aperture: camera.aperture ?? 0,
    focus: camera.focusDistance ?? distance,
  };
}

export function viewInRenderSpace(view: View, renderSpace: RenderSpace): View {
  const sides = view.isParallel ? renderSpace.scale : 1;
  return {
    ...view,
    origin: toRenderSpace(renderSpace, view.origin),
    right: scale(view.right, sides),
    up: scale(view.up, sides),
    aperture: view.aperture * renderSpace.scale,
    focus: Math.min(view.focus * renderSpace.scale, MAX_COORDINATE),
  };
}

/** Generates the rays of a view. */
export class CameraRays {
  private readonly origin = new Vector();
  private readonly forward = new Vector();
  private readonly right = new Vector();
  private readonly up = new Vector();
  private readonly offset = new Vector();
  private readonly ray: CameraRay = { origin: new Vector(), direction: new Vector() };

  constructor(private readonly view: View) {
    this.origin.fromVec3(view.origin);
    this.forward.fromVec3(view.forward);
    this.right.fromVec3(view.right);
    this.up.fromVec3(view.up);
  }

  /**
   * Returns the ray through the image point (x, y). `lens` is a sample in the unit square. Without it, the ray starts at
   * the centre of the lens. The next call overwrites the result.
   */
  through(x: number, y: number, lens?: Vec2): CameraRay {
    const { view, offset, ray } = this;
    const origin = ray.origin.copy(this.origin);
    const direction = ray.direction.copy(this.forward);
    (view.isParallel ? origin : direction).add(offset.copyScaled(this.right, x).addScaled(this.up, y));
    if (lens) {
      sphericalDirection(this.forward, 0, view.aperture * Math.sqrt(lens[0]), lens[1], offset);
      origin.add(offset);
      direction.scale(view.focus).subtract(offset);
    }
    direction.normalize();
    return ray;
  }
}

/** Returns a new ray from the centre of the lens through the image point (x, y). */
export function rayThrough(view: View, x: number, y: number): { origin: Vec3; direction: Vec3 } {
  const { origin, direction } = new CameraRays(view).through(x, y);
  return { origin: origin.toVec3(), direction: direction.toVec3() };
}

const DEFAULT_CAMERA: Camera = { position: [2, 1.6, 4], lookAt: [0, 0, 0], up: [0, 1, 0], fov: 40 };
const FRAMING_MARGIN = 1.06;

/** Returns a camera that looks in the direction of `template`, from just far enough away to see all of `bounds`. */
export function framingCamera(bounds: Bounds | null, aspect: number, template = DEFAULT_CAMERA): Camera {
  if (!bounds) return template;
  const { min, max } = bounds;
  const lookAt = midpoint(min, max);
  const { forward, right, up } = viewOf({ ...template, type: 'perspective' }, aspect, 1 / FRAMING_MARGIN);
  let distance = 0.6 * length(subtract(max, min));
  for (let corner = 0; corner < 8; corner++) {
    const offset = subtract(
      [(corner & 1 ? max : min)[0], (corner & 2 ? max : min)[1], (corner & 4 ? max : min)[2]],
      lookAt,
    );
    for (const side of [right, up])
      distance = Math.max(distance, Math.abs(dot(offset, side)) / dot(side, side) - dot(offset, forward));
  }
  return {
    ...template,
    height: undefined,
    focusDistance: undefined,
    lookAt,
    position: addScaled(lookAt, forward, -(distance || 1)),
  };
}
