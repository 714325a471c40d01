#!/usr/bin/env node

// The `cellwalk` command. Results go to standard output, and everything else goes to standard error.
import { Command, CommanderError } from 'commander';
import { version } from '../../../package.json';
import { CellwalkError, messageOf } from '../../core/errors.js';
import { withExamples } from './arguments.js';
import { addCompare } from './compare.js';
import { addExport } from './export.js';
import { addInfo } from './info.js';
import { addMerge } from './merge.js';
import { addBake, addCast, addClash, addDistance, addSection } from './query-commands.js';
import { addRender, withDenoiseMethods } from './render.js';
import { handleSignals } from './signals.js';
import { logProblem, printJson } from './terminal.js';
import { addView } from './view.js';

const [FAILED, USAGE_ERROR] = [1, 2];

handleSignals();
// A reader such as `head` may close the pipe early, which is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  logProblem(`error: standard output: ${error.message}`);
  process.exitCode = FAILED;
});

const program = new Command('cellwalk')
  .description('A ray tracer on WebGPU')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(add --help to see the usage)');
program.hook('preAction', (_, command) => {
  const { build, accelerator = 'auto' } = command.opts<{ build?: object; accelerator?: unknown }>();
  if (build && accelerator === 'auto')
    command.error(
      'error: --build sets a parameter of one structure; name that with --accelerator, such as bvh4',
    );
});
for (const add of [addView, addRender, addMerge, addCompare, addInfo, addExport]) add(program);
for (const add of [addCast, addDistance, addClash, addSection, addBake]) add(program);
withExamples(program, [
  'view model.glb',
  'render model.glb',
  'render scene.json -o picture.png',
  'compare scene.json',
  'distance part.stl scan.ply --signed -o deviation.ply',
  'render --help',
]);

try {
  await program.parseAsync(withDenoiseMethods(process.argv));
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_ERROR;
  } else {
    const known = error instanceof CellwalkError ? error : undefined;
    logProblem(`error: ${known ? known.message : ((error as Error).stack ?? messageOf(error))}`);
    if (process.argv.includes('--json'))
      printJson({
        error: {
          code: known?.code ?? 'internal',
          message: messageOf(error),
          problems: known?.problems ?? [],
        },
      });
    process.exitCode = known?.code === 'invalid-option' ? USAGE_ERROR : FAILED;
  }
}
