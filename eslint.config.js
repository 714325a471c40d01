import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** A folder of src/ may import only from the levels before its own. docs/architecture.md describes each folder. */
const levels = [
  ['core'],
  ['scene', 'geometry'],
  ['io', 'compile', 'film'],
  ['cpu', 'gpu'],
  ['tracer'],
  ['viewer', 'node', 'three'],
];

/** The rules for the files that lie `depth` directories below src/. Only an import that climbs that far leaves the folder. */
function rulesFor(folder, level, depth) {
  const forbidden = levels
    .slice(level)
    .flat()
    .filter((other) => other !== folder)
    .map((other) => `${other}/`);
  // The library's entry point imports from the tracer, so only the last level may use it.
  if (level < levels.length - 1) forbidden.push('index\\.js');
  const regex = `^(\\.\\./){${depth}}(${forbidden.join('|')})`;
  const message = `${folder}/ is on level ${level + 1}, and may import only from lower levels.`;
  const nodeModules = folder === 'node' ? [] : [{ regex: '^node:', message: 'Only node/ may use Node.' }];
  // three.js is an optional peer dependency, so the rest of the package must load without it.
  const threeModules =
    folder === 'three' ? [] : [{ regex: '^three$', message: 'Only three/ may use three.js.' }];
  return {
    files: [`src/${folder}/${'*/'.repeat(depth - 1)}*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }, ...nodeModules, ...threeModules] }],
      // The rule above does not look at `import()`.
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2f')}/]`, message },
      ],
      'no-restricted-globals': [
        'error',
        ...(folder === 'viewer' ? [] : ['document', 'window']),
        ...(folder === 'node' ? [] : ['process', 'Buffer']),
      ],
    },
  };
}

const layerRules = levels.flatMap((folders, level) =>
  folders.flatMap((folder) => [1, 2, 3, 4].map((depth) => rulesFor(folder, level, depth))),
);

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    files: ['scripts/**', 'test/stacks/**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['docs/examples/*.js'],
    languageOptions: { globals: { document: 'readonly', requestAnimationFrame: 'readonly' } },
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
