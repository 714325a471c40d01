// Installs the package as a user would, taking its dependencies from npm's cache where it can.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { decode } from 'fast-png';
import { chromium } from 'playwright';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { launchOptions } from '../support/browser.js';
import { addressOf, outputOf } from '../support/command.js';
import { run, serve } from '../support/machine.js';
import { MODEL_TEXTS } from '../support/models.js';
import { once, sized } from '../support/setting.js';

const root = inject('root');
const scratch = mkdtempSync(`${tmpdir()}/cellwalk-`);

/** The environment, without the variables that npm and vitest set to run this test. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|VITEST.*|npm_config_(local_prefix|prefix))$/.test(name),
  ),
);
const runIn = (cwd, command, ...args) => run(command, args, { cwd, env: { ...env, NO_COLOR: '1' } });
const tool = (name) => `${root}/node_modules/.bin/${name}`;

const tarball = once(
  async () =>
    `${scratch}/${(await outputOf(runIn(root, 'npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', scratch))).trim().split('\n').at(-1)}`,
);

/** Commits the working tree to a new repository, and returns its URL. */
async function gitUrl() {
  const folder = `${scratch}/repository`;
  const skipped = ['.git', 'node_modules', 'dist'].map((name) => `${root}/${name}`);
  cpSync(root, folder, { recursive: true, filter: (path) => !skipped.includes(path) });
  for (const line of [
    'init',
    'add --all',
    '-c user.name=test -c user.email= -c commit.gpgsign=false commit -m test',
  ])
    await outputOf(runIn(folder, 'git', ...line.split(' ')));
  return `git+${pathToFileURL(folder)}`;
}

const FILES = {
  'package.json': '{ "type": "module" }',
  'a.gltf': MODEL_TEXTS['a.gltf'],
  'program.ts': `import { createTracer, loadScene, type Hits } from 'cellwalk';
const scene = await loadScene({ objects: [{ type: 'generator', generator: 'terrain', count: 20000 }, { type: 'sphere', center: [0, 5, 0], radius: 1 }] });
const tracer = await createTracer(scene, { accelerator: 'kdtree', backend: 'cpu' });
const hits: Hits = await tracer.intersect(Float32Array.of(0, 9, 0, 0, 0, -1, 0, Infinity));
console.log(hits.t[0], hits.object[0], tracer.stats.warnings.length);
// @ts-expect-error: the types know the structures.
await createTracer(scene, { accelerator: 'kd' }).catch((error) => console.log(error.code));
`,
  'index.html': '<!doctype html><script type="module" src="main.js"></script>',
  'main.js': `import { createTracer } from 'cellwalk';
window.createTracer = createTracer;
window.inWorker = (message) => new Promise((resolve, reject) => {
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = (event) => reject(new Error(event.message));
  worker.postMessage(message);
});`,
  'worker.js': `import { createTracer } from 'cellwalk';
onmessage = async ({ data: [scene, ray] }) => postMessage((await (await createTracer(scene, { backend: 'cpu' })).intersect(ray)).t[0]);`,
};

let browser;
beforeAll(async () => void (browser = await chromium.launch(launchOptions())));
afterAll(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true, force: true });
});

async function open(address) {
  const page = await browser.newPage({ viewport: { width: 800, height: 400 }, deviceScaleFactor: 0.5 });
  onTestFinished(() => page.close());
  const scripts = [];
  page.on('response', (response) => response.url().endsWith('.js') && scripts.push(response.text()));
  await page.goto(String(address));
  return { page, scripts };
}

const distanceIn = (page, scene, backend, accelerator) =>
  page.evaluate(
    async ([description, options]) => {
      const tracer = await window.createTracer(description, options);
      return [
        (await tracer.intersect(Float32Array.of(0.25, 0.25, 9, 0, 0, 0, -1, Infinity))).t[0],
        ...tracer.stats.warnings,
      ];
    },
    [scene, { backend, accelerator }],
  );

const BALL = { type: 'sphere', center: [0.25, 0.25, 5], radius: 1 };

async function expectAppWorks(page) {
  let workers = 0;
  page.on('worker', () => workers++);
  expect(
    await distanceIn(
      page,
      { objects: [BALL, { type: 'generator', generator: 'terrain', count: 20_000 }] },
      'cpu',
      'kdtree',
    ),
  ).toEqual([3]);
  expect(workers).toBeGreaterThan(0);
  expect(
    await distanceIn(page, `data:application/json,${JSON.stringify({ objects: [BALL] })}`, 'gpu'),
  ).toEqual([3]);
  expect(
    await page.evaluate(
      (ball) => window.inWorker([{ objects: [ball] }, Float32Array.of(0.25, 0.25, 9, 0, 0, 0, -1, 99)]),
      BALL,
    ),
  ).toBe(3);
}

const FROM_TARBALL = { source: 'tarball', locate: tarball, flags: ['--omit=optional'] };
/** npm installs every development dependency and builds the package for this, so only the sweep does it. */
const FROM_GIT = { source: 'git URL', locate: gitUrl, flags: [] };

describe.each(sized([FROM_TARBALL], [FROM_TARBALL, FROM_GIT]))(
  'installed from a $source',
  ({ source, locate, flags }) => {
    const cwd = `${scratch}/from ${source}`;
    const cellwalk = (line) => runIn(cwd, `${cwd}/node_modules/.bin/cellwalk`, ...line.split(' '));

    beforeAll(async () => {
      cpSync(`${root}/test/stored/release-1`, `${cwd}/release-1`, { recursive: true });
      for (const [name, content] of Object.entries(FILES)) writeFileSync(`${cwd}/${name}`, content);
      await outputOf(
        runIn(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...flags, await locate()),
      );
    }, 600_000);

    test('the command renders, and uses the GPU if the optional package is there', async () => {
      // three.js is not installed here, and the decoder of HDR images must not need it.
      writeFileSync(`${cwd}/sky.hdr`, `#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\nxxxx`);
      writeFileSync(
        `${cwd}/sky.json`,
        JSON.stringify({ objects: [BALL], lights: [{ type: 'environment', url: 'sky.hdr' }] }),
      );
      expect(await cellwalk('info sky.json')).toMatchObject({ status: 0, stderr: '' });
      await outputOf(
        cellwalk('render node_modules/cellwalk/scenes/billiards.json -o a.png --size 8x6 --samples 1'),
      );
      expect(decode(readFileSync(`${cwd}/a.png`))).toMatchObject({ width: 8, height: 6 });
      expect(
        await cellwalk('render a.gltf -o a.png --size 8x6 --integrator depth --backend gpu'),
      ).toMatchObject(
        flags.length > 0
          ? { status: 1, stderr: expect.stringContaining('the optional package "webgpu" does not load') }
          : { status: 0 },
      );
    });

    test('`view` shows a model', async () => {
      const { page } = await open(`${await addressOf(cellwalk('view a.gltf'))}#backend=cpu&samples=1`);
      await page.waitForSelector('#picture[data-stage=done]');
      expect(await page.title()).toContain('a.gltf');
    });

    const compilePrograms = once(() => {
      const options = '--strict --skipLibCheck --module nodenext --target es2022'.split(' ');
      return outputOf(runIn(cwd, tool('tsc'), ...options, 'program.ts', 'release-1/program.ts'));
    });

    test('a typed program runs in Node, and ends without disposing of its tracer', async () => {
      await compilePrograms();
      expect(await outputOf(runIn(cwd, process.execPath, 'program.js'))).toBe('3 1 0\ninvalid-option\n');
    });

    test('a program written against the first release compiles, and prints what it printed then', async () => {
      await compilePrograms();
      expect(await outputOf(runIn(`${cwd}/release-1`, process.execPath, 'program.js'))).toBe(
        readFileSync(`${cwd}/release-1/output.txt`, 'utf8'),
      );
    });

    test("a Vite app works in Vite's server", async () => {
      await expectAppWorks(
        (await open(await addressOf(runIn(cwd, tool('vite'), '--host', '127.0.0.1', '--port', '0')))).page,
      );
    });

    test('a built Vite app works, and fetches at most 80 kB to cast rays at a mesh', async () => {
      expect(await runIn(cwd, tool('vite'), 'build', '--logLevel', 'warn')).toMatchObject({
        status: 0,
        stderr: expect.not.stringContaining('externalized'),
      });
      const { url, close } = await serve({ '/': `${cwd}/dist` });
      onTestFinished(close);
      const { page, scripts } = await open(url);
      const mesh = {
        type: 'mesh',
        positions: Array.from({ length: 100 }, (_, z) => [0, 0, -z, 1, 0, -z, 0, 1, -z]).flat(),
      };
      expect(await distanceIn(page, { objects: [mesh] }, 'gpu')).toEqual([9]);
      const fetched = await Promise.all(scripts);
      expect(fetched.reduce((sum, code) => sum + gzipSync(code).length, 0)).toBeLessThanOrEqual(80_000);
      expect(fetched.join()).toContain('@compute');
      expect(fetched.join()).not.toMatch(
        /["'`]node:|end_header|mtllib|KHR_|CommaExpected|codemirror|#picture|PIECE_|sideOfEdge|Manifold|no motion turns/,
      );
      await expectAppWorks(page);

      // The neural denoiser and its weights arrive as one of the app's own scripts, and only now.
      const requests = [];
      page.on('request', (request) => requests.push(request.url()));
      const denoiser = await page.evaluate(async (ball) => {
        const tracer = await window.createTracer(
          { objects: [ball] },
          { backend: 'gpu', accelerator: 'none' },
        );
        const options = { width: 4, height: 4, integrator: 'ao', samples: 1, denoise: 'neural' };
        return (await tracer.render(options)).denoiser;
      }, BALL);
      expect(denoiser).toBe('neural');
      expect(requests).not.toEqual([]);
      expect(
        requests.filter((address) => !address.startsWith(String(url)) || !address.endsWith('.js')),
      ).toEqual([]);
      expect(readFileSync(`${cwd}/node_modules/cellwalk/dist/bundled-licences.md`, 'utf8')).toMatch(
        /## oidn-web[^]*## Intel Open Image Denoise weights[^]*Apache License/,
      );
    });
  },
);

test('publint and are-the-types-wrong find nothing', async () => {
  const { messages } = await publint({
    pack: { tarball: Uint8Array.from(readFileSync(await tarball())).buffer },
    strict: true,
  });
  expect(messages).toEqual([]);
  expect(await outputOf(runIn(root, tool('attw'), await tarball(), '--profile', 'esm-only'))).toMatch(
    /bundler\W+🟢/u,
  );
});
