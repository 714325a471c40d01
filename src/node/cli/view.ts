import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { CellwalkError } from '../../core/errors.js';
import { poseOf } from '../../io/model-pose.js';
import type { ModelPose } from '../../io/parsed-scene.js';
import { readError, resourceAt } from '../../io/resource.js';
import { describeSystemError, findIgnoringCase } from '../files.js';
import { serveViewer } from '../viewer-server.js';
import { integerFlag, SCENE_HELP, withExamples } from './arguments.js';
import { readScene, withPoseFlags } from './pose-flags.js';
import { logStatus, print, printJson, warn } from './terminal.js';

interface Flags extends ModelPose {
  port: number;
  open: boolean;
  json?: boolean;
}

export function addView(program: Command): void {
  const command = program
    .command('view')
    .description('open the viewer in a browser; it is served to this machine only')
    .argument('[scene]', SCENE_HELP)
    .option('--port <number>', 'the port to listen on; 0 picks a free one', integerFlag(0, 65_535), 0)
    .option('--no-open', 'print the URL without opening a browser')
    .option('--json', 'print only the URL, as JSON');
  withExamples(withPoseFlags(command), [
    'view',
    'view model.glb',
    'view scene.json --port 8080 --no-open',
  ]).action(view);
}

async function view(location: string | undefined, flags: Flags, command: Command): Promise<void> {
  const { port, open, json } = flags;
  const pose = poseOf(flags);
  const isPosed = Object.keys(pose).length > 0;
  if (isPosed && location === undefined)
    command.error('error: --up, --animation, --time and --variant need a model file');
  // The build puts the viewer's files beside the command's script.
  const site = join(dirname(fileURLToPath(import.meta.url)), 'site');
  if (!existsSync(site)) throw readError(site, 'the viewer has not been built; run `npm run build`');
  const isUrl = /^https?:/i.test(location ?? '');
  const scene = location === undefined || isUrl ? undefined : await findIgnoringCase(resolve(location));
  if (location !== undefined && scene) {
    const stats = await stat(scene).catch((cause: unknown) =>
      Promise.reject(readError(location, describeSystemError(cause), cause)),
    );
    if (!stats.isFile()) throw readError(location, 'it is a folder');
  }
  // A pose that the model does not have is reported here, and not only in the page.
  if (isPosed && location) await readScene(resourceAt(location), pose);
  const url = await serveViewer(site, scene, port).catch((cause: unknown) => {
    throw new CellwalkError(
      'invalid-option',
      `--port: cannot listen on ${port}: ${describeSystemError(cause)}`,
      {
        cause,
      },
    );
  });
  if (isUrl) url.searchParams.set('scene', location ?? '');
  if (isPosed) url.hash = new URLSearchParams({ v: '2', pose: JSON.stringify(pose) }).toString();
  if (json) printJson({ url });
  else print(`${url.href}\n`);
  logStatus(
    `Serving the viewer${scene ? ', which follows changes to the files' : ''}; press Ctrl-C to stop.`,
  );
  if (open && process.stdout.isTTY)
    await (await import('open')).default(url.href).catch(() => warn(['no browser could be opened']));
}
