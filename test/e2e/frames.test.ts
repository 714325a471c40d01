import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { expect, inject, test } from 'vitest';
import { ANIMATED_FILES } from '../support/animated-model.js';
import { commandPath, outputOf, workplaceWith } from '../support/command.js';
import { run } from '../support/machine.js';
import { near } from '../support/models.js';

const SMALL = '--size 32x24 --backend cpu --threads 0 --json';

function workplace() {
  const folder = workplaceWith(ANIMATED_FILES);
  const render = async (flags) =>
    JSON.parse(await outputOf(folder.cellwalkInHost(`render flag.gltf ${SMALL} ${flags}`)));
  return { ...folder, render };
}

test.for(inject('sweep') ? ['Bend', 'Pop', 'Drop'] : ['Bend', 'Pop'])(
  'each frame of "%s" is the still at its time, and the last is not the first',
  async (name) => {
    const { render, read } = workplace();
    const flags = `--animation ${name} --camera -1,1,9 --look-at 0,-1,0 --samples 1`;
    const { frames, frameRate } = await render(`${flags} --frames 4 -o f.png`);
    expect(frames.map(({ time }) => time)).toEqual([0, 0.5, 1, 1.5]);
    expect(frameRate).toBe(2);
    for (const { time, output } of frames) {
      await render(`${flags} --time ${time} -o still.png`);
      const [frame, still] = [output, 'still.png'].map((file) => decode(read(file)).data);
      expect(Math.max(...frame.map((value, at) => Math.abs(value - still[at])))).toBeLessThanOrEqual(1);
    }
    expect(read('f-0004.png')).not.toEqual(read('f-0001.png'));
  },
);

test('the camera and the floor fit the whole motion, and parts give the pictures of a single run', async () => {
  const { render, read } = workplace();
  const flags = '--animation Drop --frames 4 --photo --samples 2';
  const whole = await render(`${flags} -o whole.png`);
  expect(whole.floor).toBe(-4);
  expect(whole.frames[0].camera.lookAt).toEqual([-0.25, -1.5, 0]);
  for (const { camera } of whole.frames) expect(camera).toEqual(whole.frames[0].camera);
  for (const part of [3, 1, 2]) await render(`${flags} -o part##.png --part ${part}/3`);
  for (const frame of [1, 2, 3, 4]) expect(read(`part0${frame}.png`)).toEqual(read(`whole-000${frame}.png`));
});

test('a turntable goes once around, at a distance that keeps the whole model in view', async () => {
  const { render, read } = workplace();
  const { frames } = await render('--turntable --frames 8 --view front --transparent --samples 1 -o t.png');
  const offsets = frames.map(({ camera }) =>
    camera.position.map((value, axis) => value - camera.lookAt[axis]),
  );
  const distance = offsets[0][2];
  expect([offsets[2], offsets[4], offsets[6]]).toEqual(
    [
      [-distance, 0, 0],
      [0, 0, -distance],
      [distance, 0, 0],
    ].map((offset) => near(offset)),
  );
  for (const { output } of frames) {
    const { data } = decode(read(output));
    for (let row = 0; row < 24; row++) expect([data[128 * row + 3], data[128 * row + 127]]).toEqual([0, 0]);
  }
});

test('--resume skips only the frames that are finished with the same settings', async () => {
  const { cwd, render, read } = workplace();
  const skipped = async (flags) =>
    (await render(`--frames 4 --samples 1 --resume ${flags}`.trim())).frames.map((frame) => frame.skipped);
  expect(await skipped('-o f.png')).toEqual([false, false, false, false]);
  const [third, { mtimeMs }] = [read('f-0003.png'), statSync(`${cwd}/f-0001.png`)];
  rmSync(`${cwd}/f-0002.png`);
  writeFileSync(`${cwd}/f-0003.png`, read('f-0001.png'));
  expect(await skipped('-o f.png')).toEqual([true, false, false, true]);
  expect([read('f-0003.png'), statSync(`${cwd}/f-0001.png`).mtimeMs]).toEqual([third, mtimeMs]);
  for (const other of [
    '--exposure 1',
    '--exposure 1 --animation Drop',
    '--exposure 1 --animation Drop --view top',
  ])
    expect(await skipped(`-o f.png ${other}`)).not.toContain(true);
  // Frames that the command has named itself are found again too.
  await skipped('');
  expect(await skipped('')).not.toContain(false);
});

test('an interrupted frame goes on from its checkpoint', async () => {
  const { cwd, cellwalk, cellwalkInHost, render, read } = workplace();
  const flags = '--frames 2 --integrator path --samples 100';
  const running = cellwalk(`render flag.gltf ${SMALL} ${flags} -o f.png --checkpoint-every 0`);
  await expect
    .poll(() => existsSync(`${cwd}/f-0001.png.checkpoint`), { timeout: 60_000, interval: 5 })
    .toBe(true);
  running.child.kill('SIGINT');
  expect(await running).toMatchObject({
    status: 'SIGINT',
    stderr: expect.stringContaining('The picture so far is in f-0001.png'),
  });
  expect((await cellwalkInHost(`render flag.gltf ${SMALL} ${flags} -o f.png --resume`)).stderr).toMatch(
    /Resuming from [1-9]/,
  );
  await render(`${flags} -o whole.png --part 1/2`);
  expect(read('f-0001.png')).toEqual(read('whole-0001.png'));
  expect(readdirSync(cwd).filter((name) => name.startsWith('f-'))).toEqual(['f-0001.png', 'f-0002.png']);
});

test('after the first frame, no file is read, no image is uploaded, no kernel is compiled and nothing is rebuilt', async () => {
  const { cwd } = workplace();
  const counter = new URL('../support/count-frame-work.js', import.meta.url).href;
  const line =
    'render flag.gltf --frames 4 -o f.png --size 8x8 --samples 1 --stage none --backend gpu --json';
  const { status, stdout, stderr } = await run(
    process.execPath,
    ['--import', counter, commandPath(), ...line.split(' ')],
    { cwd },
  );
  expect(status, stderr).toBe(0);
  const [first, ...later] = [...stderr.matchAll(/^counts (.*)/gm)].map(([, counts]) => JSON.parse(counts));
  expect(first).toMatchObject({ reads: 3, parses: 1 });
  expect(Math.min(first.shaders, first.uploads)).toBeGreaterThan(0);
  expect(later).toEqual([first, first, first]);
  // The bent square and the TLAS are refitted, and the other square is left alone.
  expect(JSON.parse(stdout).frames.slice(1)).toMatchObject(Array(3).fill({ rebuilt: 0, refitted: 2 }));
});
