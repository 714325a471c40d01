import type { Appearance } from '../appearance/layout.js';
import { packAppearance } from '../appearance/pack.js';
import { TexelStore } from '../appearance/texel-store.js';
import { Catalogue } from '../compile/catalogue.js';
import type { World } from '../compile/world.js';
import { allocate } from '../core/errors.js';
import { Task } from '../core/task.js';
import type { Interval } from '../math/interval.js';
import { developImage } from '../shading/develop.js';
import { noiseOf, type Exposed } from '../shading/exposed.js';
import { filmWords } from '../shading/pass.js';
import { noCounters, type RenderCounters, type RenderedImage } from '../shading/settings.js';
import type { Backend } from './backend.js';
import type { Compiled } from './compiled.js';
import { filmSettings, renderSettings, type FilmSettings, type RenderOptions } from './render-settings.js';

// Renders in passes, until the samples, the time or the noise level say to stop.

/** Of a pass, unless what follows it takes long. */
const PASS_MS = 400;
const MOST_GROWTH = 4;
/** The noise is judged at fixed counts, so that the result does not depend on the machine's speed. */
const FIRST_NOISE_CHECK = 16;
const NOISE_CHECK_GROWTH = 1.2;

const stores = new WeakMap<Catalogue, TexelStore>();
const appearances = new WeakMap<World, Promise<Appearance>>();

/** Packed at the first render, so that a tracer that only answers queries pays nothing for textures and lights. */
export function appearanceOf({ scene, world, packed: { catalogue } }: Compiled): Promise<Appearance> {
  const store = stores.get(catalogue) ?? new TexelStore();
  stores.set(catalogue, store);
  // Renders share it, so no one of them may abort it.
  const appearance =
    appearances.get(world) ??
    new Task('render').run(packAppearance(scene, world, catalogue.materials.all, store));
  appearances.set(world, appearance);
  return appearance;
}

/** How the command steers a render: to one band of the image, on from earlier samples, and with time between passes. */
export interface Course {
  rows?: Interval;
  earlier?: Pick<Exposed, 'film' | 'samples'>;
  /** Gets the film when more passes are to come, and all its pixels have the same samples. */
  afterPass?: (exposed: Exposed, counters?: RenderCounters) => unknown;
}

export async function expose(
  compiled: Compiled,
  backend: Backend,
  options: FilmSettings,
  { rows, earlier, afterPass }: Course,
  task: Task,
): Promise<{ exposed: Exposed; counters?: RenderCounters }> {
  const started = performance.now();
  const settings = renderSettings(compiled.scene, compiled.world.top, options);
  const { width, height, integrator, guides } = settings;
  const { timeLimit = Infinity, noise: wantedNoise } = options;
  const [top, bottom] = rows ?? [0, height];
  const film =
    earlier?.film ??
    allocate(
      `an image of ${width}×${height}`,
      () => new Float32Array(filmWords(settings) * width * (bottom - top)),
    );
  const exposed: Exposed = {
    settings: { width, height, integrator, guides },
    unit: compiled.world.top.frame.scale,
    film,
    samples: earlier?.samples ?? 0,
  };
  const result = { exposed, counters: settings.counters ? noCounters() : undefined };
  const appearance = await task.wait(appearanceOf(compiled));

  const [isPaced, start] = [afterPass !== undefined || timeLimit < Infinity, exposed.samples];
  let [count, expected, noiseCheck] = [
    isPaced ? 1 : Infinity,
    settings.samples,
    wantedNoise ? FIRST_NOISE_CHECK : Infinity,
  ];
  const shareAt = (sample: number) => Math.min((sample - start) / Math.max(expected - start, 1), 1);
  for (;;) {
    const [firstSample, passStart] = [exposed.samples, performance.now()];
    while (noiseCheck <= firstSample) noiseCheck = Math.ceil(noiseCheck * NOISE_CHECK_GROWTH);
    const endSample = Math.min(firstSample + count, noiseCheck, settings.samples);
    const pass = { settings, firstSample, endSample, firstPixel: top * width, film };
    await backend.render(
      pass,
      appearance,
      { counters: result.counters },
      task.part(shareAt(firstSample), shareAt(endSample)),
    );
    exposed.samples = endSample;
    const passEnd = performance.now();
    const sampleMs = (passEnd - passStart) / (endSample - firstSample);
    const affordable = () => (1000 * timeLimit - (performance.now() - started)) / sampleMs;
    if (endSample === settings.samples || affordable() < 0.5) return result;
    if (wantedNoise && endSample === noiseCheck) {
      const excess = noiseOf(exposed) / wantedNoise;
      if (excess <= 1) return result;
      expected = Math.min(endSample * excess * excess, settings.samples);
    }
    if (!isPaced) continue;
    await afterPass?.(exposed, result.counters);
    // The first pass also compiles the kernel, so it says little about the later ones.
    if (firstSample > start && timeLimit < Infinity)
      expected = Math.min(endSample + affordable(), settings.samples);
    const passMs = Math.max(PASS_MS, 2 * (performance.now() - passEnd));
    count = Math.max(Math.round(Math.min(passMs / sampleMs, affordable(), MOST_GROWTH * endSample)), 1);
  }
}

export async function renderImage(
  compiled: Compiled,
  backend: Backend,
  given: RenderOptions,
  course: Course,
  task: Task,
): Promise<RenderedImage> {
  const options = filmSettings(compiled.scene, given);
  const quiet = task.part(0, 0);
  const develop = async (exposed: Exposed, counters: RenderCounters | undefined, isLast: boolean) => ({
    ...(await developImage(exposed, options, isLast, (tile) => backend.filter(tile, quiet), quiet)),
    ...(counters && { counters: { ...counters } }),
  });
  const { onImage } = given;
  const afterPass: Course['afterPass'] =
    onImage && (async (exposed, counters) => onImage(await develop(exposed, counters, false)));
  const { exposed, counters } = await expose(compiled, backend, options, { afterPass, ...course }, task);
  return develop(exposed, counters, true);
}
