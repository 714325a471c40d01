import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { formatValue } from '../../src/viewer/format-json.js';
import { setValue } from '../../src/viewer/edit/json-edits.js';

const TEXT = `// A scene
{
  "lights": [
    { "type": "ambient" }, // fill
    /* key */ { "type": "point", "position": [1, 2, 3] },
    { "type": "spot" } // rim
  ],
  "url": "http://a/b", "empty": {},
  "objects": [{ "type": "mesh", "parts": { "a": { "visible": false } } },], // last
}`;

function parsed(text) {
  const errors = [];
  const value = parse(text, errors, { allowTrailingComma: true });
  expect(errors, text).toEqual([]);
  return value;
}

test('a new value goes on one line, in the layout of its neighbours', () => {
  expect(setValue('{\n  "a": 1 // one\n}', ['b', 'c'], [1, 2])).toBe(
    '{\n  "a": 1, // one\n  "b": { "c": [1, 2] }\n}',
  );
  expect(setValue('{ "a": 1 }', ['lights', 0], { type: 'ambient' })).toBe(
    '{ "a": 1, "lights": [{ "type": "ambient" }] }',
  );
  expect(setValue('{ "a": 1, "a": 2 }', ['a'], 3)).toBe('{ "a": 1, "a": 3 }');
});

test('removing a value takes the objects that it leaves empty', () => {
  const edited = setValue(TEXT, ['objects', 0, 'parts', 'a', 'visible'], undefined);
  expect(edited).toBe(TEXT.replace(', "parts": { "a": { "visible": false } }', ''));
});

test('any value is written as valid JSON', () => {
  fc.assert(
    fc.property(
      fc.jsonValue(),
      (value) => JSON.stringify(JSON.parse(formatValue(value))) === JSON.stringify(value),
    ),
  );
});

test('any series of edits does to the text what it does to the parsed value, and keeps the comments', () => {
  const edit = fc.oneof(
    fc.record({
      key: fc.constantFrom('url', 'empty', 'stage', 'objects'),
      value: fc.constantFrom(undefined, 1, 'x"', [1]),
    }),
    fc.record({ light: fc.nat(3), value: fc.constantFrom(undefined, { type: 'sun' }) }),
  );
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 8 }), (edits) => {
      let text = TEXT;
      const expected = parsed(TEXT);
      for (const { key, light, value } of edits) {
        const index = Math.min(light, expected.lights.length);
        text = setValue(text, key ? [key] : ['lights', index], value);
        if (key) expected[key] = value;
        else expected.lights.splice(index, 1, ...(value ? [value] : []));
        expect(parsed(text)).toEqual(expected);
      }
      for (const comment of ['// A scene', '// fill', '/* key */', '// rim', '// last'])
        expect(text).toContain(comment);
    }),
    { numRuns: 300 },
  );
});
