// Paints a stage's sky into an environment map, and derives from it the lights that stand for it under `whitted`.
import { radians } from '../../core/math/scalar.js';
import { addScaled, cross, dot, normalize, scale, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { AnalyticLight } from '../appearance/lights.js';
import { FRONT, smoothstep, type Panel, type Sky } from './skies.js';

const [WIDTH, HEIGHT] = [512, 256];
/** A panel's edge fades over twice this angle, in radians. That is enough to hide the map's pixels in a mirror. */
const EDGE = (1.2 * Math.PI) / HEIGHT;

export interface PaintedSky {
  map: { width: number; height: number; data: Float32Array };
  /** One directional light with the power of each panel, and an ambient light for the rest. */
  keyLights: AnalyticLight[];
}

/** Returns a function that gives the fraction of a panel's radiance that is seen in a direction. */
function shapeOf({ direction: axis, size, rounding, falloff }: Panel): (direction: Vec3) => number {
  const right = normalize(cross([0, 1, 0], axis));
  const up = cross(axis, right);
  const [halfWidth, halfHeight] = size.map((angle) => Math.tan(radians(angle) / 2));
  const radius = rounding * Math.min(halfWidth, halfHeight);
  const minCosine = Math.cos(Math.atan(Math.hypot(halfWidth, halfHeight) + EDGE));
  return (direction) => {
    const cosine = dot(direction, axis);
    if (cosine < minCosine) return 0;
    const [x, y] = [Math.abs(dot(direction, right)) / cosine, Math.abs(dot(direction, up)) / cosine];
    const beyondEdge =
      Math.hypot(Math.max(x - halfWidth + radius, 0), Math.max(y - halfHeight + radius, 0)) - radius;
    const offCenter = ((x / halfWidth) ** 2 + (y / halfHeight) ** 2) / 2;
    return smoothstep(EDGE, -EDGE, beyondEdge) * (1 - falloff * Math.min(offCenter, 1));
  };
}

export function* paintSky(sky: Sky, ground: Vec3): Coroutine<PaintedSky> {
  const data = new Float32Array(4 * WIDTH * HEIGHT);
  const panels = sky.panels.map((panel) => ({ ...panel, shape: shapeOf(panel), solidAngle: 0 }));
  let ambient = splat(0);
  for (let row = 0, at = 0; row < HEIGHT; row++) {
    const polar = (Math.PI * (row + 0.5)) / HEIGHT;
    const [sine, cosine] = [Math.sin(polar), Math.cos(polar)];
    const solidAngle = (2 * Math.PI ** 2 * sine) / (WIDTH * HEIGHT);
    for (let column = 0; column < WIDTH; column++, at += 4) {
      const azimuth = 2 * Math.PI * ((column + 0.5) / WIDTH - 0.5);
      const direction: Vec3 = [sine * Math.cos(azimuth), cosine, sine * Math.sin(azimuth)];
      let radiance = sky.surround(direction, ground);
      // An ambient light is the same for every surface, so it is made right for those that face the front.
      ambient = addScaled(ambient, radiance, ((1 + dot(direction, FRONT)) * solidAngle) / (4 * Math.PI));
      for (const panel of panels) {
        const seen = panel.shape(direction);
        if (seen === 0) continue;
        radiance = addScaled(radiance, panel.radiance, seen);
        panel.solidAngle += seen * solidAngle;
      }
      for (let channel = 0; channel < 3; channel++) data[at + channel] = radiance[channel];
    }
    yield 0;
  }
  const directional = panels.map(({ direction, radiance, solidAngle }): AnalyticLight => ({
    type: 'directional',
    direction: scale(direction, -1),
    angle: 0,
    color: radiance,
    intensity: solidAngle,
  }));
  return {
    map: { width: WIDTH, height: HEIGHT, data },
    keyLights: [...directional, { type: 'ambient', color: ambient, intensity: 1 }],
  };
}
