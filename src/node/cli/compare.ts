import { InvalidArgumentError, Option, type Command } from 'commander';
import { GENERATOR_NAMES, type GeneratorName } from '../../scene/object-schema.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { resourceAt } from '../../io/resource.js';
import { prepareOutput } from '../files.js';
import {
  compare,
  compareSizes,
  formatReports,
  type AcceleratorName,
  type CompareOptions,
  type Report,
} from '../index.js';
import {
  numberFlag,
  parseValue,
  SCENE_HELP,
  withBackendFlags,
  withExamples,
  type BackendFlags,
} from './arguments.js';
import { readScene, withPoseFlags } from './pose-flags.js';
import { describeDevice, logStatus, print, taskOptions, warn } from './terminal.js';

interface Flags extends BackendFlags, ModelPose, Pick<CompareOptions, 'sweep' | 'rays' | 'repeats' | 'seed'> {
  accelerator?: AcceleratorName[];
  generator?: GeneratorName;
  sizes?: number[];
  timeBudget?: number;
  csv?: boolean;
  html?: string;
}

function sweepFlag(text: string): CompareOptions['sweep'] {
  const match = /^(\w+)\.(\w+)=(.+)$/.exec(text);
  if (!match)
    throw new InvalidArgumentError(
      'Expected an acceleration structure, a parameter and values, such as kdtree.leafSize=1,2,4,8.',
    );
  return {
    accelerator: match[1] as AcceleratorName,
    parameter: match[2],
    values: match[3].split(',').map(parseValue),
  };
}

export function addCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('benchmark the acceleration structures against each other')
    .argument('[scene...]', SCENE_HELP)
    .option(
      '--accelerator <names>',
      'compare only these acceleration structures, separated by commas',
      (text: string, earlier: string[] | undefined) => [...(earlier ?? []), ...text.split(',')],
    )
    .option(
      '--sweep <structure.parameter=values>',
      "compare several values of one structure's build parameter",
      sweepFlag,
    )
    .addOption(
      new Option(
        '--generator <name>',
        'use a generated scene at several sizes, instead of scene files',
      ).choices(GENERATOR_NAMES),
    )
    .option(
      '--sizes <counts>',
      'the primitive counts for --generator (default: 100,1000,1e4,1e5,1e6)',
      (text) => text.split(',').map(numberFlag),
    )
    .option('--rays <count>', 'the number of camera rays', numberFlag)
    .option('--repeats <count>', 'the number of timed runs (default: 5)', numberFlag)
    .option('--time-budget <seconds>', 'the time allowed per structure (default: 20)', numberFlag)
    .option('--seed <number>', 'the random seed for bounce rays and generated scenes', numberFlag)
    .addOption(new Option('--csv', 'print only the result, as CSV').conflicts('json'))
    .option('--html <file>', 'also write an HTML report with charts');
  withExamples(withBackendFlags(withPoseFlags(command)), [
    'compare scene.json --html report.html',
    'compare model.ply --sweep kdtree.leafSize=1,2,4',
    'compare --generator terrain --csv',
  ]).action((scenes: string[], flags: Flags) => run(scenes, flags, command));
}

async function run(locations: string[], flags: Flags, command: Command): Promise<void> {
  const {
    accelerator: accelerators,
    generator,
    sizes,
    sweep,
    rays,
    repeats,
    seed,
    timeBudget,
    backend,
    threads,
  } = flags;
  if (locations.length > 0 === (generator !== undefined))
    command.error('error: expected either scenes or --generator');
  if (generator && Object.keys(poseOf(flags)).length > 0)
    command.error('error: --up, --animation, --time and --variant need a model file');
  if (sizes && !generator) command.error('error: --sizes needs --generator');
  const write = flags.html === undefined ? undefined : await prepareOutput(flags.html);
  const options = {
    accelerators,
    sweep,
    rays,
    repeats,
    seed,
    timeBudgetMs: timeBudget && 1000 * timeBudget,
    backend,
    threads,
    ...taskOptions,
  };

  // Every scene is loaded first, so that an error in the last one does not waste the time spent on the
  // others.
  const scenes = [];
  for (const location of locations) scenes.push(await readScene(resourceAt(location), flags));
  const reports: Report[] = generator ? await compareSizes(generator, { ...options, sizes }) : [];
  for (const scene of scenes) reports.push(await compare(scene, options));

  warn(reports.flatMap((report) => report.warnings));
  logStatus(`Measured on ${describeDevice(reports[0].adapter)}.`);
  print(await formatReports(reports, flags.json ? 'json' : flags.csv ? 'csv' : 'text'));
  write?.(await formatReports(reports, 'html'));
  if (reports.some((report) => !report.agree || report.entries.length === 0)) process.exitCode = 1;
}
