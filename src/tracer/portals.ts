// Looks for a room's windows before a path-traced picture, unless it is plain that there are none to find.
import type { Appearance } from '../compile/appearance/layout.js';
import { magnitude } from '../core/math/vec3.js';
import { onDemand } from '../core/on-demand.js';
import type { Task } from '../core/task.js';
import type { Portals } from '../film/portals.js';
import type { RenderSettings } from '../film/settings.js';
import { toRenderSpace } from '../geometry/render-space.js';
import type { World } from '../geometry/world.js';

const loadSearch = onDemand(() => import('../cpu/portals/find-portals.js'));

interface FoundPortals {
  portals: Portals | undefined;
}

/** The last result for each appearance, with the view that it is for. An update of the scene makes a new appearance. */
const latest = new WeakMap<Appearance, FoundPortals & { view: string }>();

/** Whether the scene has a sky, and the camera is among its objects. */
function mayHavePortals(
  { tlas }: World,
  appearance: Appearance,
  { integrator, view }: RenderSettings,
): boolean {
  const { environmentAt, background, ambient } = appearance;
  if (
    integrator !== 'path' ||
    !tlas.bounds ||
    !(environmentAt || magnitude(background) || magnitude(ambient))
  )
    return false;
  const [min, max] = [tlas.bounds.min, tlas.bounds.max].map((corner) =>
    toRenderSpace(tlas.renderSpace, corner),
  );
  return view.origin.every((coordinate, axis) => coordinate > min[axis] && coordinate < max[axis]);
}

/** Returns the portals of a view if that needs no search. */
export function knownPortals(
  world: World,
  appearance: Appearance,
  settings: RenderSettings,
): FoundPortals | undefined {
  if (!mayHavePortals(world, appearance, settings)) return { portals: undefined };
  const known = latest.get(appearance);
  return known?.view === JSON.stringify(settings.view) ? known : undefined;
}

/** The search runs on the CPU for either back end. It depends only on the scene and the view. */
export async function portalsOf(
  world: World,
  appearance: Appearance,
  settings: RenderSettings,
  task: Task,
): Promise<Portals | undefined> {
  const known = knownPortals(world, appearance, settings);
  if (known) return known.portals;
  const { findPortals } = await task.wait(loadSearch());
  const portals = await task.part(0, 0).run(findPortals(world, appearance, settings));
  latest.set(appearance, { view: JSON.stringify(settings.view), portals });
  return portals;
}
