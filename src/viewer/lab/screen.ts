// Projects boxes and polygons into the picture, and tells which boxes cannot be seen in it.
import { compose, invert, transformPoint, type Affine } from '../../core/math/affine.js';
import { addScaled, length, subtract, type Vec3 } from '../../core/math/vec3.js';
import { viewOf } from '../../film/camera.js';
import type { RenderedImage } from '../../film/settings.js';
import type { Camera } from '../../scene/camera-schema.js';

/** Surfaces are pushed back by this factor, so that a line that lies in a surface is visible. */
const DEPTH_BIAS = 1.004;
/** A box under this many pixels across is drawn without looking inside it. */
const SMALL_PIXELS = 2;

interface DepthLevel {
  width: number;
  height: number;
  /** The nearness that a line must exceed to be visible. See `projector` for nearness. */
  nearness: Float32Array;
}

/** Returns the nearness of each pixel's surface, and then ever smaller images that keep the farthest of four pixels. */
function depthPyramid(camera: Camera, { width, height, data }: RenderedImage): DepthLevel[] {
  const { right, up, isParallel } = viewOf(camera, width / height);
  const [spanX, spanY] = [length(right), length(up)];
  const nearness = new Float32Array(width * height).map((_, pixel) => {
    const x = ((2 * (pixel % width) + 1) / width - 1) * spanX;
    const y = ((2 * Math.floor(pixel / width) + 1) / height - 1) * spanY;
    const distance = DEPTH_BIAS * data[4 * pixel] || Infinity;
    return isParallel ? -distance : Math.sqrt(1 + x * x + y * y) / distance;
  });
  const levels = [{ width, height, nearness }];
  for (let fine = levels[0]; fine.width * fine.height > 1; fine = levels[levels.length - 1]) {
    const size = { width: (fine.width + 1) >> 1, height: (fine.height + 1) >> 1 };
    const coarse = new Float32Array(size.width * size.height).fill(Infinity);
    for (let y = 0; y < fine.height; y++)
      for (let x = 0; x < fine.width; x++) {
        const at = (y >> 1) * size.width + (x >> 1);
        coarse[at] = Math.min(coarse[at], fine.nearness[y * fine.width + x]);
      }
    levels.push({ ...size, nearness: coarse });
  }
  return levels;
}

export class Screen {
  /** The pixel x, pixel y and nearness of each corner of the box that `judge` saw last. */
  readonly corners = new Float64Array(24);
  /** Whether all those corners are in the picture. If not, they may be behind the camera, and mean nothing. */
  isInside = false;
  private readonly toView: Affine;
  private readonly isParallel: boolean;
  private readonly nearPlane: number;
  private readonly depths?: DepthLevel[];

  /** With `depth`, surfaces hide what lies behind them. That image may be smaller than the screen. */
  constructor(
    camera: Camera,
    readonly width: number,
    readonly height: number,
    depth?: RenderedImage,
  ) {
    const { origin, forward, right, up, isParallel } = viewOf(camera, width / height);
    this.toView = invert({ x: right, y: up, z: forward, origin });
    this.isParallel = isParallel;
    this.nearPlane = 1e-6 * length(subtract(camera.lookAt, origin));
    this.depths = depth && depthPyramid(camera, depth);
  }

  /** Tells whether a box is out of view or hidden, too small to show any detail, or neither. */
  judge(frame: Affine): 'skip' | 'small' | 'open' {
    const { x: a, y: b, z: c, origin } = compose(this.toView, frame);
    const { corners, width, height, isParallel } = this;
    // A bit stands for one side of the view. These are the sides beyond which all corners lie, and any corner.
    let [all, any] = [31, 0];
    let [left, right, top, bottom, nearest] = [Infinity, -Infinity, Infinity, -Infinity, -Infinity];
    for (let corner = 0; corner < 8; corner++) {
      const i = corner & 1 ? 1 : -1;
      const j = corner & 2 ? 1 : -1;
      const k = corner & 4 ? 1 : -1;
      const x = origin[0] + i * a[0] + j * b[0] + k * c[0];
      const y = origin[1] + i * a[1] + j * b[1] + k * c[1];
      const z = origin[2] + i * a[2] + j * b[2] + k * c[2];
      const w = isParallel ? 1 : z;
      const beyond =
        +(z < this.nearPlane) | (+(x < -w) << 1) | (+(x > w) << 2) | (+(y < -w) << 3) | (+(y > w) << 4);
      all &= beyond;
      any |= beyond;
      const column = (corners[3 * corner] = ((1 + x / w) * width) / 2);
      const row = (corners[3 * corner + 1] = ((1 - y / w) * height) / 2);
      nearest = Math.max(nearest, (corners[3 * corner + 2] = isParallel ? -z : 1 / z));
      left = Math.min(left, column);
      right = Math.max(right, column);
      top = Math.min(top, row);
      bottom = Math.max(bottom, row);
    }
    this.isInside = any === 0;
    if (all !== 0) return 'skip';
    if (any & 1) return 'open';
    if (this.hides(left, top, right, bottom, nearest)) return 'skip';
    return Math.max(right - left, bottom - top) < SMALL_PIXELS ? 'small' : 'open';
  }

  /** Tells whether a point at this pixel is in front of the surface there. */
  shows(x: number, y: number, nearness: number): boolean {
    if (!this.depths) return true;
    const { width, height, nearness: limits } = this.depths[0];
    return nearness > limits[(((y * height) / this.height) | 0) * width + (((x * width) / this.width) | 0)];
  }

  /** Returns the pixel positions of the part of a convex polygon that is in view. */
  polygon(points: Vec3[]): [number, number][] {
    const wOf = (z: number) => (this.isParallel ? 1 : z);
    const sides: ((point: Vec3) => number)[] = [
      ([, , z]) => z - this.nearPlane,
      // The margin keeps the edges that clipping adds out of the picture.
      ...[0, 1].flatMap((axis) =>
        [-1, 1].map((sign) => (point: Vec3) => 1.1 * wOf(point[2]) + sign * point[axis]),
      ),
    ];
    let clipped = points.map((point) => transformPoint(this.toView, point));
    for (const inside of sides)
      if (clipped.some((point) => inside(point) < 0))
        clipped = clipped.flatMap((from, index, all) => {
          const to = all[(index + 1) % all.length];
          const [before, after] = [inside(from), inside(to)];
          const crossing = addScaled(from, subtract(to, from), before / (before - after));
          return [...(before < 0 ? [] : [from]), ...(before < 0 === after < 0 ? [] : [crossing])];
        });
    return clipped.map(([x, y, z]) => [
      ((1 + x / wOf(z)) * this.width) / 2,
      ((1 - y / wOf(z)) * this.height) / 2,
    ]);
  }

  /** Tells whether surfaces nearer than `nearest` cover the whole rectangle. */
  private hides(left: number, top: number, right: number, bottom: number, nearest: number): boolean {
    if (!this.depths) return false;
    const [full] = this.depths;
    const column = (x: number) => Math.min(Math.max((x * full.width) / this.width, 0), full.width - 1) | 0;
    const row = (y: number) => Math.min(Math.max((y * full.height) / this.height, 0), full.height - 1) | 0;
    const [x0, x1, y0, y1] = [column(left), column(right), row(top), row(bottom)];
    // At this level the rectangle covers at most five pixels each way.
    const shift = Math.max(30 - Math.clz32(Math.max(x1 - x0, y1 - y0)), 0);
    const { width, nearness } = this.depths[shift];
    for (let y = y0 >> shift; y <= y1 >> shift; y++)
      for (let x = x0 >> shift; x <= x1 >> shift; x++) if (nearest > nearness[y * width + x]) return false;
    return true;
  }
}
