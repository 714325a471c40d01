import { Option, type Command } from 'commander';
import { hasCode, problemError } from '../../core/errors.js';
import { Task } from '../../core/task.js';
import { denoiseTile } from '../../film/denoise.js';
import type { Film } from '../../film/film.js';
import { allocateFilm } from '../../film/host-film.js';
import { filmWords } from '../../film/pass.js';
import { resolveImage, type NeuralDenoiser, type ResolveOptions } from '../../film/resolve.js';
import { ID_LAYERS, type DisplayOptions, type RenderedImage } from '../../film/settings.js';
import { networkOnSharedDevice } from '../../gpu/neural/on-shared-device.js';
import { fileError } from '../../io/file-errors.js';
import { TONE_MAPPINGS } from '../../scene/render-schema.js';
import { withIdLayers, type IdLayers } from '../../tracer/id-layers.js';
import { BACKENDS } from '../../tracer/options.js';
import { checkRenderOptions } from '../../tracer/render-settings.js';
import { describeMismatch, filmSettingsOf, openFilm, rowsOfPart, type FilmFile } from '../film-files.js';
import { IMAGE_EXTENSIONS } from '../image-files.js';
import { JSON_HELP, numberFlag, withExamples, type BackendFlags } from './arguments.js';
import { checkImageFits, prepareImage, withImageFlags } from './image-output.js';
import { logStatus, NO_NETWORK, printJson, taskOptions, warn } from './terminal.js';

type Flags = DisplayOptions & Omit<BackendFlags, 'threads'> & { output: string; quality?: number };

export function addMerge(program: Command): void {
  const command = program
    .command('merge')
    .description('join the parts of a render into one image')
    .argument('<part...>', 'the files that `render --part` wrote, in any order')
    .requiredOption('-o, --output <file>', `the image to write: ${IMAGE_EXTENSIONS.join(', ')}`)
    .option('--exposure <stops>', 'override the exposure that the parts were rendered with', numberFlag)
    .addOption(
      new Option(
        '--tone-mapping <name>',
        'override the tone mapping that the parts were rendered with',
      ).choices(TONE_MAPPINGS),
    )
    .addOption(
      new Option('--backend <name>', 'where the neural denoiser runs; "cpu" uses the filter instead')
        .choices(BACKENDS)
        .default('auto'),
    )
    .option('--json', JSON_HELP);
  withExamples(withImageFlags(command), ['merge parts/*.part -o picture.png']).action(merge);
}

/** Throws unless the files are exactly the finished parts of one render, each given once. */
function checkParts(files: FilmFile[]): void {
  const [{ header: first, path: firstPath }] = files;
  const found = new Map<number, string>();
  for (const { path, header } of files) {
    const [index, other] = [header.part[0], found.get(header.part[0])];
    const hasSameDisplay = JSON.stringify(header.development) === JSON.stringify(first.development);
    const mismatch =
      describeMismatch(header, first) ??
      (hasSameDisplay ? undefined : 'it differs in --denoise, --layers, --exposure or --tone-mapping');
    if (mismatch) throw fileError(path, `it does not belong with ${firstPath}: ${mismatch}`);
    if (header.samplesDone !== header.options.samples)
      throw fileError(
        path,
        `it is a checkpoint, with ${header.samplesDone} of ${header.options.samples} samples`,
      );
    if (other !== undefined) throw fileError(path, `part ${index} is given twice, also as ${other}`);
    found.set(index, path);
  }
  const missing = Array.from({ length: first.part[1] }, (_, index) => index + 1).filter(
    (index) => !found.has(index),
  );
  if (missing.length > 0)
    throw problemError([{ message: `of ${first.part[1]} parts, these are missing: ${missing.join(', ')}` }]);
}

async function joinIdLayers(files: FilmFile[]): Promise<IdLayers> {
  const joined: IdLayers = {};
  for (const file of files) {
    const { options, part, development } = file.header;
    const band = await file.readIds();
    for (const layer of ID_LAYERS.filter((name) => development.layers?.includes(name))) {
      if (!band[layer]) throw fileError(file.path, `it is a checkpoint, and lacks the layer "${layer}"`);
      joined[layer] ??= new Int32Array(options.width * options.height);
      joined[layer].set(band[layer], options.width * rowsOfPart(options.height, part)[0]);
    }
  }
  return joined;
}

/** Turns the joined film into an image. Without a GPU, the filter takes the place of the neural denoiser. */
async function develop(
  film: Film,
  options: ResolveOptions,
  backend: Flags['backend'],
): Promise<RenderedImage> {
  const work = new Task('denoise', taskOptions);
  const resolve = (network?: NeuralDenoiser) =>
    resolveImage(film, options, true, (tile) => work.part(0, 0).run(denoiseTile(tile)), network);
  if (options.denoise !== 'neural') return resolve();
  try {
    if (backend !== 'cpu') return await resolve(networkOnSharedDevice(backend === 'gpu', work));
  } catch (error) {
    if (backend === 'gpu' || !hasCode(error, 'gpu-unavailable')) throw error;
  }
  warn([NO_NETWORK]);
  return resolve();
}

async function merge(paths: string[], { output, quality, backend, json, ...display }: Flags): Promise<void> {
  checkRenderOptions(display);
  const files: FilmFile[] = [];
  for (const path of paths) files.push(await openFilm(path));
  checkParts(files);
  const [
    {
      header: { options, development, unit },
    },
  ] = files;
  const { width, height, samples, integrator } = options;
  const write = await prepareImage(output, development.layers, { quality });
  checkImageFits(output, { width, height, transparent: options.transparent === true });
  const settings = filmSettingsOf(options);
  const rowWords = filmWords(settings) * width;
  const sums = allocateFilm(settings, rowWords * height);
  for (const file of files) sums.set(await file.read(), rowWords * rowsOfPart(height, file.header.part)[0]);

  const image = await develop(
    { settings, renderScale: unit, sums, samples },
    { ...development, ...display },
    backend,
  );
  const written = await write(withIdLayers(image, await joinIdLayers(files)));
  logStatus(
    `Joined ${files.length} ${files.length === 1 ? 'part' : 'parts'}: ${written.map(({ path }) => path).join(', ')}`,
  );
  if (json)
    printJson({ width, height, samples, integrator, denoiser: image.denoiser, parts: files.length, output });
}
