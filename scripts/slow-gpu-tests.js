/**
 * These files trace so many rays, or compile so many kernels, that SwiftShader needs minutes for them. `npm test` runs
 * them at most on the CPU back end. `npm run test:stacks` runs them on lavapipe, and the sweep runs them in Chrome.
 */
export const SLOW_GPU_TESTS = [
  ...[
    'convergence',
    'spd-counts',
    'spawning',
    'contains',
    'stage',
    'guides',
    'closest',
    'all-hits',
    'lobes',
    'densities',
    'rooms',
    'panes',
    'many-lights',
    'adaptive',
    'updates',
  ].map((name) => `test/both/${name}.test.ts`),
  'test/gpu/neural-tiles.test.ts',
];
