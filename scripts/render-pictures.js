// Makes the pictures of the README and of docs/stages.md with the built command. Name some, to make only those.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folder = mkdtempSync(join(tmpdir(), 'cellwalk-pictures-'));
// The page's own example is rendered, so the two cannot drift apart.
const example = join(folder, 'example.json');
writeFileSync(example, /```json\n(.*?)```/s.exec(readFileSync('docs/stages.md', 'utf8'))[1]);

const PICTURES = {
  billiards: ['scenes/billiards.json', '--samples 256'],
  studio: [example, '--size 480x300 --samples 64 --stage studio'],
  outdoor: [example, '--size 480x300 --samples 64 --stage outdoor --clamp 8'],
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES);
try {
  for (const name of names) {
    if (!Object.hasOwn(PICTURES, name))
      throw new Error(`Expected ${Object.keys(PICTURES).join(', ')}, found ${name}.`);
    const [scene, own] = PICTURES[name];
    // The neural denoiser needs WebGPU, even if that is a software adapter.
    const flags = `${own} --denoise neural --backend gpu`;
    const words = ['render', scene, '-o', `docs/images/${name}.png`, ...flags.split(' ')];
    execFileSync(process.execPath, ['dist/cli.js', ...words], { stdio: 'inherit' });
  }
} finally {
  rmSync(folder, { recursive: true });
}
