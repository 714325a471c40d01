import { clamp } from '../core/math/scalar.js';
import { element } from './dom.js';

/** The share of the window's width that the panels may take, in percent. */
const [LEAST, MOST, KEY_STEP] = [20, 75, 4];

/** Lets the user make the panels wider or narrower, by dragging their edge or with the arrow keys. */
export function setUpSplitter(): void {
  const splitter = element('splitter');
  const share = () => (100 * (innerWidth - element('stage').clientWidth)) / innerWidth;
  const describe = () => splitter.setAttribute('aria-valuenow', share().toFixed(0));
  const resize = (percent: number) => {
    document.body.style.setProperty('--panel-width', `max(320px, ${clamp(percent, LEAST, MOST)}vw)`);
    describe();
  };
  splitter.addEventListener('pointerdown', (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  });
  splitter.addEventListener('pointermove', ({ pointerId, x }) => {
    if (splitter.hasPointerCapture(pointerId)) resize(100 - (100 * x) / innerWidth);
  });
  splitter.addEventListener('keydown', ({ key }) => {
    if (key === 'ArrowLeft' || key === 'ArrowRight')
      resize(share() + (key === 'ArrowLeft' ? KEY_STEP : -KEY_STEP));
  });
  describe();
}
