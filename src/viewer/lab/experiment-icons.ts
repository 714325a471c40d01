// A sketch of each ready experiment, for its button.
import type { EXPERIMENTS } from '../../tracer/compare/experiments.js';
import { h } from '../dom.js';

const CELLS = '<path d="M1 1h48v48H1zM17 1v48M33 1v48M1 17h48M1 33h48" fill="none" stroke="var(--soft)"/>';
const dots = (radius: number, ...places: [number, number][]) =>
  places.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="${radius}" fill="var(--accent)"/>`).join('');

// prettier-ignore
const SKETCHES: Record<keyof typeof EXPERIMENTS, string> = {
  spheres: CELLS + dots(4, [8, 10], [26, 7], [42, 11], [10, 24], [24, 26], [40, 23], [7, 41], [27, 42], [41, 39]),
  stadium: CELLS + dots(1.3, [22, 22], [25, 21], [28, 23], [21, 25], [24, 25], [27, 26], [30, 26], [22, 28], [25, 29], [28, 29]),
  growth: '<path d="M1 1v48h48M1 49L46 3" fill="none" stroke="var(--soft)"/><path d="M2 47Q10 33 48 29" fill="none" stroke="var(--accent)" stroke-width="3"/>',
};

export function experimentIcon(name: keyof typeof EXPERIMENTS): HTMLElement {
  const holder = h('span', { 'aria-hidden': 'true' });
  holder.innerHTML = `<svg viewBox="0 0 50 50" display="block">${SKETCHES[name]}</svg>`;
  return holder;
}
