import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, inject, test } from 'vitest';
import { run, temporaryFolder } from '../support/machine.js';

const PROGRAM = `
import { createTracer, loadScene, type Hits } from 'cellwalk';
const scene = await loadScene({ objects: [{ type: 'generator', generator: 'terrain', count: 20000 }, { type: 'sphere', center: [0, 5, 0], radius: 1 }] });
const tracer = await createTracer(scene, { accelerator: 'kdtree', backend: 'cpu' });
const hits: Hits = await tracer.intersect(Float32Array.of(0, 9, 0, 0, 0, -1, 0, Infinity));
console.log(hits.t[0], hits.object[0], tracer.stats.warnings.length);
// @ts-expect-error: the types know the structures.
await createTracer(scene, { accelerator: 'kd' }).catch((error) => console.log(error.code));
`;

test('the packed package gives types, a module and a command, with only its declared dependencies', async () => {
  const root = inject('root');
  const cwd = temporaryFolder({ 'package.json': '{ "type": "module" }', 'program.ts': PROGRAM });
  const succeed = async (command, args, options = { cwd }) => {
    const { status, stdout, stderr } = await run(command, args, options);
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  };
  const packed = await succeed('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', cwd], {
    cwd: root,
    env: { ...process.env, NODE_ENV: 'production', VITEST: '' },
  });
  const home = `${cwd}/node_modules/cellwalk`;
  mkdirSync(home, { recursive: true });
  await succeed('tar', ['-xzf', packed.trim().split('\n').at(-1), '-C', home, '--strip-components=1']);
  const { dependencies, bin } = JSON.parse(readFileSync(`${home}/package.json`, 'utf8'));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(`${cwd}/node_modules/${name}`), { recursive: true });
    symlinkSync(`${root}/node_modules/${name}`, `${cwd}/node_modules/${name}`);
  }

  await succeed(process.execPath, [
    `${root}/node_modules/typescript/bin/tsc`,
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'program.ts',
  ]);
  // The program never disposes of its tracer, and must end all the same.
  expect(await succeed(process.execPath, ['program.js'])).toBe('3 1 0\ninvalid-option\n');
  const command = [
    `${home}/${bin.cellwalk}`,
    'render',
    `${home}/scenes/still-life.json`,
    '-o',
    'a.png',
    '--size',
    '8x6',
  ];
  await succeed(process.execPath, command);
  expect(await run(process.execPath, [...command, '--backend', 'gpu'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the optional package "webgpu" does not load'),
  });
});
