// Finds the windows and doors through which the sky lights the room that the camera is in.
import type { Appearance } from '../../compile/appearance/layout.js';
import { boundsOf, emptyBox, includePoint, padBox, sidesOf } from '../../core/math/box.js';
import { sphericalDirection } from '../../core/math/directions.js';
import { dot, length, magnitude, scale, subtract } from '../../core/math/vec3.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { MAX_PORTALS, type Portals } from '../../film/portals.js';
import type { RenderSettings } from '../../film/settings.js';
import type { World } from '../../geometry/world.js';
import { RenderContext } from '../integrators/render-context.js';
import { SceneTraverser } from '../scene-traverser.js';
import { fitRectangle, type FittedPortal, type Plane } from './fit-rectangle.js';
import { firstBlocker, tracePilotRays, type PilotRay } from './pilot-rays.js';

/** A portal needs at least this many escaped rays, for its size to be known. */
const MIN_RAYS = 6;
/** Portals take shadow rays from the rest of the sky, so together they must hold this fraction of the escaped rays. */
const MIN_COVERAGE = 3 / 4;
/** The search ends when no more than this fraction is left. */
const NEGLIGIBLE_FRACTION = 1 / 50;
const MAX_SEEDS = 3 * MAX_PORTALS;
/** The angles in radians by which probes are turned away from an escaped ray. */
const PROBE_ANGLES = [0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64];
const PROBE_AZIMUTHS = 4;
/** The room is the box of the rays' origins, enlarged by this fraction of its size. */
const ROOM_MARGIN = 0.05;
/** A smaller portal, in render space, would leave the range of f32. */
const MIN_HALF_SIDE = 1e-9;

/** Returns the planes that the opening may lie in: those of the surfaces beside an escaped ray, and one across it. */
function planesAround(context: RenderContext, seed: PilotRay): Plane[] {
  const [origin, axis, probe] = [
    new Vector().fromVec3(seed.origin),
    new Vector().fromVec3(seed.direction),
    new Vector(),
  ];
  const planes: Plane[] = [];
  const addPlane = (plane: Plane) => {
    const heightOf = ({ point, normal }: Plane) => dot(subtract(point, seed.origin), normal);
    const isKnown = planes.some(
      (other) =>
        dot(other.normal, plane.normal) > 0.99 && Math.abs(heightOf(other) / heightOf(plane) - 1) < 0.01,
    );
    if (!isKnown && heightOf(plane) > 0 && dot(plane.normal, seed.direction) > 0.05) planes.push(plane);
  };
  for (let azimuth = 0; azimuth < PROBE_AZIMUTHS; azimuth++) {
    // The first surface beside the ray may be the window's reveal, so the second counts too.
    for (let step = 0, hits = 0; step < PROBE_ANGLES.length && hits < 2; step++) {
      const angle = PROBE_ANGLES[step];
      sphericalDirection(axis, Math.cos(angle), Math.sin(angle), azimuth / PROBE_AZIMUTHS, probe);
      const point = firstBlocker(context, origin, probe)?.surface.point;
      if (!point) continue;
      hits++;
      addPlane({
        point: point.position.toVec3(),
        normal: scale(point.normal.toVec3(), Math.sign(point.normal.dot(probe))),
      });
    }
  }
  if (planes.length > 0) addPlane({ point: planes[0].point, normal: seed.direction });
  return planes;
}

const isUsable = ({ portal, rays, score }: FittedPortal) =>
  rays.length >= MIN_RAYS && score > 0 && Math.min(length(portal.u), length(portal.v)) > MIN_HALF_SIDE;

/** Returns undefined if the camera is outdoors, or if the sky's light does not come through a few openings. */
export function* findPortals(
  world: World,
  appearance: Appearance,
  settings: RenderSettings,
): Coroutine<Portals | undefined> {
  const context = new RenderContext(new SceneTraverser(world), appearance, settings);
  const pilot = yield* tracePilotRays(context);
  if (!pilot) return undefined;

  // Take an escaped ray that no portal holds yet, and keep the best rectangle around it.
  const found: FittedPortal[] = [];
  const tried = new Set<PilotRay>();
  let { escaped } = pilot;
  while (found.length < MAX_PORTALS && tried.size < MAX_SEEDS) {
    const seed = escaped.find((ray) => !tried.has(ray));
    if (!seed || escaped.length < Math.max(MIN_RAYS, NEGLIGIBLE_FRACTION * pilot.escaped.length)) break;
    tried.add(seed);
    let best: FittedPortal | undefined;
    for (const plane of planesAround(context, seed)) {
      const fitted = fitRectangle(plane, seed, { ...pilot, escaped });
      if (isUsable(fitted) && fitted.score > (best?.score ?? 0)) best = fitted;
      yield 0;
    }
    if (!best) continue;
    found.push(best);
    const held = new Set(best.rays);
    escaped = escaped.filter((ray) => !held.has(ray));
  }
  if (found.length === 0 || escaped.length > (1 - MIN_COVERAGE) * pilot.escaped.length) return undefined;

  const room = emptyBox();
  for (const { origin } of found.flatMap(({ rays }) => rays)) includePoint(room, ...origin);
  return {
    list: found.map(({ portal }) => portal),
    room: boundsOf(padBox(room, ROOM_MARGIN * magnitude(sidesOf(room)), room)),
  };
}
