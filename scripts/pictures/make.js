// Makes the manual's pictures and the gallery's thumbnails with the built package. Name pages or pictures to make only those.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import sharp from 'sharp';
import { chooseShots, listShots } from './shots.js';
import { withTools } from './tools.js';

/** The pictures ship in the package, so they are compressed as far as their text stays sharp. */
const ENCODERS = {
  '.webp': (png) => sharp(png).webp({ quality: 86, smartSubsample: true, effort: 6 }).toBuffer(),
  '.png': (png) => png,
  '.svg': (text) => text,
};

for (const { path, make } of chooseShots(await listShots(), process.argv.slice(2))) {
  const bytes = await ENCODERS[extname(path)](await withTools(make));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  console.log(`${path}: ${Math.ceil(bytes.length / 1000)} kB`);
}
