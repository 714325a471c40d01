import { cpSync, existsSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { commandPath, outputOf, withParallel, workplaceWith } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { run } from '../support/machine.js';
import { near } from '../support/models.js';

const sceneWith = (radius) =>
  JSON.stringify({
    background: [0.8, 0.9, 1],
    render: { integrator: 'path', width: 24, height: 19, samples: 8 },
    objects: [
      { type: 'sphere', radius },
      { type: 'plane', point: [0, -1, 0], normal: [0, 1, 0] },
    ],
  });
const workplace = () =>
  workplaceWith({ 'a.json': sceneWith(1), 'b.json': sceneWith(2), 'old.pfm': 'earlier' });

describe('parts', () => {
  const RENDERS = ['-o whole.exr', ...[1, 2, 3].map((part) => `-o ${part}.part --part ${part}/3`)].map(
    (flags) => `render a.json ${flags}`,
  );

  async function expectPartsToMatchWhole({ cellwalkInHost, read }) {
    await outputOf(cellwalkInHost('merge 2.part 3.part 1.part -o merged.exr'));
    expect(read('merged.exr')).toEqual(read('whole.exr'));
  }

  test('from the CPU merge into the image of a single run, with a filter, denoising, AOVs and a mask', async () => {
    const folder = workplace();
    for (const line of RENDERS)
      await outputOf(
        folder.cellwalkInHost(
          `${line} --backend cpu --filter gaussian --denoise --layers depth,object,part --mask 1`,
        ),
      );
    await expectPartsToMatchWhole(folder);
  });

  test('from the GPU merge into the image of a single run', async () => {
    const folder = workplace();
    for (const result of await folder.cellwalkOnOneGpu(RENDERS.map((line) => `${line} --backend gpu`)))
      await outputOf(result);
    await expectPartsToMatchWhole(folder);
  });

  test('that do not make up one whole render are rejected', async () => {
    const { cwd, cellwalkInHost, read } = workplace();
    const parts = {
      1: 'a.json --part 1/2',
      2: 'a.json --part 2/2',
      other: 'b.json --part 2/2',
      seeded: 'a.json --part 2/2 --seed 1',
      third: 'a.json --part 2/3',
    };
    for (const [name, line] of Object.entries(parts))
      await outputOf(cellwalkInHost(`render ${line} -o ${name} --backend cpu`));
    const second = read('2');
    writeFileSync(`${cwd}/short`, second.subarray(0, -4));
    writeFileSync(
      `${cwd}/flipped`,
      second.map((byte, at) => (at === second.length - 9 ? ~byte : byte)),
    );
    writeFileSync(`${cwd}/newer`, second.toString('latin1').replace('"version":1', '"version":3'), 'latin1');
    for (const [names, message] of Object.entries({
      2: 'of 2 parts, these are missing: 1',
      '1 2 1': 'part 1 is given twice',
      '1 other': 'other: it does not belong with 1: it comes from another scene ("b.json")',
      '1 seeded': 'it has seed 1, not 0',
      '1 third': 'it is one of 3 parts, not of 2',
      '1 short': 'short: it is damaged or cut short',
      '1 flipped': 'flipped: it is damaged',
      '1 newer': 'newer: it has format version 3',
    }))
      expect(await cellwalkInHost(`merge ${names} -o old.pfm`)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(message),
      });
    expect(String(read('old.pfm'))).toBe('earlier');
  });
});

/** A render with enough samples that its first checkpoint comes long before its end. */
const LONG = 'render a.json --backend cpu --threads 0 --samples 200';

let uninterrupted;

/** Returns the PFM of the long render, from a run without interruption. */
async function uninterruptedImage() {
  if (uninterrupted) return uninterrupted;
  const { cellwalkInHost, read } = workplace();
  await outputOf(cellwalkInHost(`${LONG} -o whole.pfm`));
  return (uninterrupted = read('whole.pfm'));
}

const waitForCheckpoint = (cwd, output) =>
  expect.poll(() => existsSync(`${cwd}/${output}.checkpoint`), { timeout: 60_000, interval: 5 }).toBe(true);

test('under GNU parallel, a job that is killed is retried and resumes from its checkpoint', async () => {
  const { cwd, cellwalkInHost, read } = workplace();
  const job = `echo $$ >> {}.pids; exec "${process.execPath}" "${commandPath()}" ${LONG} --part {}/2 -o {}.part --resume --checkpoint-every 0`;
  const running = run('parallel', ['--jobs', '2', '--retries', '2', '--line-buffer', job, ':::', '1', '2'], {
    cwd,
    env: withParallel(cwd),
  });
  await waitForCheckpoint(cwd, '2.part');
  process.kill(Number(String(read('2.pids'))), 'SIGKILL');
  expect(await running).toMatchObject({ status: 0, stderr: expect.stringMatching(/Resuming from [1-9]/) });
  expect(String(read('2.pids')).trim().split('\n')).toHaveLength(2);
  await outputOf(cellwalkInHost('merge 1.part 2.part -o merged.pfm'));
  expect(read('merged.pfm')).toEqual(await uninterruptedImage());
});

test('the 350 ms that GNU parallel allows a job to end are enough to save a checkpoint in the middle of a pass', async () => {
  const { cwd, read } = workplace();
  // From the second pass on, the worker gets no work, so the pass cannot end.
  const stall = new URL('../support/stall-second-pass.js', import.meta.url).href;
  const job = `exec "${process.execPath}" --import ${stall} "${commandPath()}" render a.json --backend cpu --threads 1 --samples 9000 -o {}`;
  const running = run('parallel', [job, ':::', 'a.pfm'], { cwd, env: withParallel(cwd) });
  await expect.poll(() => existsSync(`${cwd}/stalled`), { timeout: 60_000, interval: 20 }).toBe(true);
  expect(existsSync(`${cwd}/a.pfm.checkpoint`)).toBe(false);
  running.child.kill('SIGTERM');
  await running;
  expect(String(read('a.pfm.checkpoint'))).toContain('"samplesDone":1,');
});

async function interrupt({ cwd, cellwalk }, line, checkpoint) {
  const running = cellwalk(`${line} --checkpoint-every 0`);
  const exists = () => readdirSync(cwd).some((name) => checkpoint.test(name));
  await expect.poll(exists, { timeout: 60_000, interval: 5 }).toBe(true);
  running.child.kill('SIGINT');
  expect((await running).status).toBe('SIGINT');
}

test("Ctrl-C leaves the picture so far, and previews to the same name leave a long render's checkpoint", async () => {
  const folder = workplace();
  const { cwd, cellwalkInHost, read } = folder;
  await interrupt(folder, `${LONG} -o a.pfm`, /^a\.pfm\.checkpoint$/);
  const [soFar, whole] = [read('a.pfm'), await uninterruptedImage()].map((bytes) =>
    new Float32Array(Uint8Array.from(bytes.subarray(-12 * 24 * 19)).buffer).reduce(
      (sum, value) => sum + value,
    ),
  );
  expect(Math.abs(soFar / whole - 1)).toBeLessThan(0.1);

  const checkpoint = read('a.pfm.checkpoint');
  await outputOf(cellwalkInHost(`${LONG} -o a.pfm --samples 4 --checkpoint-every 0`));
  await interrupt(folder, `${LONG} -o a.pfm --seed 1`, /^a\.pfm\.\w+\.checkpoint$/);
  expect(read('a.pfm.checkpoint')).toEqual(checkpoint);
  for (const flags of [' --seed 1', ''])
    expect((await cellwalkInHost(`${LONG} -o a.pfm --resume${flags}`)).stderr).toMatch(/Resuming from [1-9]/);
  expect(read('a.pfm')).toEqual(await uninterruptedImage());
  expect(readdirSync(cwd).sort()).toEqual(['a.json', 'a.pfm', 'b.json', 'old.pfm']);
});

test('a preview that differs only in its limit leaves the checkpoint too, and a model resumes under the plain lights that it had', async () => {
  const folder = workplaceWith({ 'a.obj': 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' });
  const { cwd, cellwalkInHost, read } = folder;
  const line = 'render a.obj --backend cpu --threads 0 --size 8x8 --integrator path';
  await interrupt(folder, `${line} -o a.pfm --stage none --noise 1e-9`, /checkpoint$/);
  expect(String(read('a.pfm.checkpoint'))).toContain('"version":1');
  await outputOf(cellwalkInHost(`${line} -o a.pfm --stage none --noise 0.9`));
  expect((await cellwalkInHost(`${line} -o a.pfm --resume --noise 0.9`)).stderr).toMatch(
    /Resuming from [1-9]/,
  );
  // The last pixel shows the background, #2b303a.
  expect([...new Float32Array(Uint8Array.from(read('a.pfm').subarray(-12)).buffer)]).toEqual(
    near([0.0242, 0.0296, 0.0423], 3),
  );
  expect(existsSync(`${cwd}/a.pfm.checkpoint`)).toBe(false);
});

test('Ctrl-C keeps the earlier file and saves a checkpoint, from which --resume produces the same image', async () => {
  const { cwd, cellwalk, cellwalkInHost, read } = workplace();
  const running = cellwalk(`${LONG} -o old.pfm --checkpoint-every 0`);
  await waitForCheckpoint(cwd, 'old.pfm');
  running.child.kill('SIGINT');
  expect(await running).toMatchObject({
    status: 'SIGINT',
    stderr: expect.stringContaining('add --resume to continue'),
  });
  expect(String(read('old.pfm'))).toBe('earlier');
  expect(String(read('old.partial.pfm'))).toMatch(/^PF\n24 19\n/);
  expect(await cellwalkInHost(`${LONG} -o old.pfm --resume --seed 1`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('it belongs to a different render: it has seed 0, not 1'),
  });

  // A process that is killed in the middle of a write leaves such a file.
  const leftover = `${cwd}/.old.pfm.checkpoint.${crypto.randomUUID()}.tmp`;
  writeFileSync(leftover, '');
  utimesSync(leftover, 0, 0);
  const resumed = await cellwalkInHost(`${LONG} -o old.pfm --resume`);
  expect(resumed).toMatchObject({ status: 0, stderr: expect.stringMatching(/Resuming from [1-9]/) });
  expect(read('old.pfm')).toEqual(await uninterruptedImage());
  expect(readdirSync(cwd).sort()).toEqual(['a.json', 'b.json', 'old.pfm']);
});

test('stored parts and checkpoints of version 1 can be merged and resumed', async () => {
  const { cwd, cellwalkInHost, read } = workplace();
  cpSync(projectPath('test/stored/film-1'), cwd, { recursive: true });
  await outputOf(cellwalkInHost('merge 1.part 2.part -o merged.pfm'));
  expect((await cellwalkInHost('render corner.json -o resumed.pfm --resume --backend cpu')).stderr).toMatch(
    /Resuming from [1-9]/,
  );
  // One sample of 16,384 may fall exactly on the edge of the polygon.
  for (const name of ['merged.pfm', 'resumed.pfm'])
    expect([...new Float32Array(Uint8Array.from(read(name).subarray(-48)).buffer)]).toEqual(
      near([0, 0, 0.5, 0, 0, 0.5, 0, 0, 0.5, 2, 0.25, 0], 3),
    );
});
