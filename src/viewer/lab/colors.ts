// The colours of the inspector's drawings, and their legends. None is white or grey, which most models are.
import { h } from '../dom.js';

/** Every line over the picture has an edge of this colour, so that it shows on any model. */
export const CASING = '#0b1020';

export const TRAVERSAL_COLORS = {
  ray: '#ff5a1f',
  current: '#ffd400',
  node: '#a67cff',
  empty: '#00d0c0',
  leaf: '#2f8cff',
  missed: '#ff4fb0',
  found: '#35f06a',
};

export const TRAVERSAL_LEGEND: Record<keyof typeof TRAVERSAL_COLORS, string> = {
  ray: 'the ray',
  current: 'this step, with its children dashed',
  node: 'a divided cell that it passed',
  empty: 'an empty cell that it passed',
  leaf: 'a cell with primitives that it passed',
  missed: 'a test with no nearer hit',
  found: 'a hit',
};

export const CELL_COLORS = { top: '#00e1ff', instance: '#ffa31a' };

/** The fills of a slice's cells, by the number of primitives that they list. */
export const FILLS = [
  { upTo: 0, color: '#00000000', text: 'empty' },
  { upTo: 4, color: '#2f8cff66', text: '1 to 4 primitives' },
  { upTo: 16, color: '#35f06a66', text: '5 to 16' },
  { upTo: 64, color: '#ffd40080', text: '17 to 64' },
  { upTo: Infinity, color: '#ff2a2a99', text: 'more' },
];
export const DIVIDED_FILL = { color: '#a67cff55', text: 'divided further' };

export const fillFor = (count: number | undefined): string =>
  (FILLS.find(({ upTo }) => count !== undefined && count <= upTo) ?? DIVIDED_FILL).color;

export const legendItems = (keys: { color: string; text: string }[]): HTMLElement[] =>
  keys.map(({ color, text }) => h('li', {}, h('i', { style: `background:${color}` }), text));
