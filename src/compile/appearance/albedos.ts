// Tables of the directional albedo of single scattering on GGX microfacets. The BSDF scales its lobes by them, to make
// up for the energy of multiple scattering (Turquin, 2019).
import { fresnelDielectric, refractedCosine, schlickWeight } from '../../core/math/directions.js';
import { MIN_ALPHA, sampleVisibleNormal, smithShadowing } from '../../core/math/ggx.js';
import type { NumberRange } from '../../core/math/interval.js';
import { mix } from '../../core/math/scalar.js';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { WordList } from '../../core/words.js';
import { ALBEDO } from './layout.js';

const UP = new Vector().set(0, 0, 1);
/** The number of quasi-random samples per table entry. */
const SAMPLES = 512;
export const GOLDEN_RATIO_CONJUGATE = (Math.sqrt(5) - 1) / 2;
const MAX_CACHED_ROWS = 4096;

/** Returns the fraction of the light on one visible microfacet that leaves the surface without meeting another. */
type MicrofacetWeight = (wo: Vector, halfVector: Vector, alpha: number) => number;

const mirrorWeight: MicrofacetWeight = (wo, halfVector, alpha) =>
  smithShadowing(wo.z, Math.max(2 * wo.dot(halfVector) * halfVector.z - wo.z, 0), alpha);

const dielectricWeight =
  (eta: number): MicrofacetWeight =>
  (wo, halfVector, alpha) => {
    const cosine = wo.dot(halfVector);
    const reflectance = fresnelDielectric(cosine, eta);
    const transmittedCosine = wo.z / eta - halfVector.z * (cosine / eta - refractedCosine(cosine, eta));
    return (
      reflectance * mirrorWeight(wo, halfVector, alpha) +
      (1 - reflectance) * smithShadowing(wo.z, Math.max(transmittedCosine, 0), alpha)
    );
  };

/** Rows are costly and do not depend on the scene, so all scenes share them. */
const rowCache = new Map<string, Float32Array>();

function albedoRow(key: string, row: number, weightOf: MicrofacetWeight): Float32Array {
  const known = rowCache.get(`${key} ${row}`);
  if (known) return known;
  const alpha = Math.max((row / (ALBEDO.ROWS - 1)) ** 2, MIN_ALPHA);
  const albedos = new Float32Array(ALBEDO.COLUMNS).map((_, column) => {
    const cosine = Math.max((column / (ALBEDO.COLUMNS - 1)) ** 2, 1e-4);
    const wo = new Vector().set(Math.sqrt(1 - cosine * cosine), 0, cosine);
    const halfVector = new Vector();
    let sum = 0;
    for (let sample = 0; sample < SAMPLES; sample++) {
      const u = (sample + 0.5) / SAMPLES;
      // Light is lost on the rare steep microfacets, so the samples crowd towards those, and 2u is the Jacobian. By
      // symmetry, half a turn of azimuth is enough.
      const turns = ((sample * GOLDEN_RATIO_CONJUGATE) % 1) / 2;
      sum += 2 * u * weightOf(wo, sampleVisibleNormal(UP, wo, alpha, [1 - u * u, turns], halfVector), alpha);
    }
    return sum / SAMPLES;
  });
  if (rowCache.size >= MAX_CACHED_ROWS) rowCache.clear();
  rowCache.set(`${key} ${row}`, albedos);
  return albedos;
}

type TableMaker = () => Coroutine<Float32Array>;

/** Allocates pairs of albedo tables in the appearance table, and computes only the rows that materials use. */
export class AlbedoTables {
  private readonly offsets = new Map<number | TableMaker, number>();

  constructor(private readonly table: WordList) {}

  /** Adds a whole table, unless it is there already, and returns its offset. */
  *include(make: TableMaker): Coroutine<number> {
    const known = this.offsets.get(make);
    if (known !== undefined) return known;
    const values = yield* make();
    const at = this.table.allocate(values.length);
    this.table.f32.set(values, at);
    this.offsets.set(make, at);
    return at;
  }

  /**
   * Fills the rows for a range of roughness, and returns the offset of the pair of tables. For an index of refraction,
   * the pair is glass seen from outside and from inside. For an `ior` of 0, it is a white mirror and a mirror that
   * reflects by Schlick's weight.
   */
  *cover(ior: number, [minRoughness, maxRoughness]: NumberRange): Coroutine<number> {
    const at = this.offsets.get(ior) ?? this.table.allocate(2 * ALBEDO.WORDS);
    this.offsets.set(ior, at);
    const weights: MicrofacetWeight[] =
      ior > 0
        ? [dielectricWeight(ior), dielectricWeight(1 / ior)]
        : [
            mirrorWeight,
            (wo, halfVector, alpha) =>
              schlickWeight(wo.dot(halfVector)) * mirrorWeight(wo, halfVector, alpha),
          ];
    const last = ALBEDO.ROWS - 1;
    for (
      let row = Math.max(Math.floor(minRoughness * last - 1e-4), 0);
      row <= Math.min(maxRoughness * last + 1.0001, last);
      row++
    ) {
      weights.forEach((weightOf, which) =>
        this.table.f32.set(
          albedoRow(`${ior} ${which}`, row, weightOf),
          at + which * ALBEDO.WORDS + row * ALBEDO.COLUMNS,
        ),
      );
      yield 0;
    }
    return at;
  }
}

/** Interpolates bilinearly in the table at offset `at`. Its WGSL twin is in shaders/cpu/shading/bsdf.wgsl. */
export function albedoAt(table: Float32Array, at: number, cosine: number, roughness: number): number {
  const x = Math.sqrt(cosine) * (ALBEDO.COLUMNS - 1);
  const y = roughness * (ALBEDO.ROWS - 1);
  const column = Math.min(Math.floor(x), ALBEDO.COLUMNS - 2);
  const row = Math.min(Math.floor(y), ALBEDO.ROWS - 2);
  const first = at + row * ALBEDO.COLUMNS + column;
  return mix(
    mix(table[first], table[first + 1], x - column),
    mix(table[first + ALBEDO.COLUMNS], table[first + ALBEDO.COLUMNS + 1], x - column),
    y - row,
  );
}
