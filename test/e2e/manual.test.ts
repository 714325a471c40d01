// Runs the examples in the README and the manual against the built package, and checks their links.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { NodeIO } from '@gltf-transform/core';
import { expect, inject, test } from 'vitest';
import manifest from '../../package.json';
import { examplesOf } from '../../scripts/pictures/examples.js';
import { commandPath, outputOf, withParallel } from '../support/command.js';
import { run, temporaryFolder } from '../support/machine.js';
import { gltfOf, MODEL_TEXTS } from '../support/models.js';

const root = inject('root');
// Node loads the package itself, because an import would make Vite transform the whole bundle first.
const { loadScene } = createRequire(import.meta.url)('../../dist/node.js');

const PAGES = [
  'README.md',
  ...readdirSync(`${root}/docs`, { recursive: true })
    .filter((path) => path.endsWith('.md'))
    .map((path) => `docs/${path.replaceAll('\\', '/')}`),
];
const MODEL = MODEL_TEXTS['a.obj'];
const CODE_BLOCK = /^```(\w*)\n(.*?)^```/gms;

const textOf = (page) => readFileSync(`${root}/${page}`, 'utf8');

/** The code blocks in these languages. The generated pages in docs/api/ hold declarations, which cannot be run. */
const examplesIn = (...languages) =>
  PAGES.filter((page) => !page.startsWith('docs/api/')).flatMap((page) =>
    [...textOf(page).matchAll(CODE_BLOCK)]
      .filter(([, language]) => languages.includes(language))
      .map(([, , code], index) => ({ page, index, code })),
  );

/** Shell scripts that stand in for the commands in the examples. */
const STAND_INS = {
  // Runs the real command, with flags that keep the work small.
  cellwalk: `case $1 in render) less='--size 8x8 --samples 2';; compare) less='--rays 64 --repeats 2 --accelerator grid';; view) less=--help;; esac
exec "${process.execPath}" "${commandPath()}" "$@" $less`,
  // Runs each task of a Slurm job at once, and answers as a named cluster does. The last argument is the job's command.
  // slurm.test.ts uses the real one.
  sbatch: `for word; do case $word in --array=*) count=\${word##*-};; --dependency=*) [ "$word" = --dependency=afterok:42 ] || exit;; esac; done
for id in $(seq "\${count:-1}"); do SLURM_CPUS_PER_TASK=0 SLURM_ARRAY_TASK_ID=$id sh -c "$word" || exit; done
echo '42;cluster'`,
  // Checks that the first picture of its input exists.
  ffmpeg: 'while [ "$1" != -i ]; do shift; done; test -f "$(printf "$2" 1)"',
  npx: 'exec "$@"',
  // Does nothing, because `npm test` would run these tests again.
  npm: '',
};

const gltf = new NodeIO();
const USER_FILES = {
  'model.obj': MODEL,
  'model.glb': await gltf.writeBinary(await gltf.readJSON({ json: gltfOf(), resources: {} })),
  'toys.json': examplesOf('tutorial', 'json')[0],
};

/** Makes a user's project folder, with `files` and everything that the examples refer to. Returns options for `run`. */
function userProject(files = {}) {
  const cwd = temporaryFolder({ ...USER_FILES, ...files });
  mkdirSync(`${cwd}/node_modules`);
  for (const [name, target] of Object.entries({
    scenes: 'scenes',
    'scene.json': 'scenes/cornell.json',
    'node_modules/cellwalk': '',
    'node_modules/three': 'node_modules/three',
  }))
    symlinkSync(`${root}/${target}`, `${cwd}/${name}`);
  for (const [name, script] of Object.entries(STAND_INS))
    writeFileSync(`${cwd}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  // No example uses the network, and reading extra certificates slows down every start of Node.
  return { cwd, env: { ...withParallel(cwd), NODE_EXTRA_CA_CERTS: undefined } };
}

test('every program runs, and each `console.log(…); // text` prints that text', async () => {
  // The programs share one process, because starting Node costs more than most of them do.
  const programs = examplesIn('js').map(({ page, index, code }) => [`${page}.${index}.mjs`, code]);
  const main = programs.map(([file]) => `await import('./${file}'); console.log('\\f');`).join('\n');
  const project = userProject({ ...Object.fromEntries(programs), 'main.mjs': main });
  const outputs = (await outputOf(run(process.execPath, ['main.mjs'], project))).split('\f');
  expect(programs).not.toHaveLength(0);
  for (const [index, [file, code]] of programs.entries())
    for (const [, text] of code.matchAll(/console\.log\(.*\); \/\/ (.*)/g))
      expect(outputs[index].split('\n'), file).toContain(text);
});

test.for(examplesIn('sh'))('script $index of $page runs', async ({ code }) => {
  await outputOf(run('bash', ['-euo', 'pipefail', '-c', code], userProject()));
});

/** A model with the named parts and the material that the manual changes. */
const CAR = {
  'car.obj':
    'mtllib car.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nusemtl paint\ng Roof\nf 1 2 3\ng Door\nf 1 3 4\n',
  'car.mtl': 'newmtl paint\nKd 1 1 1\n',
};

test.for(examplesIn('json', 'jsonc'))('scene $index of $page loads with no warning', async ({ code }) => {
  // An example is either a whole scene or a single object.
  const text = code.includes('"objects"') ? code : `{ "objects": [${code}] }`;
  const files = Object.entries({ 'a.json': text, 'model.obj': MODEL, ...CAR });
  const scene = await loadScene(files.map(([name, content]) => new File([content], name)));
  expect(scene).toMatchObject({ name: 'a.json', warnings: [] });
});

/** The files and folders in the installed package. npm adds the last three whatever `files` says. */
const SHIPPED = [...manifest.files, 'README.md', 'LICENSE', 'package.json'];

const proseOf = (page) => textOf(page).replace(CODE_BLOCK, '');

/** The targets of a page's inline links, images, link definitions and HTML attributes, except absolute URLs. */
const relativeLinksOf = (page) =>
  [...proseOf(page).matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)|\b(?:href|src)="([^"]+)"/gm)]
    .map(([, inline, definition, attribute]) => inline ?? definition ?? attribute)
    .filter((link) => !/^[a-z]+:/.test(link));

/** A page's explicit anchors, and those that GitHub derives from its headings. */
function anchorsOf(page) {
  const prose = proseOf(page);
  const anchors = new Set();
  for (const [, title] of prose.matchAll(/^#+ (.*)/gm)) {
    const slug = title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    // A repeated heading gets a number.
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  for (const [, id] of prose.matchAll(/<a (?:id|name)="([^"]+)"/g)) anchors.add(id);
  return anchors;
}

const ANCHORS = new Map(PAGES.map((page) => [page, anchorsOf(page)]));

/** Says why a link on `page` would not work in the installed package, or returns undefined if it would. */
function problemWith(link, page) {
  const [path, anchor] = link.split('#');
  const target = path ? posix.join(posix.dirname(page), path) : page;
  if (path.startsWith('/') || !existsSync(`${root}/${target}`)) return `${link}: there is no such file`;
  if (!SHIPPED.some((entry) => `${target}/`.startsWith(`${entry}/`)))
    return `${link}: the package does not ship this file`;
  if (anchor !== undefined && !ANCHORS.get(target)?.has(anchor)) return `${link}: there is no such heading`;
  return undefined;
}

test.for(PAGES)('each link of %s works in the installed package', (page) => {
  expect(relativeLinksOf(page).flatMap((link) => problemWith(link, page) ?? [])).toEqual([]);
});

test('the link check finds a missing file, a file that is not shipped and a missing heading', () => {
  expect(relativeLinksOf('README.md')).toEqual(expect.arrayContaining(['LICENSE', 'docs/library.md']));
  for (const link of ['absent.md', '../src/index.ts', 'library.md#absent', '#absent'])
    expect(problemWith(link, 'docs/scenes.md'), link).toBeDefined();
});
