// The Inspect tab: the cells of the acceleration structure, and one ray's way through them.
import { element } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { setUpCells } from './cells-panel.js';
import markup from './inspect.html?raw';
import './lab.css';
import { setUpTraversal } from './traversal-panel.js';

/** Returns the function that inspects the ray through a point of the picture. */
export function setUpInspection(state: ViewerState, picture: Picture): (x: number, y: number) => void {
  element('panel-inspect').innerHTML = markup;
  setUpCells(state, picture);
  return setUpTraversal(state, picture);
}
