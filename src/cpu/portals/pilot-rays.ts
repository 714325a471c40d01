// Traces a few paths from the camera before a render, to learn where rays leave a room.
import { MATERIAL, MATERIAL_FLAG } from '../../compile/appearance/layout.js';
import { sampleCosineHemisphere } from '../../core/math/directions.js';
import { MIN_ALPHA } from '../../core/math/ggx.js';
import { randomStream } from '../../core/math/random.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { CameraRays } from '../../film/camera.js';
import type { RenderContext } from '../integrators/render-context.js';
import type { SurfaceInteraction } from '../shading/material.js';
import { spawnOrigin } from '../surface.js';

/** A ray that has left a surface in a cosine-weighted direction. */
export interface PilotRay {
  origin: Vec3;
  direction: Vec3;
  /** The distance to what blocked it, or Infinity if it reached the sky. */
  distance: number;
}

export interface PilotRays {
  /** The rays that reached the sky from points that see little of it. */
  escaped: PilotRay[];
  /** Some of the rays that were blocked. Each stands for `blockedWeight` of them. */
  blocked: PilotRay[];
  blockedWeight: number;
}

const BOUNCES = 4;
const MAX_RAYS = 32_768;
/** This many escaped rays place a window's edges to about 1% of its size. */
const ENOUGH_ESCAPES = 400;
/** A room from which none of this many rays has escaped counts as closed. */
const RAYS_FOR_CLOSED_ROOM = 8192;
const KEPT_BLOCKED_RAYS = 4096;
/** Where more than this fraction of the rays reach the sky, they find it well enough without portals. */
const OUTDOOR_FRACTION = 1 / 4;
/** The rays that decide this for the whole view, and for one point. */
const [RAYS_FOR_VIEW, RAYS_FOR_POINT] = [128, 8];
/** A shadow ray passes any number of panes, but more than this many in a row are hardly a window. */
const MAX_PANES = 8;

const beyond = new Vector();

/** Returns the first hit that would stop a shadow ray. Its distance counts from `origin`. */
export function firstBlocker(
  context: RenderContext,
  origin: Vector,
  direction: Vector,
  culls = false,
): SurfaceInteraction | undefined {
  const { table } = context.appearance;
  for (let pane = 0, passed = 0, from = origin; ; pane++) {
    const hit = context.intersect(from, direction, culls);
    if (!hit) return undefined;
    passed = hit.distance += passed;
    const at = hit.surface.material * MATERIAL.words;
    const isPane =
      MATERIAL.flags(table, at) & MATERIAL_FLAG.THIN_GLASS && MATERIAL.roughness(table, at) ** 2 < MIN_ALPHA;
    if (!isPane || pane === MAX_PANES) return hit;
    from = spawnOrigin(hit.surface.point, direction, beyond);
  }
}

/** Returns undefined if the camera is outdoors. The rays depend only on the scene and the view, so all parts of a render agree. */
export function* tracePilotRays(context: RenderContext): Coroutine<PilotRays | undefined> {
  const random = randomStream(0);
  const cameraRays = new CameraRays(context.settings.view);
  const [origin, direction, normal] = [new Vector(), new Vector(), new Vector()];
  const [escaped, blocked]: PilotRay[][] = [[], []];
  let [rays, escapes] = [0, 0];

  const bounce = () =>
    firstBlocker(context, origin, sampleCosineHemisphere(normal, [random(), random()], direction));
  const rayTo = (distance: number) => ({ origin: origin.toVec3(), direction: direction.toVec3(), distance });
  /** A path can leave through a window and reach the sky from the garden, which tells nothing about the room. */
  const isIndoors = () =>
    Array.from({ length: RAYS_FOR_POINT }, () => !bounce()).filter(Boolean).length <=
    OUTDOOR_FRACTION * RAYS_FOR_POINT;

  for (
    let path = 0;
    rays < (escaped.length > 0 ? MAX_RAYS : RAYS_FOR_CLOSED_ROOM) && escaped.length < ENOUGH_ESCAPES;
    path++
  ) {
    if (path % 64 === 0) yield 0;
    if (rays >= RAYS_FOR_VIEW && escapes > OUTDOOR_FRACTION * rays) return undefined;
    context.sampler.start(0, 0, path);
    const cameraRay = cameraRays.through(2 * random() - 1, 2 * random() - 1);
    let hit = firstBlocker(context, cameraRay.origin, direction.copy(cameraRay.direction), true);
    if (!hit) [rays, escapes] = [rays + 1, escapes + 1];
    for (let step = 0; hit && step < BOUNCES; step++, rays++) {
      const { point } = hit.surface;
      spawnOrigin(point, normal.copyScaled(point.normal, point.normal.dot(direction) > 0 ? -1 : 1), origin);
      hit = bounce();
      if (hit && blocked.length < KEPT_BLOCKED_RAYS) blocked.push(rayTo(hit.distance));
      if (hit) continue;
      const ray = rayTo(Infinity);
      if (isIndoors()) escaped.push(ray);
      escapes++;
    }
  }
  return { escaped, blocked, blockedWeight: (rays - escapes) / Math.max(blocked.length, 1) };
}
