// Checks that scripts/pictures/ makes every picture of the manual, without making any.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { chooseShots, listShots } from '../../scripts/pictures/shots.js';

const shots = await listShots();
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((path) => posix.join(folder, path.replaceAll('\\', '/')))
    .filter((path) => statSync(path).isFile());
const sorted = (paths) => [...paths].sort();

const shown = ['README.md', ...filesIn('docs').filter((path) => path.endsWith('.md'))].flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/!\[[^\]]*\]\(([^)\s]+)|<img [^>]*src="([^"]+)/g)].map(
    ([, inline, attribute]) => posix.join(posix.dirname(page), inline ?? attribute),
  ),
);

test('each picture in the repository has exactly one shot, and each shot has its picture', () => {
  const stored = [...filesIn('docs/images'), ...filesIn('scenes/thumbnails')];
  expect(sorted(shots.map(({ path }) => path))).toEqual(sorted(stored));
});

test('the manual shows every picture in docs/images/, and none that the script does not make', () => {
  const outsideGallery = shown.filter((path) => !(path.startsWith('scenes/thumbnails/') && existsSync(path)));
  expect(sorted(new Set(outsideGallery))).toEqual(sorted(filesIn('docs/images')));
});

test('a page or a single picture can be named, and an unknown name is refused', () => {
  const namesOf = (...words) => chooseShots(shots, words).map(({ name }) => name);
  expect(namesOf('recipes/sun', 'recipes/sun.webp')).toEqual(['recipes/sun.webp']);
  expect(sorted(namesOf('recipes').map((name) => `docs/images/${name}`))).toEqual(
    sorted(filesIn('docs/images/recipes')),
  );
  expect(namesOf()).toHaveLength(shots.length);
  expect(() => namesOf('recipe')).toThrow(/"recipe" is neither a page \(.*recipes/);
});
