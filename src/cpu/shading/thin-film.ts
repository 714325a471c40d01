// The reflectance of a thin film, by the method of Belcour and Barla (2017) that KHR_materials_iridescence prescribes.
import { refractedCosine, schlickWeight } from '../../core/math/directions.js';
import { clamp, mix } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import { f0FromIor } from './material.js';

/** One Gaussian of their fit to the colour-matching functions, after a Fourier transform. `phase` is in nanometres. */
const wave = (phase: number, height: number, frequency: number, variance: number) =>
  height * Math.cos(frequency * phase) * Math.exp(-variance * phase * phase);

/** Sets `out` to the linear RGB of the fringes between two waves whose paths differ by `path` nanometres. */
function fringes(path: number, out: Vector): void {
  const phase = 2 * Math.PI * path;
  const x = wave(phase, 0.84659, 1.681e-3, 4.3278e-9) + wave(phase, 0.15387, 2.2399e-3, 4.5282e-9);
  const y = wave(phase, 1.00022, 1.7953e-3, 9.3046e-9);
  const z = wave(phase, 1.00112, 2.2084e-3, 6.6121e-9);
  out.set(
    3.24045 * x - 1.53714 * y - 0.49853 * z,
    -0.96927 * x + 1.87601 * y + 0.04156 * z,
    0.05564 * x - 0.20403 * y + 1.05723 * z,
  );
}

const [first, second] = [new Vector(), new Vector()];

/** Replaces `color`, the base's reflectance at normal incidence, by that of the base under a film, at this cosine. */
export function applyThinFilm(color: Vector, cosine: number, ior: number, thickness: number): Vector {
  const inside = refractedCosine(cosine, ior);
  if (inside === 0) return color.splat(1);
  const top = mix(f0FromIor(ior), 1, schlickWeight(cosine));
  fringes(2 * ior * thickness * inside, first);
  fringes(4 * ior * thickness * inside, second);
  const channel = (f0: number, firstOrder: number, secondOrder: number) => {
    const root = Math.sqrt(Math.min(f0, 0.9999));
    const baseIor = (1 + root) / (1 - root);
    const bottom = mix(f0FromIor(baseIor / ior), 1, schlickWeight(inside));
    const roundTrip = Math.min(top * bottom, 0.9999);
    // A reflection off a denser medium turns the wave over.
    const amplitude = Math.sqrt(roundTrip) * (baseIor < ior === ior > 1 ? 1 : -1);
    const returned = ((1 - top) ** 2 * bottom) / (1 - roundTrip);
    const interference = 2 * (returned + top - 1) * amplitude * (firstOrder + amplitude * secondOrder);
    return clamp(top + returned + interference, 0, 1);
  };
  return color.set(
    channel(color.x, first.x, second.x),
    channel(color.y, first.y, second.y),
    channel(color.z, first.z, second.z),
  );
}
