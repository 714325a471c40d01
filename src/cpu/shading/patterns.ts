// The procedural textures. `checkerAt` and `noiseAt` return the weight of the second colour, filtered over a footprint.
import { NOISE_PERIOD } from '../../compile/appearance/layout.js';
import type { Vec2 } from '../../core/math/directions.js';
import { hash, hashPair } from '../../core/math/random.js';
import { clamp, hypot } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';

const tentTail = (distance: number, width: number) => Math.max(1 - distance / Math.max(width, 1e-30), 0) ** 2;

/**
 * Returns a wave of 1 and -1, filtered by a tent of radius `width`. It fades to 0 before the tent spans a whole square.
 */
function squareWave(x: number, width: number): number {
  const within = x - Math.floor(x);
  return (
    (Number.isInteger(Math.floor(x) / 2) ? 1 : -1) *
    (1 - tentTail(within, width) - tentTail(1 - within, width)) *
    clamp(2 - 2 * width, 0, 1)
  );
}

export const checkerAt = (uv: Vec2, axes: [Vec2, Vec2]): number =>
  0.5 -
  0.5 * squareWave(uv[0], hypot(axes[0][0], axes[1][0])) * squareWave(uv[1], hypot(axes[0][1], axes[1][1]));

/** Returns the weight of a lattice point that lies `offset` away on one axis. */
function fade(offset: number): number {
  const near = 1 - Math.abs(offset);
  return near * near * near * (near * (6 * near - 15) + 10);
}

const wrapCell = (whole: number) => whole & (NOISE_PERIOD - 1);
const gradientFrom = (bits: number) => (bits & 255) / 127.5 - 1;

const [offset, gradient] = [new Vector(), new Vector()];

/** Returns Perlin's gradient noise, from about -1 to 1. */
function gradientNoise(point: Vector, seed: number): number {
  let sum = 0;
  for (let corner = 0; corner < 8; corner++) {
    const x = Math.floor(point.x) + (corner & 1);
    const y = Math.floor(point.y) + ((corner >> 1) & 1);
    const z = Math.floor(point.z) + (corner >> 2);
    const bits = hash((wrapCell(x) | (wrapCell(y) << 8) | (wrapCell(z) << 16)) ^ seed);
    offset.set(point.x - x, point.y - y, point.z - z);
    gradient.set(gradientFrom(bits), gradientFrom(bits >> 8), gradientFrom(bits >> 16));
    sum += fade(offset.x) * fade(offset.y) * fade(offset.z) * offset.dot(gradient);
  }
  return sum;
}

const scaled = new Vector();

/**
 * Sums octaves of noise. Each is twice as fine and half as strong as the last, and fades out as the footprint outgrows
 * it.
 */
export function noiseAt(point: Vector, width: number, octaves: number, seed: number): number {
  let sum = 0;
  for (let octave = 0, frequency = 1; octave < octaves && width * frequency < 1; octave++, frequency *= 2)
    sum +=
      (Math.min(2 - 2 * width * frequency, 1) *
        gradientNoise(scaled.copyScaled(point, frequency), hashPair(seed, octave))) /
      frequency;
  return clamp(0.5 + sum, 0, 1);
}
