import { InvalidArgumentError, Option, type Command } from 'commander';
import { ALL_LAYERS } from '../../film/settings.js';
import { STANDARD_VIEWS } from '../../film/standard-views.js';
import { INTEGRATORS, PIXEL_FILTERS, SAMPLINGS, TONE_MAPPINGS } from '../../scene/render-schema.js';
import { IMAGE_EXTENSIONS } from '../image-files.js';
import {
  acceleratorOption,
  BUILD_HELP,
  buildFlag,
  integerFlag,
  numberFlag,
  partFlag,
  pointFlag,
  SCENE_HELP,
  sizeFlag,
  withBackendFlags,
  withExamples,
} from './arguments.js';
import { withImageFlags } from './image-output.js';
import { withPoseFlags } from './pose-flags.js';
import { backgroundFlag } from './rendering/backdrop.js';
import { MAX_FRAMES, TURNTABLE_FRAMES } from './rendering/flags.js';
import { render } from './rendering/run.js';

const DENOISERS = ['filter', 'neural'];

function denoiseFlag(text: string): true | 'neural' {
  if (!DENOISERS.includes(text)) throw new InvalidArgumentError('Expected filter or neural.');
  return text === 'neural' ? text : true;
}

/** Keeps `--denoise` from taking the next word as its method, unless that word is one. It may be the scene. */
export const withDenoiseMethods = (args: string[]): string[] =>
  args.map((arg, at) =>
    arg === '--denoise' && !DENOISERS.includes(args[at + 1]) ? '--denoise=filter' : arg,
  );

export function addRender(program: Command): void {
  const command: Command = program
    .command('render')
    .description('render a scene to an image, or to the frames of an animation')
    .argument('<scene>', `${SCENE_HELP}; or the name of a gallery scene`)
    .option(
      '-o, --output <file>',
      `the image to write: ${IMAGE_EXTENSIONS.join(', ')}; without it, a --photo is written to the scene's name, as .png`,
    )
    .option(
      '--photo',
      'stage, path-trace, denoise and tone-map, at a size and for a time that suit this machine',
    )
    .addOption(
      new Option('--stage <name>', 'the surroundings, with a floor that catches shadows').choices([
        'studio',
        'outdoor',
        'none',
      ]),
    )
    .option('--environment <file>', 'light the scene with this panorama, such as an .hdr or .exr file')
    .option(
      '--background <rrggbb>',
      "the colour of the background, or of the stage's backdrop",
      backgroundFlag,
    )
    .addOption(
      new Option('--view <side>', 'frame the scene from this side, or by its outline in a close-up')
        .choices([...STANDARD_VIEWS, 'close-up'])
        .conflicts('camera'),
    )
    .option('--camera <x,y,z>', 'the position of the camera', pointFlag)
    .option('--look-at <x,y,z>', 'the point that the camera looks at', pointFlag)
    .option(
      '--frames <count>',
      "write this many numbered pictures of a glTF model's animation, or of a turn",
      integerFlag(1, MAX_FRAMES),
    )
    .option(
      '--turntable',
      `write numbered pictures of one turn around the scene, ${TURNTABLE_FRAMES} by default`,
    )
    .option('--size <WxH>', 'the image size in pixels', sizeFlag)
    .option('--samples <count>', 'the number of samples per pixel', numberFlag)
    .option('--time-limit <seconds>', 'stop after about this long', numberFlag)
    .option('--noise <fraction>', 'stop when the relative error falls to this, such as 0.02', numberFlag)
    .option(
      '--adaptive <fraction>',
      'skip samples of pixels whose relative error is well below this; by default, --noise',
      numberFlag,
    )
    .addOption(new Option('--integrator <name>', 'the rendering algorithm').choices(INTEGRATORS))
    .option('--seed <number>', 'the random seed', numberFlag)
    .option('--max-depth <count>', 'the maximum number of rays in a path', numberFlag)
    .option(
      '--denoise [method]',
      'denoise the image, with "filter" (the default) or with "neural" on a GPU',
      denoiseFlag,
    )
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
    .option('--exposure <stops>', 'brighten or darken a PNG, JPEG or WebP', numberFlag)
    .addOption(
      new Option('--tone-mapping <name>', 'the tone mapping of a PNG, JPEG or WebP').choices(TONE_MAPPINGS),
    )
    .option(
      '--part <I/N>',
      'render band I of N horizontal bands, to a file for `merge`; or share I of N of the frames',
      partFlag,
    )
    .option(
      '--resume',
      'resume from the checkpoint beside the output file, if there is one, and skip finished frames',
    )
    .option('--checkpoint-every <seconds>', 'the time between checkpoints', integerFlag(0, 1e9), 60)
    .option('--spd', 'follow the procedure of the Standard Procedural Databases, and print the ray counts')
    .option('--counters', 'count rays, traversal steps and intersection tests')
    .addOption(acceleratorOption(() => command, 'the acceleration structure').default('auto'))
    .option('--build <name=value>', BUILD_HELP, buildFlag)
    .option('--quiet', 'print only results, warnings and errors');
  withExamples(withBackendFlags(withPoseFlags(withImageFlags(command))), [
    'render model.glb',
    'render model.glb -o shot.jpg --photo --stage outdoor --view iso',
    'render model.glb --turntable --resume',
    'render fox.glb --animation Run --frames 24',
    'render fox.glb -o fox.png --animation Run --time 0.4',
    'render scene.json -o picture.exr --integrator path --noise 0.02 --layers normal,albedo',
    'render scene.json -o picture.png --size 3840x2160 --samples 4096 --denoise --resume',
    'render scene.json --part 3/8 -o 3.part',
  ]).action(render);
}
