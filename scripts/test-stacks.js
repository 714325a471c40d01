// Runs the tests on other WebGPU implementations than Chrome's. docs/development.md describes the arguments.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';
import { SLOW_GPU_TESTS } from './slow-gpu-tests.js';

const pathOf = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url));
// Node 20 cannot import TypeScript by itself.
const { DENO, DENO_ARGS, ON_LAVAPIPE } = (await runnerImport(pathOf('test/stacks/installation.ts'))).module;

/** The command that runs Vitest for each project. Deno must run all of it, because it cannot read Node's messages. */
const RUNTIMES = {
  dawn: [process.execPath],
  deno: [DENO, ...DENO_ARGS],
  firefox: [process.execPath],
  'stacks-e2e': [process.execPath],
  'bench-lavapipe': [process.execPath],
};

const ON_EVERY_STACK = [
  'both/reference-hits',
  'both/watertight',
  'both/contains',
  'both/closest',
  'both/all-hits',
  'both/masks',
  'gpu/gallery',
  'gpu/images',
  'gpu/split-geometry',
  'test/stacks/',
];

/** The tests that run unless the arguments choose others. The gallery's search for NaNs runs on the CPU, so it is left out. */
const selectionOf = (project) =>
  project === 'dawn'
    ? [...ON_EVERY_STACK, ...SLOW_GPU_TESTS, '--testNamePattern', '^(?!.*has no NaN)']
    : // denoiser.test.ts already path-traces the scene that "converges".
      [...ON_EVERY_STACK, '--testNamePattern', '^(?!.*(has no NaN|converges))'];

const args = process.argv.slice(2);
const waiting = Object.hasOwn(RUNTIMES, args[0])
  ? [args.shift()]
  : Object.keys(RUNTIMES).filter((project) => !project.startsWith('bench'));
const vitest = [pathOf('node_modules/vitest/vitest.mjs'), 'run', ...args];
// A file that the arguments name need not belong to every project.
if (args.length > 0 && waiting.length > 1) vitest.push('--passWithNoTests');
// Most of the time goes to compiling kernels, which takes one core, so projects run side by side.
const lanes = Math.min(waiting.length, availableParallelism());
const failed = [];

async function runWaitingProjects() {
  for (let project; (project = waiting.shift());) {
    const [command, ...options] = RUNTIMES[project];
    console.error(`Testing ${project}...`);
    const selection = args.length > 0 ? [] : selectionOf(project);
    const child = spawn(command, [...options, ...vitest, ...selection, '--project', project], {
      cwd: pathOf(''),
      env: { ...process.env, ...ON_LAVAPIPE, CELLWALK_ON_STACKS: '1' },
      stdio: lanes > 1 ? ['ignore', 'pipe', 'pipe'] : 'inherit',
    });
    // Each project's report is printed in one piece.
    const report = [];
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => report.push(chunk));
    const [status] = await once(child, 'close');
    for (const chunk of report) process.stdout.write(chunk);
    if (status !== 0) failed.push(project);
  }
}

await Promise.all(Array.from({ length: lanes }, runWaitingProjects));
if (failed.length > 0) {
  console.error(`Tests failed in: ${failed.join(', ')}.`);
  process.exitCode = 1;
}
