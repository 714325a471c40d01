import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { playwright } from '@vitest/browser-playwright';

import { defineConfig, type TestProjectInlineConfiguration, type ViteUserConfig } from 'vitest/config';
import manifest from './package.json' with { type: 'json' };
import {
  dracoWithoutNode,
  importsAsConstants,
  keepConstants,
  olderBvhForPeer,
  scriptPlugin,
  wgslWithoutComments,
} from './scripts/vite-plugins.js';
import { launchOptions } from './test/support/browser.js';

const dataFolder = resolve(import.meta.dirname, process.env.CELLWALK_DATA ?? '../shared/data');

/** Bundled, because they offer no ES module that both Node and bundlers find. */
const bundled = ['jsonc-parser', 'wgsl-preprocessor', 'fastest-levenshtein'];
const external = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
  (name) => !bundled.includes(name),
);

const library: ViteUserConfig['build'] = {
  lib: {
    entry: { index: 'src/index.ts', node: 'src/node/index.ts', cli: 'src/node/cli/main.ts' },
    formats: ['es'],
  },
  target: 'es2022',
  minify: false,
  license: { fileName: 'bundled-licences.md' },
  rolldownOptions: {
    external: [/^node:/, ...external],
    output: { ...keepConstants, chunkFileNames: 'chunks/[name]-[hash].js' },
  },
};

const site: ViteUserConfig['build'] = {
  outDir: 'dist/site',
  license: { fileName: 'bundled-licences.md' },
  target: 'es2022',
  rolldownOptions: {
    output: {
      ...keepConstants,
      // The gallery keeps its paths, by which its scenes find their textures.
      assetFileNames: ({ originalFileNames }) =>
        originalFileNames.find((name) => name.startsWith('scenes/')) ?? 'assets/[name]-[hash][extname]',
    },
  },
};

const HOUR_MS = 3_600_000;

/** A project reads this file again without the command's mode, so what depends on that is handed to it here. */
function project(
  name: string,
  include: string[],
  sweep: boolean,
  more: TestProjectInlineConfiguration['test'],
): TestProjectInlineConfiguration {
  const testTimeout = sweep || name === 'bench' ? HOUR_MS : 240_000;
  return { extends: true, test: { name, include, testTimeout, provide: { sweep }, ...more } };
}

function inChrome(name: string, include: string[], sweep: boolean): TestProjectInlineConfiguration {
  const provider = playwright({ launchOptions: launchOptions() });
  return {
    ...project(name, include, sweep, {
      browser: {
        enabled: true,
        headless: true,
        screenshotFailures: false,
        provider,
        instances: [{ browser: 'chromium' }],
      },
    }),
    server: { fs: { allow: [import.meta.dirname, dataFolder] } },
    // Found late, a dependency would reload the page in the middle of a test.
    optimizeDeps: { entries: ['src/index.ts', ...include], rolldownOptions: { plugins: [olderBvhForPeer] } },
  };
}

const projects = (sweep: boolean) => [
  {
    ...project('unit', ['test/{unit,both}/**/*.test.ts'], sweep, { setupFiles: ['src/node/index.ts'] }),
    plugins: [importsAsConstants],
  },
  inChrome('gpu', ['test/{gpu,both}/**/*.test.ts'], sweep),
  project('e2e', ['test/e2e/**/*.test.ts'], sweep, { globalSetup: ['test/e2e/build.ts'] }),
  inChrome('bench', ['test/bench/**/*.bench.ts'], sweep),
];

export default defineConfig(({ mode }) => ({
  // The built site works from any path.
  base: './',
  plugins: [scriptPlugin(), dracoWithoutNode, wgslWithoutComments],
  build: mode === 'library' ? library : site,
  test: {
    // A software adapter takes every core, and a benchmark must have the machine to itself.
    fileParallelism: false,
    // Files then share their device, and so its compiled kernels.
    isolate: false,
    hookTimeout: 240_000,
    provide: {
      root: import.meta.dirname,
      dataFolder: existsSync(dataFolder) ? dataFolder : null,
      dataRequired: process.env.CI === 'true',
      benchTuning: process.env.CELLWALK_BENCH,
    },
    projects: process.env.VITEST ? projects(mode === 'sweep') : [],
  },
}));
