import { Option, type Command } from 'commander';
import { ACCELERATOR_NAMES } from '../../accel/registry.js';
import { formatCount } from '../../core/format.js';
import { parseOptions } from '../../core/validation.js';
import { INTEGRATORS } from '../../scene/appearance-schema.js';
import { TONE_MAPPINGS } from '../../shading/tone-mapping.js';
import { filmSettings, renderOptionsSchema } from '../../tracer/render-settings.js';
import { prepareOutput } from '../files.js';
import { encoderFor, IMAGE_ENDINGS } from '../image-files.js';
import {
  createTracer,
  loadScene,
  toPixels,
  type DisplayOptions,
  type RenderOptions,
  type TracerOptions,
} from '../index.js';
import { buildFlag, numberFlag, sizeFlag, withBackendFlags, type BackendFlags } from './arguments.js';
import { placeOf, print, printJson, say, task, warn } from './terminal.js';

type Flags = BackendFlags &
  DisplayOptions &
  Pick<TracerOptions, 'accelerator' | 'build'> &
  Pick<RenderOptions, 'samples' | 'integrator' | 'seed' | 'maxDepth' | 'spd' | 'counters'> & {
    output?: string;
    size?: { width: number; height: number };
  };

/** About how many rays a sample casts, with its shadows and reflections. */
const WHITTED_RAYS = 3;

export function addRender(program: Command): void {
  const command = program
    .command('render')
    .description('render a scene to an image')
    .argument('<scene>', 'a .json, .nff or .obj file, or a URL')
    .option('-o, --output <file>', `the image: ${IMAGE_ENDINGS.join(' or ')}`)
    .option('--size <WxH>', 'in pixels', sizeFlag)
    .option('--samples <count>', 'rays a pixel', numberFlag)
    .addOption(new Option('--integrator <name>', 'what to show').choices(INTEGRATORS))
    .option('--seed <number>', 'picks the samples', numberFlag)
    .option('--max-depth <count>', 'the longest chain of rays', numberFlag)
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
  const {
    output,
    size,
    samples,
    integrator,
    seed,
    maxDepth,
    spd,
    counters,
    accelerator,
    build,
    backend,
    threads,
    exposure,
    toneMapping,
  } = flags;
  const encode = output === undefined ? undefined : encoderFor(output);
  if (output === undefined && !spd) command.error('error: expected -o FILE, or --spd');
  if (output !== undefined && !encode)
    command.error(
      `error: cannot write "${output}": expected a name that ends in ${IMAGE_ENDINGS.join(' or ')}`,
    );
  // Every flag is checked before the scene is read.
  const options = { ...size, samples, integrator, seed, maxDepth, spd, counters };
  parseOptions(renderOptionsSchema, options, 'render');
  toPixels({ data: new Float32Array(), integrator: 'whitted' }, { exposure, toneMapping });
  const write = output === undefined ? undefined : await prepareOutput(output);

  const scene = await loadScene(place, task);
  const film = filmSettings(scene, options);
  const expectedRays =
    film.width * film.height * film.samples * (film.integrator === 'whitted' ? WHITTED_RAYS : 1);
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
    if (write && encode) write(encode(image, { exposure, toneMapping }));
    say(
      `Built in ${formatCount(buildMs)} ms and rendered ${image.width}×${image.height} in ${formatCount(renderMs)} ms${output ? `: ${output}` : '.'}`,
    );

    const { steps, tests, ...rays } = image.counters ?? {};
    if (flags.json) {
      const facts = {
        width: image.width,
        height: image.height,
        samples: image.samples,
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
