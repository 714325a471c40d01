// Chooses where the film of a GPU render is kept.
import type { Appearance } from '../../compile/appearance/layout.js';
import { hasCode } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import { requestedRows, type BackendFilm, type FilmRequest } from '../../film/backend-film.js';
import { HostFilm, type FilmWorker } from '../../film/host-film.js';
import { filmWords } from '../../film/pass.js';
import { addCounters } from '../../geometry/counters.js';
import type { SceneHost } from '../uploaded-scene.js';
import { FILM_LIMITS, splitIntoBands } from './film-buffers.js';
import { GpuFilm, loadNeuralDenoiser } from './film.js';

/** A film on the host passes through the device in bands that take this fraction of the usual size. */
const STREAMED_FRACTION = 1 / 4;

/** Returns a film on the device. If the picture is too large for that, or memory is short, it returns one on the host. */
export async function openFilm(
  host: SceneHost,
  request: FilmRequest<Appearance>,
  task: Task,
): Promise<BackendFilm<Appearance>> {
  const { settings, reservedPixels = 0 } = request;
  const [top, bottom] = requestedRows(request);
  const pixels = Math.max(settings.width * (bottom - top), reservedPixels);
  if (pixels <= FILM_LIMITS.pixels) {
    const film = new GpuFilm(host, request);
    // Checking an allocation takes a round trip to the GPU. A small film skips that, because a film on the host would
    // need as much GPU memory for one band.
    if (4 * filmWords(settings) * pixels <= STREAMED_FRACTION * FILM_LIMITS.bandBytes) return film;
    try {
      await film.addSamples(film.samples, task.part(0, 0));
      await film.finish(task);
      return film;
    } catch (error) {
      film.close();
      if (!hasCode(error, 'out-of-memory')) throw error;
    }
  }
  return new HostFilm(request, (latest) => streamingWorker(host, latest));
}

/** Works on a film on the host, by copying one piece at a time to the device and back. */
function streamingWorker(host: SceneHost, whole: FilmRequest<Appearance>): FilmWorker {
  const request = { ...whole, reservedPixels: 0 };
  const { scene } = host;
  const piece = new GpuFilm(host, request, scene);
  return {
    async render({ settings, firstSample, endSample, firstPixel, sums }, counters, task) {
      const rowWords = settings.width * filmWords(settings);
      const [top, height] = [firstPixel / settings.width, sums.length / rowWords];
      for (const { row, rows } of splitIntoBands(height, (4 * rowWords) / STREAMED_FRACTION)) {
        const earlier = {
          sums: sums.subarray(row * rowWords, (row + rows) * rowWords),
          samples: firstSample,
        };
        const part = task.part(row / height, (row + rows) / height);
        piece.restart({ ...request, rows: [top + row, top + row + rows], earlier });
        await piece.addSamples(endSample, part);
        const added = await piece.read(part);
        earlier.sums.set(added.film.sums);
        if (added.counters) addCounters(counters, added.counters);
      }
    },
    async denoise(tile, task) {
      const settings = { ...request.settings, ...tile.settings };
      piece.restart({ ...request, settings, rows: undefined, earlier: tile });
      return (await piece.image({ denoise: true }, true, task)).data;
    },
    async denoiseNeurally(film, data, task) {
      const { denoiseHostFilm } = await loadNeuralDenoiser();
      await host.withSceneBuffers(({ context }) => denoiseHostFilm(context, film, data, task), task, scene);
    },
    close: () => piece.close(),
  };
}
