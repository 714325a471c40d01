import { allocate, CellwalkError } from '../../core/errors.js';
import { formatCount } from '../../core/format.js';
import { LIMITS } from '../../core/limits.js';
import type { Vec2 } from '../../core/math/directions.js';
import { clamp } from '../../core/math/scalar.js';
import { addScaled, readVec3, scale, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { EnvironmentLight } from '../../scene/light-schema.js';
import { COVERAGE, type CoveredTexture } from './coverage.js';
import { writeCdf } from './distribution.js';
import { LINEAR_FROM_BYTE, mipSizes, type MipMap } from './mip-maps.js';

/** The maximum width of the grid on which an environment map is importance-sampled. */
const MAX_COLUMNS = 1024;

export interface StoredEnvironment {
  /** These are fields of the environment record. */
  fields: Record<'width' | 'height' | 'columns' | 'rows' | 'cdfAt', number>;
  /** The mean radiance over the sphere. */
  mean: Vec3;
  /** The pixels and the cdfs. */
  map: Float32Array<ArrayBuffer>;
}

const NO_ENVIRONMENT = new Float32Array(0);

/** What the appearances of one tracer share. An entry goes when the scene no longer holds the data it was made from. */
export class TexelCache {
  readonly mipMaps = new WeakMap<object, MipMap[]>();
  readonly means = new WeakMap<MipMap, Vec3>();
  readonly environments = new WeakMap<object, StoredEnvironment>();
  /** The images of the latest appearance. */
  listed: readonly MipMap[] = [];
}

/** Collects the images and the environment map of one appearance. */
export class TexelStore {
  environmentMap = NO_ENVIRONMENT;
  private readonly mipMaps: MipMap[] = [];
  private readonly indices = new Map<MipMap, number>();
  private texels = 0;

  constructor(private readonly cache = new TexelCache()) {}

  /** Equal lists are the same object, so a back end can tell that it has these images already. */
  get images(): readonly MipMap[] {
    const { cache, mipMaps } = this;
    if (
      cache.listed.length !== mipMaps.length ||
      mipMaps.some((image, index) => image !== cache.listed[index])
    )
      cache.listed = [...mipMaps];
    return cache.listed;
  }

  /** Returns the image's index. It has one for each colour space and coverage rule, because its mip levels differ. */
  addImage(texture: CoveredTexture, isSrgb: boolean): number {
    const { width = 1, height = 1, data = [], coverageRule = COVERAGE.OPAQUE } = texture;
    const made = this.cache.mipMaps.get(data) ?? [];
    let image = made.find(
      (other) => other.width === width && other.isSrgb === isSrgb && other.coverageRule === coverageRule,
    );
    const known = image && this.indices.get(image);
    if (known !== undefined) return known;
    this.count(mipSizes({ width, height }).reduce((sum, [columns, rows]) => sum + columns * rows, 0));
    if (!image) {
      const bytes = allocate("the scene's images", () => new Uint8Array(data));
      image = { width, height, isSrgb, coverageRule, levels: [bytes] };
      this.cache.mipMaps.set(data, [...made, image]);
    }
    this.indices.set(image, this.mipMaps.length);
    return this.mipMaps.push(image) - 1;
  }

  /** Returns the mean linear colour of the image with this index. */
  *meanOf(index: number): Coroutine<Vec3> {
    const image = this.mipMaps[index];
    const known = this.cache.means.get(image);
    if (known) return known;
    const { width, height, isSrgb, levels } = image;
    const [bytes] = levels;
    const sum: Vec3 = [0, 0, 0];
    for (let y = 0; y < height; y++) {
      for (let at = 4 * y * width; at < 4 * (y + 1) * width; at += 4) {
        for (let channel = 0; channel < 3; channel++)
          sum[channel] += isSrgb ? LINEAR_FROM_BYTE[bytes[at + channel]] : bytes[at + channel] / 255;
      }
      yield 0;
    }
    const mean = scale(sum, 1 / (width * height));
    this.cache.means.set(image, mean);
    return mean;
  }

  *environment({ width = 1, height = 1, data = [] }: EnvironmentLight): Coroutine<StoredEnvironment> {
    this.count(3 * width * height);
    const stored = this.cache.environments.get(data) ?? (yield* storeEnvironment(width, height, data));
    this.cache.environments.set(data, stored);
    this.environmentMap = stored.map;
    return stored;
  }

  /** Counts texels towards the limit. */
  private count(texels: number): void {
    if (this.texels + texels > LIMITS.texels)
      throw new CellwalkError(
        'limit-exceeded',
        `The scene's images have more than the limit of ${formatCount(LIMITS.texels)} texels; make some smaller.`,
      );
    this.texels += texels;
  }
}

function* storeEnvironment(
  width: number,
  height: number,
  data: ArrayLike<number>,
): Coroutine<StoredEnvironment> {
  // Even a map of a few pixels gets cells so small that sin θ hardly changes within one.
  const [columns, rows] = [clamp(width, 32, MAX_COLUMNS), clamp(height, 16, MAX_COLUMNS / 2)];
  const cdfAt = 4 * width * height;
  const words = cdfAt + (rows + 1) + rows * (columns + 1);
  const f32 = allocate("the scene's images", () => new Float32Array(4 * Math.ceil(words / 4)));
  // Copy the pixels, and average them by solid angle.
  let mean: Vec3 = [0, 0, 0];
  for (let y = 0; y < height; y++) {
    const solidAngleFraction =
      (Math.cos((Math.PI * y) / height) - Math.cos((Math.PI * (y + 1)) / height)) / (2 * width);
    for (let pixel = y * width; pixel < (y + 1) * width; pixel++) {
      for (let channel = 0; channel < 3; channel++)
        f32[4 * pixel + channel] = clamp(data[4 * pixel + channel], 0, 1e18);
      mean = addScaled(mean, readVec3(f32, 4 * pixel), solidAngleFraction);
    }
    yield 0;
  }

  // Integrate the bilinearly filtered map over each cell. Write each row's conditional cdf, and then the marginal
  // cdf.
  const [columnCoverage, rowCoverage] = [coverageOf(width, columns), coverageOf(height, rows)];
  const rowWeights = [];
  for (let row = 0; row < rows; row++) {
    const weights = columnCoverage.map((pixelsInColumn) => {
      let sum = 0;
      for (const [y, yWeight] of rowCoverage[row]) {
        for (const [x, xWeight] of pixelsInColumn) {
          const at = 4 * (clamp(y, 0, height - 1) * width + ((x + width) % width));
          sum += xWeight * yWeight * (f32[at] + f32[at + 1] + f32[at + 2]);
        }
      }
      return sum;
    });
    rowWeights.push(
      writeCdf(weights, f32, cdfAt + rows + 1 + row * (columns + 1)) *
        Math.sin((Math.PI * (row + 0.5)) / rows),
    );
    yield 0;
  }
  writeCdf(rowWeights, f32, cdfAt);
  return { fields: { width, height, columns, rows, cdfAt }, mean, map: f32 };
}

/**
 * Returns, for each cell along one side, the pixels that bilinear lookups in the cell read, each with its total weight.
 */
function coverageOf(pixels: number, cells: number): Vec2[][] {
  const tentUpTo = (x: number) => (x < 0 ? Math.max(1 + x, 0) ** 2 / 2 : 1 - Math.max(1 - x, 0) ** 2 / 2);
  return Array.from({ length: cells }, (_, cell) => {
    const [from, to] = [(cell * pixels) / cells - 0.5, ((cell + 1) * pixels) / cells - 0.5];
    return Array.from({ length: Math.ceil(to) - Math.floor(from) + 1 }, (_, step): Vec2 => {
      const pixel = Math.floor(from) + step;
      return [pixel, tentUpTo(to - pixel) - tentUpTo(from - pixel)];
    });
  });
}
