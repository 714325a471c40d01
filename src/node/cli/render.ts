import { Option, type Command } from 'commander';
import { formatCount } from '../../core/format.js';
import { ALL_LAYERS, type CameraImage } from '../../film/settings.js';
import { ACCELERATOR_NAMES } from '../../geometry/accel/registry.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { observeReads, resourceAt } from '../../io/resource.js';
import { INTEGRATORS, PIXEL_FILTERS, SAMPLINGS, TONE_MAPPINGS } from '../../scene/render-schema.js';
import type { Scene } from '../../scene/schema.js';
import { createSceneTracer } from '../../tracer/create-tracer.js';
import { firstRender } from '../../tracer/first-render.js';
import type { TracerOptions } from '../../tracer/options.js';
import {
  checkRenderOptions,
  filmSettings,
  needsAovs,
  type FilmSettings,
  type RenderOptions,
} from '../../tracer/render-settings.js';
import type { TracerStats } from '../../tracer/stats.js';
import { prepareOutput } from '../files.js';
import { encodeFilm, rowsOfPart, sha256, type FilmSpec } from '../film-files.js';
import { IMAGE_EXTENSIONS, imageFiles } from '../image-files.js';
import {
  BUILD_HELP,
  buildFlag,
  integerFlag,
  numberFlag,
  partFlag,
  SCENE_HELP,
  sizeFlag,
  withBackendFlags,
  withExamples,
  type BackendFlags,
} from './arguments.js';
import { Checkpoints, type CheckpointFlags } from './checkpoints.js';
import { prepareImage } from './image-output.js';
import { readScene, withPoseFlags } from './pose-flags.js';
import { describeDevice, logStatus, print, printJson, taskOptions, warn } from './terminal.js';

type Flags = BackendFlags &
  Pick<TracerOptions, 'accelerator' | 'build'> &
  RenderOptions &
  ModelPose &
  CheckpointFlags & { output?: string; size?: { width: number; height: number }; part?: [number, number] };

export function addRender(program: Command): void {
  const command = program
    .command('render')
    .description('render a scene to an image')
    .argument('<scene>', SCENE_HELP)
    .option('-o, --output <file>', `the image to write: ${IMAGE_EXTENSIONS.join(', ')}`)
    .option('--size <WxH>', 'the image size in pixels', sizeFlag)
    .option('--samples <count>', 'the number of samples per pixel', numberFlag)
    .option('--time-limit <seconds>', 'stop after about this long', numberFlag)
    .option('--noise <fraction>', 'stop when the relative error falls to this, such as 0.02', numberFlag)
    .addOption(new Option('--integrator <name>', 'the rendering algorithm').choices(INTEGRATORS))
    .option('--seed <number>', 'the random seed', numberFlag)
    .option('--max-depth <count>', 'the maximum number of rays in a path', numberFlag)
    .option('--denoise', 'denoise the image')
    .option('--no-denoise', 'do not denoise, even if the scene asks for it')
    .option('--clamp <radiance>', 'clamp fireflies to this radiance, which loses some light', numberFlag)
    .addOption(
      new Option('--sampling <strategy>', 'how the path tracer samples direct light').choices(SAMPLINGS),
    )
    .option(
      '--ao-distance <length>',
      'the maximum distance of an occluder, for ambient occlusion',
      numberFlag,
    )
    .addOption(new Option('--filter <name>', 'the pixel reconstruction filter').choices(PIXEL_FILTERS))
    .option('--transparent', 'make the background transparent')
    .option(
      '--layers <names>',
      `also write these AOVs, separated by commas: ${ALL_LAYERS.join(', ')}`,
      (text) => text.split(','),
    )
    .option('--mask <bits>', 'show only the objects whose masks share a bit with this number', numberFlag)
    .option('--exposure <stops>', 'brighten or darken a PNG', numberFlag)
    .addOption(new Option('--tone-mapping <name>', 'the tone mapping of a PNG').choices(TONE_MAPPINGS))
    .option('--part <I/N>', 'render band I of N horizontal bands, to a file for `merge`', partFlag)
    .option('--resume', 'resume from the checkpoint beside the output file, if there is one')
    .option('--checkpoint-every <seconds>', 'the time between checkpoints', integerFlag(0, 1e9), 60)
    .option('--spd', 'follow the procedure of the Standard Procedural Databases, and print the ray counts')
    .option('--counters', 'count rays, traversal steps and intersection tests')
    .addOption(
      new Option('--accelerator <name>', 'the acceleration structure')
        .choices(['auto', ...ACCELERATOR_NAMES])
        .default('auto'),
    )
    .option('--build <name=value>', BUILD_HELP, buildFlag);
  withExamples(withBackendFlags(withPoseFlags(command)), [
    'render model.glb -o model.png',
    'render fox.glb -o fox.png --animation Run --time 0.4',
    'render scene.json -o picture.exr --integrator path --noise 0.02 --layers normal,albedo',
    'render scene.json -o picture.png --size 3840x2160 --samples 4096 --denoise --resume',
    'render scene.json --part 3/8 -o 3.part',
  ]).action((scene: string, flags: Flags) => render(scene, flags, command));
}

/** Loads a scene and hashes its files and its pose. The hash ties a part or a checkpoint to the scene, on any machine. */
async function loadWithHash(location: string, pose: ModelPose): Promise<{ scene: Scene; sceneHash: string }> {
  const hashes = new Set<string>();
  const scene = await readScene(
    observeReads(resourceAt(location), (_file, bytes) => hashes.add(sha256(bytes))),
    pose,
  );
  if (Object.keys(pose).length > 0) hashes.add(JSON.stringify(pose));
  return { scene, sceneHash: sha256(Buffer.from([...hashes].sort().join())) };
}

/** Returns the settings as a film file stores them, with every default filled in. */
function storedSettingsOf(settings: FilmSettings): Pick<FilmSpec, 'options' | 'development'> {
  const { width, height, integrator, samples, maxDepth, denoise, layers, exposure, toneMapping } = settings;
  const {
    seed = 0,
    filter = 'box',
    transparent = false,
    clamp = 0,
    sampling = 'both',
    aoDistance = 0,
    spd = false,
  } = settings;
  return {
    options: {
      width,
      height,
      integrator,
      samples,
      guides: needsAovs(settings),
      maxDepth,
      seed,
      filter,
      transparent,
      clamp,
      sampling,
      aoDistance,
      spd,
      ...(settings.mask !== undefined && { mask: settings.mask >>> 0 }),
    },
    development: { denoise, layers, exposure, toneMapping },
  };
}

async function render(location: string, flags: Flags, command: Command): Promise<void> {
  const { output, size, accelerator, build, backend, threads, json, part, resume, checkpointEvery, ...rest } =
    flags;
  if (output === undefined && (!flags.spd || part || resume))
    command.error(`error: expected -o FILE${part || resume ? '' : ', or --spd'}`);
  if (part && imageFiles(output ?? '').length > 0)
    command.error(
      'error: a part is not an image; give it a name such as 1.part, and join the parts with `merge`',
    );
  // Every flag is checked before the scene is read.
  const { up, animation, time, variant, ...renderFlags } = rest;
  const options: RenderOptions = { ...size, ...renderFlags };
  checkRenderOptions(options);
  const writePart = part && (await prepareOutput(output ?? ''));
  const writeImage =
    output === undefined || part ? undefined : await prepareImage(output, flags.layers, command);

  const { scene, sceneHash } = await loadWithHash(location, poseOf({ up, animation, time, variant }));
  // A checkpoint may come from a release with another default depth.
  if (resume && output !== undefined && scene.render.maxDepth === undefined)
    options.maxDepth ??= await Checkpoints.depthOf(output);
  const settings = filmSettings(scene, options);
  if (part && (settings.timeLimit ?? settings.noise))
    command.error(
      'error: all parts must take the same number of samples; use --samples without a time limit or noise level',
    );
  if (part && part[1] > settings.height)
    command.error(`error: an image of ${settings.height} rows cannot be split into ${part[1]} parts`);
  const spec: FilmSpec = {
    scene: scene.name ?? location,
    sceneHash,
    ...storedSettingsOf(settings),
    part: part ?? [1, 1],
  };
  const checkpoints =
    output === undefined ? undefined : await Checkpoints.open(output, spec, { resume, checkpointEvery });
  const control = {
    rows: rowsOfPart(settings.height, spec.part),
    earlier: checkpoints?.earlier,
    afterPass: checkpoints?.afterPass,
  };
  const tracer = await createSceneTracer(
    scene,
    {
      accelerator,
      build,
      backend,
      threads,
      ...taskOptions,
    },
    firstRender(options),
  );
  try {
    const { stats } = tracer;
    warn(stats.warnings);
    logStatus(
      `Tracing ${formatCount(stats.primitives)} ${stats.primitives === 1 ? 'primitive' : 'primitives'} with the accelerator "${stats.accelerator}" on ${describeDevice(stats.adapter)}.`,
    );
    const started = performance.now();
    const result = await tracer.withRender(
      { ...options, ...taskOptions },
      control,
      async (running): Promise<RenderResult> => {
        if (writePart) {
          const { film, counters } = await running.sums();
          const renderMs = performance.now() - started;
          writePart(encodeFilm(spec, film, await running.idLayers()));
          return { samples: film.samples, counters, renderMs, written: output };
        }
        const image = await running.image();
        return { ...image, renderMs: performance.now() - started, written: writeImage?.(image) };
      },
    );
    checkpoints?.remove();
    if (tracer.stats.accelerator !== stats.accelerator) logStatus(tracer.stats.reason ?? '');
    report(result, settings, tracer.stats, { output, part, json });
  } finally {
    tracer.dispose();
  }
}

type RenderResult = Pick<CameraImage, 'samples' | 'noise' | 'counters'> & {
  camera?: CameraImage['camera'];
  renderMs: number;
  written?: string;
};

function report(
  { samples, noise, counters, camera, renderMs, written }: RenderResult,
  { width, height, integrator }: FilmSettings,
  stats: TracerStats,
  { output, part, json }: Partial<Flags>,
): void {
  const { accelerator, reason, backend, adapter, primitives, buildMs, warnings } = stats;
  const what = `${part ? `part ${part.join(' of ')} of ` : ''}${width}×${height} with ${formatCount(samples)} ${samples === 1 ? 'sample' : 'samples'}`;
  logStatus(
    `Built in ${formatCount(buildMs)} ms and rendered ${what} in ${formatCount(renderMs)} ms${written ? `: ${written}` : '.'}`,
  );
  const { steps, tests, ...rays } = counters ?? {};
  if (json)
    printJson({
      ...(counters && { rays, steps, tests }),
      width,
      height,
      samples,
      noise,
      integrator,
      camera,
      output,
      part,
      accelerator,
      reason,
      backend,
      adapter,
      primitives,
      buildMs,
      renderMs,
      warnings,
    });
  else if (counters)
    print(
      Object.entries<number>({ ...counters })
        .map(([name, count]) => `${name.padEnd(11)}${formatCount(count).padStart(14)}\n`)
        .join(''),
    );
}
