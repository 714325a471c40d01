import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { playwright } from '@vitest/browser-playwright';
import { defineConfig, type TestProjectInlineConfiguration, type ViteUserConfig } from 'vitest/config';
import manifest from './package.json' with { type: 'json' };
import { assemblyScriptPlugin } from './scripts/assemblyscript-plugin.js';
import {
  basisTranscoder,
  codecsWithoutUrls,
  dracoWithoutNode,
  exrLoader,
  importsAsConstants,
  keepConstants,
  manifoldWithoutFiles,
  oidnWithoutGlobals,
  olderBvhForPathTracer,
  scriptPlugin,
  weightsLicence,
  wgslWithoutComments,
} from './scripts/vite-plugins.js';
import { SLOW_GPU_TESTS } from './scripts/slow-gpu-tests.js';
import { SweepJournal } from './scripts/sweep-journal.js';
import { firefoxProvider } from './test/stacks/firefox-provider.js';
import { launchOptions } from './test/support/browser.js';

const dataFolder = resolve(import.meta.dirname, process.env.CELLWALK_DATA ?? '../shared/data');

/** These are bundled, because they offer no ES module that both Node and bundlers can find. */
const bundled = ['jsonc-parser', 'wgsl-preprocessor', 'fastest-levenshtein'];
const external = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
  (name) => !bundled.includes(name),
);

/** `cellwalk/three` uses the program's own three.js. The decoders of HDR and EXR must work without it, so they bundle what they need. */
const isExternal = (id: string, importer = '') =>
  id.startsWith('node:') ||
  external.includes(id) ||
  (id === 'three' && /[\\/]src[\\/]three[\\/]/.test(importer));

const library: ViteUserConfig['build'] = {
  lib: {
    entry: {
      index: 'src/index.ts',
      node: 'src/node/index.ts',
      cli: 'src/node/cli/main.ts',
      three: 'src/three/index.ts',
    },
    formats: ['es'],
  },
  target: 'es2022',
  minify: false,
  license: { fileName: 'bundled-licences.md' },
  rolldownOptions: {
    external: isExternal,
    // An app's bundler adds hashes of its own, and each page downloads the list of all the names.
    output: { ...keepConstants, chunkFileNames: 'chunks/[name].js' },
  },
};

const site: ViteUserConfig['build'] = {
  outDir: 'dist/site',
  license: { fileName: 'bundled-licences.md' },
  target: 'es2022',
  rolldownOptions: {
    input: [
      'index.html',
      ...['picking', 'path-tracing', 'lidar'].map((name) => `docs/examples/${name}.html`),
    ],
    output: {
      ...keepConstants,
      // Left to itself, the bundler splits the code of the first picture into over a hundred files, which compress badly.
      // Each group also takes the modules that its own import, unless an earlier group has them.
      codeSplitting: {
        groups: [
          { name: 'tracer', test: /src[\\/]tracer[\\/]create-tracer\.ts$/ },
          { name: 'view', test: /src[\\/]tracer[\\/](render|view[\\/]view)\.ts$/ },
          { name: 'gpu-render', test: /src[\\/]gpu[\\/]render[\\/]\w+\.ts$/ },
        ],
      },
      // The gallery keeps its paths, because its scenes refer to their textures by relative URLs.
      assetFileNames: ({ originalFileNames }) =>
        originalFileNames.find((name) => name.startsWith('scenes/')) ?? 'assets/[name]-[hash][extname]',
    },
  },
};

const HOUR_MS = 3_600_000;

/** Each project reads this file again without the command's mode, so whatever depends on the mode is passed in here. */
function project(
  name: string,
  include: string[],
  sweep: SweepJournal | undefined,
  more: TestProjectInlineConfiguration['test'],
): TestProjectInlineConfiguration {
  const testTimeout = sweep || name.startsWith('bench') ? HOUR_MS : 240_000;
  const setupFiles = [more?.setupFiles ?? [], sweep ? ['test/support/resume-sweep.ts'] : []].flat();
  const provide = { sweep: sweep !== undefined, passedEarlier: sweep?.passedEarlier, ...more?.provide };
  return { extends: true, test: { name, include, testTimeout, ...more, provide, setupFiles } };
}

function inBrowser(
  name: string,
  include: string[],
  sweep: SweepJournal | undefined,
  browser: 'chromium' | 'firefox' = 'chromium',
  more?: TestProjectInlineConfiguration['test'],
): TestProjectInlineConfiguration {
  const provider =
    browser === 'firefox'
      ? firefoxProvider()
      : playwright({ launchOptions: launchOptions({ showsWebGpu: true }) });
  return {
    ...project(name, include, sweep, {
      ...more,
      browser: {
        enabled: true,
        headless: true,
        screenshotFailures: false,
        provider,
        instances: [{ browser }],
      },
    }),
    server: { fs: { allow: [import.meta.dirname, dataFolder] } },
    // If Vite discovered a dependency late, it would reload the page in the middle of a test.
    optimizeDeps: {
      entries: ['src/index.ts', ...include],
      rolldownOptions: { plugins: [olderBvhForPathTracer] },
    },
  };
}

function inProcess(
  name: string,
  include: string[],
  sweep: SweepJournal | undefined,
  more?: TestProjectInlineConfiguration['test'],
): TestProjectInlineConfiguration {
  const setupFiles = ['src/node/index.ts', more?.setupFiles ?? []].flat();
  return { ...project(name, include, sweep, { ...more, setupFiles }), plugins: [importsAsConstants] };
}

/** Node runs the built package as it is, as it would for a user. */
const AS_BUILT = { server: { deps: { external: [/\/dist\//] } } };

const GPU_TESTS = ['test/{gpu,both}/**/*.test.ts'];

/** The projects of scripts/test-stacks.js. Each of the first three can run any GPU test, and that script picks some. */
function stackProjects(): TestProjectInlineConfiguration[] {
  const include = [...GPU_TESTS, 'test/stacks/gpu/*.test.ts'];
  const onStack = (stack: string, ...setupFiles: string[]) => ({
    provide: { stack },
    setupFiles: [...setupFiles, 'test/stacks/check-adapter.ts'],
  });
  return [
    inProcess('dawn', include, undefined, onStack('dawn', 'test/stacks/dawn-globals.ts')),
    inProcess('deno', include, undefined, onStack('deno')),
    inBrowser('firefox', include, undefined, 'firefox', onStack('firefox')),
    project('stacks-e2e', ['test/stacks/e2e/*.test.ts'], undefined, { globalSetup: ['test/e2e/build.ts'] }),
    inProcess('bench-lavapipe', ['test/bench/**/*.bench.ts'], undefined, {
      ...onStack('dawn', 'test/stacks/dawn-globals.ts', 'test/stacks/bench-globals.ts'),
      // These need a page, or no GPU.
      exclude: ['test/bench/{paths,wavefront,loading,targets,changes}.bench.ts'],
      ...AS_BUILT,
    }),
  ];
}

const projects = (sweep: SweepJournal | undefined) => [
  inProcess('unit', ['test/{unit,both}/**/*.test.ts'], sweep),
  inBrowser('gpu', GPU_TESTS, sweep, 'chromium', { exclude: sweep ? [] : SLOW_GPU_TESTS }),
  project('e2e', ['test/e2e/**/*.test.ts'], sweep, { globalSetup: ['test/e2e/build.ts'] }),
  inBrowser('bench', ['test/bench/**/*.bench.ts'], sweep),
  inProcess('bench-node', ['test/bench/**/*.node.ts'], sweep, AS_BUILT),
  // They need the script's environment, so a plain `vitest` leaves them out.
  ...(process.env.CELLWALK_ON_STACKS ? stackProjects() : []),
];

function testConfig(isSweep: boolean): ViteUserConfig['test'] {
  const journal = isSweep ? new SweepJournal(import.meta.dirname) : undefined;
  return {
    // The Chrome project already runs beside those in Node. A software adapter takes every remaining core, and a
    // benchmark must have the machine to itself.
    fileParallelism: false,
    // Without isolation, the files share one device and its compiled kernels.
    isolate: false,
    hookTimeout: 240_000,
    provide: {
      root: import.meta.dirname,
      dataFolder: existsSync(dataFolder) ? dataFolder : null,
      dataRequired: process.env.CI === 'true',
      benchTuning: process.env.CELLWALK_BENCH,
    },
    ...(journal && { reporters: ['default', journal] }),
    projects: projects(journal),
  };
}

export default defineConfig(({ mode }) => ({
  // The built site works from any path.
  base: './',
  assetsInclude: ['**/*.tza'],
  // The examples import the package by its name, as a user would.
  resolve: {
    alias: [
      { find: /^cellwalk$/, replacement: resolve(import.meta.dirname, 'src/index.ts') },
      { find: /^cellwalk\/three$/, replacement: resolve(import.meta.dirname, 'src/three/index.ts') },
    ],
  },
  plugins: [
    scriptPlugin(),
    assemblyScriptPlugin,
    dracoWithoutNode,
    manifoldWithoutFiles,
    codecsWithoutUrls,
    basisTranscoder,
    exrLoader,
    oidnWithoutGlobals,
    weightsLicence,
    wgslWithoutComments,
  ],
  build: mode === 'library' ? library : site,
  test: process.env.VITEST ? testConfig(mode === 'sweep') : undefined,
}));
