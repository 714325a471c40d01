// Renders the gallery's thumbnails with the built command.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';

mkdirSync('scenes/thumbnails', { recursive: true });
for (const file of readdirSync('scenes').filter((name) => /^[^.]+\.json$/.test(name))) {
  const output = `scenes/thumbnails/${file.replace('.json', '.png')}`;
  execFileSync(
    process.execPath,
    ['dist/cli.js', 'render', `scenes/${file}`, '-o', output, '--size', '216x144', '--samples', '16'],
    { stdio: 'inherit' },
  );
}
