import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** A folder of src/ may import only from those before it. */
const layers = [
  'core',
  'math',
  'scene',
  'model',
  'import',
  'shapes',
  'accel',
  'compile',
  'appearance',
  'cpu',
  'shading',
  'work',
  'gpu',
  'tracer',
  'compare',
  'viewer',
  'node',
];

const layerRules = layers.map((layer, index) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...layers.slice(index + 1).map((later) => ({
            regex: `^(\\.\\./)+${later}/`,
            message: `${layer}/ comes before ${later}/.`,
          })),
          ...(layer === 'node' ? [] : [{ regex: '^node:', message: 'Only node/ touches Node.' }]),
        ],
      },
    ],
    'no-restricted-globals': [
      'error',
      ...(layer === 'viewer' ? [] : ['document', 'window']),
      ...(layer === 'node' ? [] : ['process', 'Buffer']),
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    files: ['scripts/**'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['docs/examples/**'],
    languageOptions: { globals: { GPUBufferUsage: 'readonly', GPUShaderStage: 'readonly' } },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Such an import would pull in code that is meant to load on demand.
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    },
  },
  layerRules,
);
