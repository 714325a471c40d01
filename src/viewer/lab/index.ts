// The lab is the Inspect, Compare and Maps tabs. Each fills its own empty section of the page when it is first shown,
// so the first picture waits for none of their code. Inspect also draws on `cell-lines` and `traversal-lines`.
import { onDemand } from '../../core/on-demand.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';
import { onFirstShow, showTab } from '../tabs.js';

/** Returns the function that shows the Inspect tab with the ray through a point of the picture. */
export function setUpLab(state: ViewerState, picture: Picture): (x: number, y: number) => void {
  const inspection = onDemand(async () =>
    (await import('./inspect-panel.js')).setUpInspection(state, picture),
  );
  onFirstShow('inspect', () => void inspection().catch(showError));
  onFirstShow(
    'compare',
    () => void import('./compare-panel.js').then(({ setUpComparison }) => setUpComparison(state), showError),
  );
  onFirstShow(
    'maps',
    () => void import('./maps-panel.js').then(({ setUpMaps }) => setUpMaps(state), showError),
  );
  return (x, y) => {
    showTab('inspect');
    inspection().then((inspect) => inspect(x, y), showError);
  };
}
