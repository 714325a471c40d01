import { Option, type Command } from 'commander';
import { ACCELERATOR_NAMES } from '../../accel/registry.js';
import { formatCount } from '../../core/format.js';
import { loadScene } from '../../import/load-scene.js';
import {
  INTEGRATORS,
  PIXEL_FILTERS,
  SAMPLINGS,
  TONE_MAPPINGS,
  type Integrator,
} from '../../scene/render-schema.js';
import { LAYERS } from '../../shading/settings.js';
import { createTracer } from '../../tracer/create-tracer.js';
import type { TracerOptions } from '../../tracer/options.js';
import { checkRenderOptions, filmSettings, type RenderOptions } from '../../tracer/render-settings.js';
import { prepareOutput } from '../files.js';
import { IMAGE_ENDINGS, imageFiles } from '../image-files.js';
import { buildFlag, numberFlag, sizeFlag, withBackendFlags, type BackendFlags } from './arguments.js';
import { placeOf, print, printJson, say, task, warn } from './terminal.js';

type Flags = BackendFlags &
  Pick<TracerOptions, 'accelerator' | 'build'> &
  RenderOptions & { output?: string; size?: { width: number; height: number } };

/** About how many rays a sample casts, with its shadows and bounces. */
const RAYS_PER_SAMPLE: Partial<Record<Integrator, number>> = { whitted: 3, path: 5, ao: 2 };

export function addRender(program: Command): void {
  const command = program
    .command('render')
    .description('render a scene to an image')
    .argument('<scene>', 'a .json, .nff or .obj file, or a URL')
    .option('-o, --output <file>', `the image: ${IMAGE_ENDINGS.join(', ')}`)
    .option('--size <WxH>', 'in pixels', sizeFlag)
    .option('--samples <count>', 'rays a pixel', numberFlag)
    .option('--time-limit <seconds>', 'stop after about this long', numberFlag)
    .option('--noise <share>', 'stop at this relative error, such as 0.02', numberFlag)
    .addOption(new Option('--integrator <name>', 'what to show').choices(INTEGRATORS))
    .option('--seed <number>', 'picks the samples', numberFlag)
    .option('--max-depth <count>', 'the longest chain of rays', numberFlag)
    .option('--denoise', 'smooth the noise away')
    .option('--no-denoise', 'do not, though the scene asks for it')
    .option('--clamp <radiance>', 'dim fireflies to this, which loses some light', numberFlag)
    .addOption(new Option('--sampling <way>', 'how a path looks for light').choices(SAMPLINGS))
    .option('--ao-distance <length>', 'how far away a surface still occludes', numberFlag)
    .addOption(new Option('--filter <name>', 'how samples spread about a pixel').choices(PIXEL_FILTERS))
    .option('--transparent', 'leave the background clear')
    .option('--layers <names>', `also write some of ${LAYERS.join(',')}`, (text) => text.split(','))
    .option('--exposure <stops>', 'brightens or darkens a PNG', numberFlag)
    .addOption(new Option('--tone-mapping <name>', 'for a PNG').choices(TONE_MAPPINGS))
    .option('--spd', 'follow the procedure of the Standard Procedural Databases, and print the ray counts')
    .option('--counters', 'count rays, steps and tests')
    .addOption(
      new Option('--accelerator <name>', 'the structure')
        .choices(['auto', ...ACCELERATOR_NAMES])
        .default('auto'),
    )
    .option('--build <name=value>', 'a build parameter of the structure; may be repeated', buildFlag);
  withBackendFlags(command).action((scene: string, flags: Flags) => render(scene, flags, command));
}

async function render(place: string, flags: Flags, command: Command): Promise<void> {
  const { output, size, accelerator, build, backend, threads, json, ...rest } = flags;
  const files = output === undefined ? [] : imageFiles(output, flags.layers);
  if (output === undefined && !flags.spd) command.error('error: expected -o FILE, or --spd');
  if (output !== undefined && files.length === 0)
    command.error(
      `error: cannot write "${output}": expected a name that ends in ${IMAGE_ENDINGS.join(', ')}`,
    );
  // Every flag is checked before the scene is read.
  const options = { ...size, ...rest };
  checkRenderOptions(options);
  const writers = await Promise.all(files.map(({ path }) => prepareOutput(path)));

  const scene = await loadScene(place, task);
  const film = filmSettings(scene, options);
  const expectedRays = film.width * film.height * film.samples * (RAYS_PER_SAMPLE[film.integrator] ?? 1);
  const tracer = await createTracer(scene, { accelerator, build, backend, threads, expectedRays, ...task });
  try {
    const { stats } = tracer;
    const { warnings, adapter, primitives, buildMs, reason } = stats;
    warn(warnings);
    say(
      `Tracing ${formatCount(primitives)} primitives through "${stats.accelerator}" on ${placeOf(adapter)}.`,
    );
    const started = performance.now();
    const image = await tracer.render({ ...options, ...task });
    const renderMs = performance.now() - started;
    files.forEach((file, index) => writers[index](file.encode(image)));
    say(
      `Built in ${formatCount(buildMs)} ms and rendered ${image.width}×${image.height} with ${formatCount(image.samples)} ${image.samples === 1 ? 'sample' : 'samples'} in ${formatCount(renderMs)} ms${output ? `: ${files.map(({ path }) => path).join(', ')}` : '.'}`,
    );

    const { steps, tests, ...rays } = image.counters ?? {};
    if (json) {
      const facts = {
        width: image.width,
        height: image.height,
        samples: image.samples,
        noise: image.noise,
        integrator: image.integrator,
        output,
      };
      printJson({
        ...(image.counters && { rays, steps, tests }),
        ...facts,
        accelerator: stats.accelerator,
        reason,
        backend: stats.backend,
        adapter,
        primitives,
        buildMs,
        renderMs,
        warnings,
      });
    } else if (image.counters) {
      print(
        Object.entries<number>({ ...image.counters })
          .map(([name, count]) => `${name.padEnd(11)}${formatCount(count).padStart(14)}\n`)
          .join(''),
      );
    }
  } finally {
    tracer.dispose();
  }
}
