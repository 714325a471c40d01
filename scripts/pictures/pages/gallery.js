// The thumbnails of the viewer's gallery.
import { readdirSync } from 'node:fs';

export const folder = 'scenes/thumbnails';

export default Object.fromEntries(
  readdirSync('scenes')
    .filter((file) => /^[^.]+\.json$/.test(file))
    .map((file) => [
      file.replace('.json', '.png'),
      ({ render }) => render(`scenes/${file}`, '--size 216x144 --samples 16'),
    ]),
);
