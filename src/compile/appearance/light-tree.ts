// Builds the light tree, a BVH over the lights (Conty Estevez and Kulla, 2018). A shaded point walks down it, and so
// chooses among many lights by what each is likely to give there.
import { emptyBox, includeAround, type Box } from '../../core/math/box.js';
import { clamp } from '../../core/math/scalar.js';
import { add, dot, normalize, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { WordList } from '../../core/words.js';
import { LIGHT_NODE } from './layout.js';

/** What the tree knows about one light. */
export interface LightBounds {
  /** The offset of its record. */
  at: number;
  power: number;
  center: Vec3;
  halfExtents: Vec3;
  /** A spot shines only within `angle` radians of `axis`. */
  cone?: { axis: Vec3; angle: number };
}

/** Keeps the power of a faint light above 0 in f32. Only light sampling can find a point light. */
const MIN_POWER = 1e-30;
/** A cone is widened by this many radians, so that rounding cannot cut off its edge. */
const CONE_MARGIN = 2e-3;

/** Returns a cone that holds the cones of all the lights, as the fields of a node. */
function coneOf(lights: LightBounds[]): { cosCone: number; axis?: Vec3 } {
  const cones = [];
  for (const { cone } of lights) {
    if (!cone) return { cosCone: -1 };
    cones.push(cone);
  }
  const axis = normalize(cones.reduce((sum, cone) => add(sum, cone.axis), splat(0)));
  const angle = cones.reduce(
    (most, cone) => Math.max(most, Math.acos(clamp(dot(axis, cone.axis), -1, 1)) + cone.angle),
    0,
  );
  return { cosCone: Math.cos(Math.min(angle + CONE_MARGIN, Math.PI)), axis };
}

/** Returns the lights' total power, their box, and the mean and the variances of their centres, weighted by power. */
function momentsOf(lights: LightBounds[]): {
  power: number;
  box: Box;
  center: Vec3;
  variances: Vec3;
  size: number;
} {
  const box = emptyBox();
  const [center, variances] = [splat(0), splat(0)];
  let [power, size] = [0, 0];
  for (const light of lights) power += light.power;
  for (const light of lights) {
    includeAround(box, light.center, light.halfExtents);
    for (let axis = 0; axis < 3; axis++) center[axis] += (light.power / power) * light.center[axis];
  }
  for (const light of lights) {
    const weight = light.power / power;
    for (let axis = 0; axis < 3; axis++) variances[axis] += weight * (light.center[axis] - center[axis]) ** 2;
    // This is about the mean squared distance of a light's points from its own centre.
    size += (weight * dot(light.halfExtents, light.halfExtents)) / 4;
  }
  return { power, box, center, variances, size };
}

/** Splits two or more lights at their mean position, along the axis of their greatest variance. */
function split(lights: LightBounds[], center: Vec3, variances: Vec3): [LightBounds[], LightBounds[]] {
  const axis = variances.indexOf(Math.max(...variances));
  const [below, above]: LightBounds[][] = [[], []];
  for (const light of lights) (light.center[axis] < center[axis] ? below : above).push(light);
  if (below.length > 0 && above.length > 0) return [below, above];
  return [lights.slice(0, lights.length >> 1), lights.slice(lights.length >> 1)];
}

/**
 * Appends a tree over the lights that have any power, and returns the offset of its root, or 0 if there are none.
 * `onLeaf` is told where each light's leaf is.
 */
export function* addLightTree(
  table: WordList,
  all: LightBounds[],
  onLeaf: (lightAt: number, leafAt: number) => void,
): Coroutine<number> {
  const shining = all.filter(({ power }) => power > 0);
  if (shining.length === 0) return 0;
  const totalPower = shining.reduce((sum, { power }) => sum + power, 0);
  const rootAt = table.length;
  /** A node that has a `parentAt` is the second child of that node. */
  const pending: { lights: LightBounds[]; parentAt?: number }[] = [{ lights: shining }];
  let work = 0;
  for (let node; (node = pending.pop());) {
    const { lights, parentAt } = node;
    const { power, box, center, variances, size } = momentsOf(lights);
    const at = LIGHT_NODE.append(table, {
      center,
      variance: variances[0] + variances[1] + variances[2] + size,
      halfExtents: center.map((middle, axis) => Math.max(middle - box[axis], box[axis + 3] - middle)) as Vec3,
      power: Math.max(power / totalPower, MIN_POWER),
      ...coneOf(lights),
      lightAt: lights.length === 1 ? lights[0].at : 0,
    });
    if (parentAt) LIGHT_NODE.write(table, parentAt, { secondChildAt: at });
    if (lights.length === 1) onLeaf(lights[0].at, at);
    else {
      const [first, second] = split(lights, center, variances);
      pending.push({ lights: second, parentAt: at }, { lights: first });
    }
    if ((work += lights.length) < 16_384) continue;
    work = 0;
    yield 0;
  }
  return rootAt;
}
