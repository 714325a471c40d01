// Denoises a film with Open Image Denoise, whether its sums are on the device or on the host.
import { hasCode } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import { crop } from '../../film/denoise.js';
import type { Film } from '../../film/film.js';
import { blockLuminances, networkExposure } from '../../film/network-exposure.js';
import { networkTiles, type NetworkTile, type TileSpan } from '../../film/network-tiles.js';
import { BufferPool } from '../buffer-pool.js';
import type { GpuContext } from '../context.js';
import { FILM_LIMITS, FilmBuffers } from '../render/film-buffers.js';
import { afterNetwork, beforeNetwork, type ColorSums, type FilmSums } from '../render/resolve.js';
import { Network } from './network.js';
import { sizeOfTile, TileKernels } from './tile-kernels.js';

/** If memory is short, the tiles get this fraction of their usual pixels. */
const SMALL_TILE_FRACTION = 1 / 4;

/** Denoises one tile of a film whose `beforeNetwork` is queued. */
type TileRunner = (film: FilmSums, tile: NetworkTile, exposure: number, task: Task) => Promise<void>;

/** Opens the network, and calls `work` for each tile of an image. It starts again with smaller tiles if memory is short. */
async function forEachTile(
  context: GpuContext,
  { width, height }: { width: number; height: number },
  task: Task,
  work: (tile: NetworkTile, run: TileRunner, task: Task) => Promise<void>,
  maxPixels = FILM_LIMITS.networkTilePixels,
): Promise<void> {
  // The network's buffers are apart from the film's, so that a failure to allocate them does not spoil the film.
  await withBuffers(context, async (buffers) => {
    const kernels = await task.wait(TileKernels.compile(context));
    const network = await Network.open(buffers, task);
    try {
      const tiles = networkTiles(width, height, maxPixels);
      const run: TileRunner = async (film, tile, exposure, part) => {
        part.check();
        const output = await network.run(kernels.readTile(film, tile, exposure), ...sizeOfTile(tile), part);
        part.check();
        kernels.writeTile(film, tile, exposure, output);
      };
      for (const [index, tile] of tiles.entries())
        await work(tile, run, task.part(index / tiles.length, (index + 1) / tiles.length));
      await task.wait(buffers.finish());
    } finally {
      network.close();
    }
  }).catch((error: unknown) => {
    if (!hasCode(error, 'out-of-memory') || maxPixels < FILM_LIMITS.networkTilePixels) throw error;
    return forEachTile(context, { width, height }, task, work, SMALL_TILE_FRACTION * maxPixels);
  });
  task.report(1);
}

async function withBuffers(
  context: GpuContext,
  work: (buffers: FilmBuffers) => Promise<void>,
): Promise<void> {
  const pool = new BufferPool(context);
  const buffers = new FilmBuffers(context, pool);
  try {
    await work(buffers);
  } finally {
    pool.close();
    buffers.close();
  }
}

/** Returns the denoised colours of a film on the device. It reads back only one number per block, for the exposure. */
export async function denoiseDeviceFilm(film: FilmSums, task: Task): Promise<ColorSums> {
  const { context } = film.buffers;
  const kernels = await task.wait(TileKernels.compile(context));
  await beforeNetwork(film, task);
  const exposure = networkExposure(await kernels.blockLuminances(film));
  await forEachTile(context, film, task, (tile, run, part) => run(film, tile, exposure, part));
  return afterNetwork(film, task);
}

/** Replaces the colours in `data` with denoised ones, as `denoiseDeviceFilm` gives them. It uploads a tile at a time. */
export function denoiseHostFilm(
  context: GpuContext,
  film: Film,
  data: Float32Array,
  task: Task,
): Promise<void> {
  const { settings, samples } = film;
  const exposure = networkExposure(blockLuminances(film));
  return forEachTile(context, settings, task, ({ x, y }, run, part) =>
    withBuffers(context, async (buffers) => {
      const [left, top] = [x.input[0], y.input[0]];
      const width = Math.min(x.input[1], settings.width) - left;
      const height = Math.min(y.input[1], settings.height) - top;
      const { buffer: bytes, byteLength } = crop(film, left, top, width, height).sums;
      const sums = buffers.enqueue('denoising', () => {
        const buffer = buffers.storage('sums', byteLength);
        context.device.queue.writeBuffer(buffer, 0, bytes);
        return buffer;
      });
      const bands = [{ row: 0, rows: height, sums }];
      const piece = { buffers, width, height, aovs: true, samples, bands, reservedPixels: width * height };
      await beforeNetwork(piece, part);
      await run(piece, { x: fromItsStart(x), y: fromItsStart(y) }, exposure, part);
      const colors = new Float32Array(4 * width * height);
      await part.wait(buffers.read([[(await afterNetwork(piece, part)).buffer, colors]]));
      for (let row = y.output[0]; row < y.output[1]; row++) {
        const [from, to] = x.output.map((column) => 4 * ((row - top) * width + column - left));
        data.set(colors.subarray(from, to), 4 * (row * settings.width + x.output[0]));
      }
    }),
  );
}

const fromItsStart = ({ input: [start, end], output }: TileSpan): TileSpan => ({
  input: [0, end - start],
  output: [output[0] - start, output[1] - start],
});
