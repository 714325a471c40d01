// Tables of the directional albedos of sheen and of anisotropic GGX. Neither depends on the scene, so each is computed
// once, when a material first needs it.
import { AnisotropicGgx } from '../../core/math/anisotropic-ggx.js';
import { reflect, schlickWeight, unitCircle } from '../../core/math/directions.js';
import { mix } from '../../core/math/scalar.js';
import { sheenReflection } from '../../core/math/sheen.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { GOLDEN_RATIO_CONJUGATE } from './albedos.js';
import { ALBEDO, ANISOTROPIC_ALBEDO } from './layout.js';

/** The number of quasi-random samples per table entry. */
const SAMPLES = 233;
const { STEPS, AZIMUTHS, COLUMNS } = ANISOTROPIC_ALBEDO;

const cosineAt = (column: number, columns: number) => Math.max((column / (columns - 1)) ** 2, 1e-4);
const turnsAt = (sample: number) => (sample * GOLDEN_RATIO_CONJUGATE) % 1;

let sheenTable: Float32Array | undefined;

/** Returns the albedos of white sheen, in the layout that `albedoAt` reads. */
export function* sheenAlbedos(): Coroutine<Float32Array> {
  if (sheenTable) return sheenTable;
  const table = new Float32Array(ALBEDO.WORDS);
  const halfway = new Vector();
  for (let entry = 0; entry < table.length; entry++) {
    const roughness = Math.floor(entry / ALBEDO.COLUMNS) / (ALBEDO.ROWS - 1);
    const cosineO = cosineAt(entry % ALBEDO.COLUMNS, ALBEDO.COLUMNS);
    const sineO = Math.sqrt(1 - cosineO * cosineO);
    for (let sample = 0; sample < SAMPLES; sample++) {
      // Sheen lies near the horizon, so the samples crowd towards it, and 2u is the Jacobian.
      const u = (sample + 0.5) / SAMPLES;
      const [x, y] = unitCircle(turnsAt(sample) / 2);
      const sine = Math.sqrt(1 - u ** 4);
      halfway.set(sineO + sine * x, sine * y, cosineO + u * u).normalize();
      table[entry] += (4 * Math.PI * u * sheenReflection(cosineO, u * u, halfway.z, roughness)) / SAMPLES;
    }
    if (entry % ALBEDO.COLUMNS === 0) yield 0;
  }
  return (sheenTable = table);
}

let anisotropicTable: Float32Array | undefined;

/** Returns the table that ANISOTROPIC_ALBEDO describes. */
export function* anisotropicAlbedos(): Coroutine<Float32Array> {
  if (anisotropicTable) return anisotropicTable;
  const table = new Float32Array(2 * STEPS * STEPS * AZIMUTHS * COLUMNS);
  const ggx = new AnisotropicGgx();
  const [normal, tangent] = [new Vector().set(0, 0, 1), new Vector().set(1, 0, 0)];
  const [wo, wi, halfVector] = [new Vector(), new Vector(), new Vector()];
  for (let row = 0, at = 0; at < table.length; row++) {
    const [roughness, strength] = [Math.floor(row / AZIMUTHS / STEPS), Math.floor(row / AZIMUTHS) % STEPS];
    const { alphaT, alphaB } = ggx.set(normal, tangent, roughness / (STEPS - 1), strength / (STEPS - 1));
    // This is the squared cosine of the azimuth, by the inverse of `azimuthFraction`.
    const fraction = (row % AZIMUTHS) / (AZIMUTHS - 1);
    const along = Math.min((fraction * (alphaB + mix(alphaB, alphaT, fraction))) / (alphaB + alphaT), 1);
    for (let column = 0; column < COLUMNS; column++, at += 2) {
      const cosine = cosineAt(column, COLUMNS);
      wo.set(Math.sqrt(along * (1 - cosine ** 2)), Math.sqrt((1 - along) * (1 - cosine ** 2)), cosine);
      for (let sample = 0; sample < SAMPLES; sample++) {
        const u = (sample + 0.5) / SAMPLES;
        ggx.sampleVisibleNormal(wo, [1 - u * u, turnsAt(sample)], halfVector);
        reflect(wi.copyScaled(wo, -1), halfVector);
        const weight = wi.z > 0 ? (2 * u * ggx.shadowing(wo, wi)) / SAMPLES : 0;
        table[at] += weight;
        table[at + 1] += weight * schlickWeight(wo.dot(halfVector));
      }
    }
    yield 0;
  }
  return (anisotropicTable = table);
}

/**
 * Interpolates in the anisotropic table at offset `at`. `point` has a coordinate from 0 to 1 for each of its axes. Its
 * WGSL twin is in shaders/cpu/shading/bsdf.wgsl.
 */
export function anisotropicAlbedoAt(table: Float32Array, at: number, point: readonly number[]): number {
  let sum = 0;
  for (let corner = 0; corner < 16; corner++) {
    let entry = 0;
    let weight = 1;
    for (let axis = 0; axis < 4; axis++) {
      const size = axis < 2 ? STEPS : axis === 2 ? AZIMUTHS : COLUMNS;
      const position = point[axis] * (size - 1);
      const node = Math.min(Math.floor(position), size - 2) + ((corner >> axis) & 1);
      entry = entry * size + node;
      weight *= 1 - Math.abs(position - node);
    }
    sum += weight * table[at + 2 * entry];
  }
  return sum;
}
