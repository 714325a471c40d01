// Describes the surroundings of each stage: a few bright panels, and a smooth radiance around them.
import { clamp, radians } from '../../core/math/scalar.js';
import { addScaled, dot, scale, type Vec3 } from '../../core/math/vec3.js';

/** A soft box or the sun. */
export interface Panel {
  /** The unit vector towards its centre. */
  direction: Vec3;
  /** Its angular width and height, in degrees. */
  size: [number, number];
  /** The radius of its corners, as a fraction of half its shorter side. */
  rounding: number;
  /** The radiance at its centre. */
  radiance: Vec3;
  /** The fraction of that radiance which is lost towards its edges. */
  falloff: number;
}

export interface Sky {
  panels: Panel[];
  /** The colour of the floor where nothing shades it, unless the scene has a background. */
  ground: Vec3;
  /** Whether the camera sees the sky itself. If not, it sees a backdrop in the colour of the ground. */
  isVisible: boolean;
  /** Returns the radiance in a direction, without the panels. */
  surround(direction: Vec3, ground: Vec3): Vec3;
}

export function smoothstep(from: number, to: number, value: number): number {
  const t = clamp((value - from) / (to - from), 0, 1);
  return t * t * (3 - 2 * t);
}

const mix = (from: Vec3, to: Vec3, t: number) => addScaled(scale(from, 1 - t), to, t);

/** The azimuth runs from +z towards +x. Both angles are in degrees. */
function toward(azimuth: number, elevation: number): Vec3 {
  const [turn, rise] = [radians(azimuth), radians(elevation)];
  return [Math.sin(turn) * Math.cos(rise), Math.sin(rise), Math.cos(turn) * Math.cos(rise)];
}

/** The side from which the default camera looks, and for which the lights are set up. */
export const FRONT = toward(25, 0);

const softBox = (direction: Vec3, size: Panel['size'], radiance: Vec3): Panel => ({
  direction,
  size,
  radiance,
  rounding: 0.15,
  falloff: 0.45,
});

/** A pool of light that fades from its centre to nothing at `radius` degrees. */
const glow = (center: Vec3, radius: number, radiance: number) => {
  const cosine = Math.cos(radians(radius));
  return (direction: Vec3) => radiance * smoothstep(cosine, 1, dot(direction, center)) ** 2;
};

/** Flat metal looks like paint unless it mirrors a gradient. These lie where the faces of an upright box mirror them. */
const GLOWS = [
  // The faces towards +z and +x, as the default camera sees them.
  glow(toward(-36, -12), 32, 1.2),
  glow(toward(140, -14), 26, 0.6),
  // The faces that the views from the front, the top and the left look at.
  glow(toward(-6, 6), 26, 0.75),
  glow(toward(-30, 80), 26, 0.65),
  glow(toward(-84, 6), 24, 0.6),
];

/**
 * A dark room with a pale floor that sweeps up into a wall behind the model. Metal needs the contrast between the soft
 * boxes and the room, and glass needs the wall, to match the backdrop around it.
 */
const studio: Sky = {
  panels: [
    // The key light, the fill, and two rim lights that also serve the views from behind.
    softBox(toward(-34, 45), [44, 36], [6.3, 6.1, 5.8]),
    softBox(toward(84, 24), [20, 44], [2.5, 2.6, 2.8]),
    softBox(toward(165, 50), [50, 14], [2.5, 2.5, 2.6]),
    softBox(toward(-112, 26), [12, 44], [3, 3, 3.1]),
  ],
  ground: [0.84, 0.84, 0.85],
  isVisible: false,
  surround(direction, ground) {
    const frontness = dot(direction, FRONT);
    const wallTop = 0.1 + 0.55 * smoothstep(-0.3, -0.85, frontness);
    const room = 0.04 + 0.1 * Math.max(direction[1], 0);
    // The floor dims towards the camera, which keeps it from flattening the shading of the model's front.
    const floor = scale(ground, 1 - 0.68 * smoothstep(-0.7, 0.7, frontness));
    const plain = mix(floor, [room, room, room], smoothstep(wallTop / 2 - 0.15, wallTop, direction[1]));
    return addScaled(
      plain,
      [1, 1, 1],
      GLOWS.reduce((sum, each) => sum + each(direction), 0),
    );
  },
};

const SUN = toward(-38, 48);
const [ZENITH, HAZE]: Vec3[] = [
  [0.17, 0.29, 0.6],
  [0.74, 0.82, 0.92],
];

/** A clear sky, with haze that hides the horizon. */
const outdoor: Sky = {
  // The sun is wider than the real one, as through thin cloud. That softens shadows, and makes fewer fireflies.
  panels: [{ direction: SUN, size: [6, 6], rounding: 1, radiance: [400, 360, 295], falloff: 0 }],
  ground: [0.66, 0.64, 0.6],
  isVisible: true,
  surround(direction, ground) {
    const height = direction[1];
    if (height < 0) return mix(HAZE, ground, smoothstep(0, -0.3, height));
    const halo = 0.6 * Math.max(dot(direction, SUN), 0) ** 24;
    return addScaled(mix(ZENITH, HAZE, Math.exp(-((height / 0.22) ** 1.3))), [1, 0.9, 0.75], halo);
  },
};

export const SKIES = { studio, outdoor };
