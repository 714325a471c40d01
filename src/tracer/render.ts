import type { Appearance } from '../appearance/layout.js';
import { packAppearance } from '../appearance/pack.js';
import { TexelStore } from '../appearance/texel-store.js';
import { Catalogue } from '../compile/catalogue.js';
import type { World } from '../compile/world.js';
import { allocate } from '../core/errors.js';
import { Task } from '../core/task.js';
import { denoise } from '../shading/denoise.js';
import { colorsOf, layerOf, noiseOf, type Exposed } from '../shading/develop.js';
import { filmWords } from '../shading/film.js';
import { noCounters, type RenderedImage } from '../shading/settings.js';
import type { Backend } from './backend.js';
import type { Compiled } from './compiled.js';
import { filmSettings, renderSettings, type RenderOptions } from './render-settings.js';

// Renders in passes, until the samples, the time or the noise level say to stop.

/** Between two images for `onImage`, unless making one takes long. */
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

export async function renderImage(
  compiled: Compiled,
  backend: Backend,
  given: RenderOptions,
  task: Task,
): Promise<RenderedImage> {
  const started = performance.now();
  const options = filmSettings(compiled.scene, given);
  const settings = renderSettings(compiled.scene, compiled.world.top, options);
  const { width, height, integrator } = settings;
  const { timeLimit = Infinity, noise: wantedNoise, layers, exposure, toneMapping } = options;
  const film = allocate(
    `an image of ${width}×${height}`,
    () => new Float32Array(filmWords(settings) * width * height),
  );
  const exposed: Exposed = { settings, film, samples: 0 };
  const counters = settings.counters ? noCounters() : undefined;
  const appearance = await task.wait(appearanceOf(compiled));

  const develop = async (isLast: boolean): Promise<RenderedImage> => {
    const unit = compiled.world.top.frame.scale;
    const data = colorsOf(exposed, unit, isLast);
    const quiet = task.part(0, 0);
    if (options.denoise) await denoise(exposed, data, (tile) => backend.filter(tile, quiet), quiet);
    return {
      width,
      height,
      data,
      integrator,
      samples: exposed.samples,
      ...(counters && { counters: { ...counters } }),
      ...(wantedNoise && { noise: noiseOf(exposed) }),
      ...(layers && {
        layers: Object.fromEntries(layers.map((layer) => [layer, layerOf(exposed, unit, layer)])),
      }),
      ...((exposure ?? toneMapping) !== undefined && { display: { exposure, toneMapping } }),
    };
  };

  const isPaced = given.onImage !== undefined || timeLimit < Infinity;
  let [count, expected, noiseCheck] = [
    isPaced ? 1 : Infinity,
    settings.samples,
    wantedNoise ? FIRST_NOISE_CHECK : Infinity,
  ];
  for (;;) {
    const [firstSample, passStart] = [exposed.samples, performance.now()];
    const endSample = Math.min(firstSample + count, noiseCheck, settings.samples);
    const progress = task.part(Math.min(firstSample / expected, 1), Math.min(endSample / expected, 1));
    await backend.render(
      { settings, firstSample, endSample, firstPixel: 0, film },
      appearance,
      { counters },
      progress,
    );
    exposed.samples = endSample;
    const passEnd = performance.now();
    const sampleMs = (passEnd - passStart) / (endSample - firstSample);
    const affordable = () => (1000 * timeLimit - (performance.now() - started)) / sampleMs;
    if (endSample === settings.samples || affordable() < 0.5) return develop(true);

    if (wantedNoise && endSample === noiseCheck) {
      const excess = noiseOf(exposed) / wantedNoise;
      if (excess <= 1) return develop(true);
      expected = Math.min(endSample * excess * excess, settings.samples);
      noiseCheck = Math.ceil(endSample * NOISE_CHECK_GROWTH);
    }
    if (!isPaced) continue;
    if (given.onImage) await given.onImage(await develop(false));
    // The first pass also compiles the kernel, so it says little about the later ones.
    if (firstSample > 0 && timeLimit < Infinity)
      expected = Math.min(endSample + affordable(), settings.samples);
    const passMs = Math.max(PASS_MS, 2 * (performance.now() - passEnd));
    count = Math.max(Math.round(Math.min(passMs / sampleMs, affordable(), MOST_GROWTH * endSample)), 1);
  }
}
