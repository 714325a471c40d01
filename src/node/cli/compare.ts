import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { GENERATOR_NAMES, type GeneratorName } from '../../scene/object-schema.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { resourceAt } from '../../io/resource.js';
import { EXPERIMENTS } from '../../tracer/compare/experiments.js';
import { runExperiment, runSuite, suiteFileName } from '../../tracer/compare/suite.js';
import { prepareOutput } from '../files.js';
import {
  compare,
  compareSizes,
  formatReports,
  type Candidate,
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
  accelerator?: CompareOptions['accelerators'];
  experiment?: keyof typeof EXPERIMENTS;
  suite?: boolean;
  output?: string;
  generator?: GeneratorName;
  sizes?: number[];
  timeBudget?: number;
  csv?: boolean;
  html?: string;
}

function sweepFlag(text: string): CompareOptions['sweep'] {
  const match = /^([\w -]+)\.(\w+)=(.+)$/.exec(text);
  if (!match)
    throw new InvalidArgumentError(
      'Expected an acceleration structure, a parameter and values, such as kdtree.leafSize=1,2,4,8.',
    );
  return {
    accelerator: match[1] as Candidate['accelerator'],
    parameter: match[2],
    values: match[3].split(',').map(parseValue),
  };
}

/** Numbers a name that is taken, so that an earlier report is not lost. */
function unusedPath(stem: string): string {
  let path = `${stem}.json`;
  for (let copy = 2; existsSync(path); copy++) path = `${stem}-${copy}.json`;
  return path;
}

export function addCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('benchmark the acceleration structures against each other')
    .argument('[scene...]', SCENE_HELP)
    .option(
      '--accelerator <names>',
      'compare only these acceleration structures, separated by commas and named as in a report',
      (text: string, earlier: string[] | undefined) => [...(earlier ?? []), ...text.split(/,(?!\d)/)],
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
    .addOption(
      new Option('--experiment <name>', 'run a ready experiment, instead of scene files').choices(
        Object.keys(EXPERIMENTS),
      ),
    )
    .addOption(
      new Option(
        '--suite',
        "benchmark this device with fixed scenes for about a minute, and save a report with the adapter's name",
      ).conflicts(['accelerator', 'sweep', 'rays', 'repeats', 'timeBudget', 'seed', 'threads']),
    )
    .option(
      '--sizes <counts>',
      'the primitive counts for --generator (default: 100,1000,1e4,1e5,1e6)',
      (text) => text.split(',').map(numberFlag),
    )
    .option('--rays <count>', 'the number of camera rays', numberFlag)
    .option(
      '--repeats <count>',
      'the exact number of timed runs (default: until the order is clear)',
      numberFlag,
    )
    .option('--time-budget <seconds>', 'the time allowed per structure (default: 20)', numberFlag)
    .option('--seed <number>', 'the random seed for bounce rays and generated scenes', numberFlag)
    .addOption(new Option('--csv', 'print only the result, as CSV').conflicts('json'))
    .option('--html <file>', 'also write an HTML report with charts')
    .option(
      '-o, --output <file>',
      'also write the report as JSON; --suite names one after the adapter by default',
    );
  withExamples(withBackendFlags(withPoseFlags(command)), [
    'compare scene.json --html report.html',
    'compare model.ply --sweep kdtree.leafSize=1,2,4',
    'compare --generator terrain --csv',
    'compare --experiment stadium',
    'compare --suite',
  ]).action((scenes: string[], flags: Flags) => run(scenes, flags, command));
}

async function run(locations: string[], flags: Flags, command: Command): Promise<void> {
  const {
    accelerator: accelerators,
    generator,
    experiment,
    suite,
    sizes,
    sweep,
    rays,
    repeats,
    seed,
    timeBudget,
    backend,
    threads,
  } = flags;
  if ([locations.length > 0, generator, experiment, suite].filter(Boolean).length !== 1)
    command.error('error: expected either scenes or --generator or --experiment or --suite');
  if (locations.length === 0 && Object.keys(poseOf(flags)).length > 0)
    command.error('error: --up, --animation, --time and --variant need a model file');
  if (sizes && !generator) command.error('error: --sizes needs --generator');
  const write = flags.html === undefined ? undefined : await prepareOutput(flags.html);
  // The suite's file name is known only at the end, so a stand-in checks now that its folder can be written.
  const output = flags.output ?? (suite ? 'cellwalk-suite.json' : undefined);
  if (output !== undefined) await prepareOutput(output);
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
  if (experiment) {
    logStatus(EXPERIMENTS[experiment].question);
    reports.push(...(await runExperiment(EXPERIMENTS[experiment], options)));
  }
  if (suite) {
    logStatus('Benchmarking this device. That takes about a minute; leave the machine idle meanwhile.');
    reports.push(...(await runSuite({ backend, ...taskOptions })));
  }

  warn(reports.flatMap((report) => report.warnings));
  logStatus(`Measured on ${describeDevice(reports[0].adapter)}.`);
  print(await formatReports(reports, flags.json ? 'json' : flags.csv ? 'csv' : 'text'));
  write?.(await formatReports(reports, 'html'));
  if (output !== undefined) {
    const path = flags.output ?? unusedPath(suiteFileName(reports));
    (await prepareOutput(path))(await formatReports(reports, 'json'));
    logStatus(`Saved ${path}.${suite ? ' Nothing was sent anywhere.' : ''}`);
  }
  // A slow device may not reach every scene of the suite, which is no failure.
  if (reports.some((report) => !report.agree || (report.entries.length === 0 && !suite)))
    process.exitCode = 1;
}
