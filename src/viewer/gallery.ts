// The gallery: the scenes in scenes/, which Vite finds at build time.
import { CellwalkError } from '../core/errors.js';
import { unknownWord } from '../core/validation.js';
import type { SceneDocument } from './document.js';
import { element, h } from './dom.js';
import type { ViewerState } from './state.js';
import { showError } from './status.js';

export const DEFAULT_SCENE = 'studio';

/** Keys the results of a glob by file name, without folder or extension. */
const byName = (files: Record<string, string>) =>
  new Map(Object.entries(files).map(([path, value]) => [path.replace(/^.*\/|\.\w+$/g, ''), value]));
const urls = byName(
  import.meta.glob<string>(['../../scenes/*.json', '!**/*.schema.json'], {
    query: '?url&no-inline',
    import: 'default',
    eager: true,
  }),
);
const titles = byName(
  import.meta.glob<string>(['../../scenes/*.json', '!**/*.schema.json'], { import: 'name', eager: true }),
);
const thumbnails = byName(
  import.meta.glob<string>('../../scenes/thumbnails/*.png', {
    query: '?url',
    import: 'default',
    eager: true,
  }),
);

// This import makes the build copy the gallery's textures.
import.meta.glob('../../scenes/textures/*', { query: '?url&no-inline', eager: true });

export function galleryDocument(gallery: string): SceneDocument {
  const source = urls.get(gallery);
  if (source === undefined)
    throw new CellwalkError(
      'invalid-option',
      `link: ${unknownWord('gallery scene', gallery, [...urls.keys()])}`,
    );
  return { source, gallery };
}

export function setUpGallery(state: ViewerState): void {
  for (const name of new Set([DEFAULT_SCENE, ...urls.keys()])) {
    const button = h(
      'button',
      {},
      h('img', { src: thumbnails.get(name) ?? '', alt: '' }),
      h('span', {}, titles.get(name)),
    );
    button.addEventListener('click', () => void state.open(galleryDocument(name)).catch(showError));
    state.on(['document'], ({ document }) =>
      button.setAttribute('aria-current', String(document.gallery === name)),
    );
    element('gallery').append(button);
  }
}
