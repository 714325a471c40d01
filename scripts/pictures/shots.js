// Lists the shots. Each file in pages/ exports those of one page, as an object from a picture's path to the function that
// makes it. The function gets the tools of tools.js, and returns the picture: PNG bytes, or the text of an SVG.
import { readdirSync } from 'node:fs';
import { posix } from 'node:path';

/** Returns `{ page, name, path, make }` for every shot. Names are relative to docs/images/, unless a page exports a `folder`. */
export async function listShots() {
  const shots = [];
  for (const file of readdirSync(new URL('pages', import.meta.url))) {
    const page = posix.parse(file).name;
    const { default: makers, folder = 'docs/images' } = await import(`./pages/${page}.js`);
    for (const [name, make] of Object.entries(makers))
      shots.push({ page, name, path: posix.join(folder, name), make });
  }
  return shots;
}

/** Returns the shots that `words` name, by their page or by their path with or without its extension. No word means all. */
export function chooseShots(shots, words) {
  const chosen = words.flatMap((word) => {
    const named = shots.filter(({ page, name }) => [page, name, name.replace(/\.\w+$/, '')].includes(word));
    if (named.length > 0) return named;
    const pages = [...new Set(shots.map(({ page }) => page))].join(', ');
    throw new Error(`"${word}" is neither a page (${pages}) nor a picture, such as ${shots.at(-1).name}.`);
  });
  return words.length > 0 ? [...new Set(chosen)] : shots;
}
