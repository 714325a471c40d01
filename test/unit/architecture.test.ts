// The lint rule holds the levels between folders. These tests hold the rest of docs/architecture.md's layout.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import { expect, inject, test } from 'vitest';
import { registerAllShapes } from '../../src/geometry/shapes/all-shapes.js';
import { KIND_BITS } from '../../src/geometry/shapes/reference.js';
import * as registry from '../../src/geometry/shapes/registry.js';

const root = inject('root');
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true }).filter((path) => path.endsWith(ending));

/** Returns the files along one cycle of `graph`, or undefined if it has none. */
function findCycle(graph) {
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (finished.has(file)) return undefined;
    for (const next of graph.get(file) ?? []) {
      const cycle = visit(next, [...path, file]);
      if (cycle) return cycle;
    }
    finished.add(file);
    return undefined;
  };
  return [...graph.keys()].map((file) => visit(file, [])).find(Boolean);
}

test('no source file imports itself by any route, counting types and dynamic imports', () => {
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(join(root, 'src', file), 'utf8'))
      .importedFiles.filter(({ fileName }) => /^\..*\.js$/.test(fileName))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/js$/, 'ts')));
  const graph = new Map(filesIn('src', '.ts').map((file) => [file, importsOf(file)]));
  expect(findCycle(graph)).toBeUndefined();

  graph.get(join('core', 'errors.ts')).push('index.ts');
  expect(findCycle(graph)).toContain('index.ts');
});

test('each WGSL file has the path and name of a TypeScript file', () => {
  const shaders = filesIn('shaders', '.wgsl');
  expect(shaders).not.toEqual([]);
  expect(shaders.filter((path) => !existsSync(join(root, 'src', path.replace(/wgsl$/, 'ts'))))).toEqual([]);
});

test('a reference has enough bits for every kind of shape, and each named kind is that of its shape', () => {
  registerAllShapes();
  expect(registry.KINDS.length).toBeLessThanOrEqual(2 ** KIND_BITS);
  for (const name of ['triangle', 'sphere', 'compound', 'instance', 'implicit'])
    expect(registry.KINDS[registry[`${name.toUpperCase()}_KIND`]].name).toBe(name);
});

test('the lint rule covers every folder of src/, and refuses imports from the same level or a higher one', async () => {
  const eslint = new ESLint({ cwd: root });
  const patternOf = async (file) => {
    const { rules } = await eslint.calculateConfigForFile(join(root, 'src', file));
    return new RegExp(rules['no-restricted-imports'][1].patterns[0].regex);
  };
  for (const file of filesIn('src', '.ts').filter((path) => path !== 'index.ts')) await patternOf(file);
  expect('../gpu/context.js').toMatch(await patternOf('cpu/backend.ts'));
  expect('../../scene/schema.js').toMatch(await patternOf('geometry/shapes/box.ts'));
  expect('../tracer/tracer.js').toMatch(await patternOf('gpu/backend.ts'));
  expect('../geometry/rays.js').not.toMatch(await patternOf('gpu/backend.ts'));
});
