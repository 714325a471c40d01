import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { sceneJsonSchema } from '../../src/scene/schema.js';

const folder = new URL('../../scenes/', import.meta.url);

test('the published schema is current; `npm run schema` writes it anew', async () => {
  await expect(`${JSON.stringify(sceneJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../scenes/scene.schema.json',
  );
});

test('another validator accepts the gallery by it, and refuses faults', () => {
  const accepts = new Ajv({ strict: false }).compile(sceneJsonSchema());
  const names = readdirSync(folder).filter((name) => /(?<!schema)\.json$/.test(name));
  expect(names.filter((name) => accepts(JSON.parse(readFileSync(new URL(name, folder), 'utf8'))))).toEqual(
    names,
  );
  const faults = [
    { type: 'sphere' },
    { type: 'sphere', radius: 1, raduis: 1 },
    { type: 'sphere', radius: 1, center: [0, 0] },
    { type: 'mesh', positions: ['0'] },
  ];
  expect(faults.filter((object) => accepts({ objects: [{ type: 'group', children: [object] }] }))).toEqual(
    [],
  );
});
