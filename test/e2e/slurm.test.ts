// Runs the manual's Slurm recipe, word for word, on a real Slurm. It takes about a minute, so only the sweep does.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, inject, test } from 'vitest';
import { commandPath, outputOf, workplaceWith } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { run } from '../support/machine.js';
import { startSlurm } from '../support/slurm.js';

const SMALL = '--size 64x48 --samples 3000 --backend cpu';
const WAIT = { timeout: 600_000, interval: 200 };

test.runIf(inject('sweep'))(
  'the Slurm recipe survives a requeue, and gives the image of a single run',
  async ({ skip }) => {
    const { cwd, cellwalk, read } = workplaceWith({
      'scene.json': readFileSync(projectPath('scenes/cornell.json')),
    });
    const { env, slurm, sbatch } = await startSlurm(skip);
    const scripts = {
      cellwalk: `[ "$1" = render ] && less='${SMALL}'\nexec "${process.execPath}" "${commandPath()}" "$@" $less`,
      // Slurm prints the cluster's name only if it has an accounting database, so this adds it.
      sbatch: `id=$("${sbatch}" "$@") && echo "$id;farm"`,
    };
    for (const [name, script] of Object.entries(scripts))
      writeFileSync(`${cwd}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const manual = readFileSync(projectPath('docs/command-line.md'), 'utf8');
    const [, recipe] = /```sh\n(job=\$\(sbatch.*?)```/s.exec(manual);
    await outputOf(
      run('sh', ['-ec', recipe], { cwd, env: { ...env, PATH: [cwd, env.PATH].join(delimiter) } }),
    );

    const log = () => (existsSync(`${cwd}/slurm-1_1.out`) ? String(read('slurm-1_1.out')) : '');
    await expect.poll(log, WAIT).toContain('Tracing');
    const job = await slurm('scontrol', 'show', 'job', '1_1');
    expect(job).toMatch(/NumCPUs=4\b/);
    expect(job).toMatch(/TresPerNode=gres.gpu.1/);
    // The first pass takes one sample of 3,000. No checkpoint is due for a minute, so only the signal can save one.
    await new Promise((resolve) => setTimeout(resolve, 2000));
    await slurm('scontrol', 'requeue', '1_1');
    await expect.poll(() => slurm('squeue', '--noheader'), WAIT).toBe('');

    expect(log()).toMatch(/1\.part\.checkpoint holds ([\d,]+) samples.*Resuming from \1 samples/s);
    await outputOf(cellwalk(`render scene.json -o whole.png ${SMALL}`));
    expect(read('picture.png')).toEqual(read('whole.png'));
  },
);
