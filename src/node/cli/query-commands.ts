// Declares the commands that answer geometric queries. The code of each is in queries/, and loads only when it runs.
import { Option, type Command } from 'commander';
import { LIMITS } from '../../core/limits.js';
import { onDemand } from '../../core/on-demand.js';
import { integerFlag, SCENE_HELP, withExamples } from './arguments.js';
import { withTessellationFlags } from './export.js';
import {
  decimalOption,
  northFlag,
  planeFlag,
  positiveFlag,
  sizeOrZeroFlag,
  sunFlag,
  toleranceOption,
  upOption,
  withQueryFlags,
  withScaleFlags,
} from './query-flags.js';

/** Returns an action that loads a command's code and runs it. */
const lazily =
  <Arguments extends unknown[]>(load: () => Promise<{ run: (...all: Arguments) => Promise<void> }>) =>
  async (...all: Arguments) =>
    (await onDemand(load)()).run(...all);

export function addCast(program: Command): void {
  const command = program
    .command('cast')
    .description('find what each ray of a table hits')
    .argument('<scene>', SCENE_HELP)
    .argument(
      '<rays>',
      'a .csv or .npy file with rows of ox oy oz dx dy dz, or of ox oy oz tmin dx dy dz tmax',
    )
    .option('-o, --output <file>', 'the table to write: .csv or .npy; by default CSV on standard output')
    .option('--all', 'list every hit of each ray, one per row')
    .addOption(decimalOption());
  withExamples(withQueryFlags(command), [
    'cast model.glb rays.csv',
    'cast scene.json rays.npy --all -o hits.npy',
  ]).action(lazily(() => import('./queries/cast-command.js')));
}

export function addDistance(program: Command): void {
  const command = program
    .command('distance')
    .description('measure how far each point of a table or scan is from the scene')
    .argument('<scene>', SCENE_HELP)
    .argument('<points>', 'a .csv, .npy, .xyz or .ply file')
    .option(
      '-o, --output <file>',
      'the file to write: .csv, .npy or a coloured .ply; by default CSV on standard output',
    )
    .option('--signed', 'make the distance negative inside')
    .option(
      '--max-distance <length>',
      'give inf for points that are further away, which is faster',
      sizeOrZeroFlag,
    )
    .addOption(toleranceOption())
    .addOption(decimalOption());
  withExamples(withQueryFlags(withScaleFlags(command)), [
    'distance part.stl points.csv --signed',
    'distance part.stl scan.ply --signed --range -0.5,0.5 -o deviation.ply --legend scale.svg',
  ]).action(lazily(() => import('./queries/distance-command.js')));
}

export function addClash(program: Command): void {
  const command = program
    .command('clash')
    .description('list the pairs that touch or come too close; the exit status is 3 if there are any')
    .argument('<scene>', SCENE_HELP)
    .option('-o, --output <file>', 'write the list to a .csv or .json file instead of printing it')
    .option('--clearance <length>', 'two things clash if their distance is at most this', sizeOrZeroFlag, 0)
    .addOption(
      new Option(
        '--between <things>',
        'what to pair up; by default objects, or parts if there is only one object',
      ).choices(['objects', 'parts']),
    )
    .addOption(toleranceOption());
  withExamples(withQueryFlags(command), [
    'clash assembly.glb',
    'clash plant.json --clearance 0.05 --between parts -o clashes.csv',
  ]).action(lazily(() => import('./queries/clash-command.js')));
}

export function addSection(program: Command): void {
  const command = program
    .command('section')
    .description('cut a scene with planes, and draw the cuts')
    .argument('<scene>', SCENE_HELP)
    .requiredOption(
      '--plane <plane>',
      'z=1.5, a range z=FIRST:LAST:STEP, or a point and a normal X,Y,Z:NX,NY,NZ; may be repeated',
      planeFlag,
    )
    .option('-o, --output <file>', 'the .svg file to write')
    .addOption(upOption())
    .option('--scale <mm>', 'the millimetres on paper per unit of the scene', positiveFlag, 1)
    .addOption(toleranceOption());
  withExamples(withQueryFlags(command), [
    'section part.stl --plane z=1.5 -o cut.svg',
    'section part.stl --plane z=0:40:5 -o slices.svg',
    'section house.glb --plane 0,0,0:1,0,1 --scale 10 -o diagonal.svg',
  ]).action(lazily(() => import('./queries/section-command.js')));
}

export function addBake(program: Command): void {
  const command = program
    .command('bake')
    .description('colour each vertex by its ambient occlusion, wall thickness or hours of sun')
    .argument('<scene>', SCENE_HELP)
    .requiredOption('-o, --output <file>', 'the mesh file to write: .ply or .glb')
    .addOption(
      new Option('--ao', 'bake ambient occlusion, from 0 (enclosed) to 1 (open)').conflicts([
        'thickness',
        'sun',
      ]),
    )
    .addOption(new Option('--thickness', 'bake the thickness of the wall').conflicts('sun'))
    .option('--sun <lat,lon,date>', 'bake the hours of direct sun at this place on this day', sunFlag)
    .addOption(
      new Option('--samples <count>', 'the number of rays per vertex, for --ao')
        .argParser(integerFlag(1, LIMITS.visibilityRays))
        .default(256)
        .conflicts(['thickness', 'sun']),
    )
    .option(
      '--max-distance <length>',
      'ignore surfaces that are further from a vertex than this',
      positiveFlag,
    );
  for (const option of [
    upOption(),
    new Option(
      '--north <direction>',
      'an axis, or degrees clockwise from the default, which is -z (or y with --up z)',
    ).argParser(northFlag),
    new Option('--step <minutes>', 'the time between positions of the sun')
      .argParser(integerFlag(1, 120))
      .default(10),
  ])
    command.addOption(option.conflicts(['ao', 'thickness']));
  withExamples(withQueryFlags(withTessellationFlags(withScaleFlags(command))), [
    'bake model.obj --ao -o shaded.glb',
    'bake part.stl --thickness --range 0,5 -o walls.ply --legend scale.svg',
    'bake site.obj --sun 48.2,16.4,2025-03-20 --up z -o sun.ply',
  ]).action(lazily(() => import('./queries/bake-command.js')));
}
