// Keeps docs/api/ up to date, so that no change to the public API goes unnoticed. `npm run api` rewrites the files.
import { readFileSync } from 'node:fs';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, inject, test } from 'vitest';
import { apiReference } from '../support/api-reference.js';
import { outputOf, workplaceWith } from '../support/command.js';
import { temporaryFolder } from '../support/machine.js';

test.for([
  ['library', 'index'],
  ['three', 'three/index'],
])('the public types of %s match their report, and none depends on zod', async ([name, entry]) => {
  const [root, folder] = [inject('root'), temporaryFolder()];
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: `${root}/package.json`,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: `${root}/dist/types/${entry}.d.ts`,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            target: 'es2022',
            module: 'esnext',
            moduleResolution: 'bundler',
            skipLibCheck: true,
            strict: true,
          },
        },
      },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: folder,
      },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  const report = readFileSync(`${folder}/${name}.api.md`, 'utf8').replace(
    /^ *\/\/ (@public.*|\(.*\))\n/gm,
    '',
  );
  expect(report).not.toContain('zod');
  await expect(report).toMatchFileSnapshot(`../../docs/api/${name}.md`);
});

test('the API reference is up to date, and has a comment for every export, field and method', async () => {
  const { markdown, undocumented } = await apiReference(inject('root'));
  await expect(markdown).toMatchFileSnapshot('../../docs/api/reference.md');
  expect(undocumented).toEqual([]);
});

test('the help of each command matches its report, and has examples', async () => {
  const { cellwalk } = workplaceWith({});
  const commands = [...(await outputOf(cellwalk('--help'))).matchAll(/^ {2}(\w+) \[options\]/gm)].map(
    ([, name]) => `${name} --help`,
  );
  const texts = await Promise.all(['--help', ...commands].map((line) => outputOf(cellwalk(line))));
  for (const text of texts) expect(text).toContain('Examples:\n  cellwalk ');
  await expect(texts.join('\n\n')).toMatchFileSnapshot('../../docs/api/commands.txt');
});
