// Draws the cells of one level of the acceleration structure over the picture, for the Inspect tab.
import { formatCount } from '../../core/format.js';
import type { CellList } from '../../cpu/inspect/cells.js';
import { byId, element, paint } from '../dom.js';
import { rasterizeBoxes } from '../lines.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';

/** More cells than this blur into a haze, and are too slow to redraw as the camera moves. */
const MAX_CELLS = 40_000;
const LINE_COLOR = [0, 225, 255, 200];
/** A larger depth image than this does not make the lines look better. */
const MAX_DEPTH_PIXELS = 500_000;

export function setUpCells(state: ViewerState, picture: Picture): void {
  const canvas = byId('cell-lines', HTMLCanvasElement);
  const [toggle, level] = [byId('show-cells', HTMLInputElement), byId('level', HTMLInputElement)];
  let list: CellList | undefined;
  let [isDrawing, isStale] = [false, false];
  let wantedLevel = level.valueAsNumber;

  /** Renders a depth image of the frame, and draws the parts of the cells that no surface hides. */
  const draw = async () => {
    const [cells, { frame }, tracer] = [list?.cells, picture, state.active?.tracer];
    if (!cells || !frame || !tracer) return;
    const { camera } = frame;
    const shrink = Math.min(Math.sqrt(MAX_DEPTH_PIXELS / (frame.width * frame.height)), 1);
    const size = { width: Math.ceil(shrink * frame.width), height: Math.ceil(shrink * frame.height) };
    const depth = await tracer.render({
      ...size,
      camera: { ...camera, aperture: 0 },
      integrator: 'depth',
      samples: 1,
    });
    const [width, height] = [
      Math.max(canvas.clientWidth, frame.width),
      Math.max(canvas.clientHeight, frame.height),
    ];
    paint(canvas, rasterizeBoxes(cells, camera, depth, width, height, LINE_COLOR), width);
  };
  /** The picture does not wait for the lines, so they skip the frames that pass while they are being drawn. */
  const redraw = async () => {
    isStale = true;
    while (isStale && !isDrawing) {
      [isStale, isDrawing] = [false, true];
      await draw().catch(showError);
      isDrawing = false;
    }
  };

  const refresh = () => {
    if (!state.active) return;
    const { tracer } = state.active;
    level.max = String(tracer.stats.depth);
    level.value = String(wantedLevel);
    element('level-value').textContent = `${level.value} of ${level.max}`;
    list = toggle.checked ? tracer.cells(level.valueAsNumber, MAX_CELLS) : undefined;
    canvas.hidden = !list;
    const drawn = list && list.total > MAX_CELLS ? `; the first ${formatCount(MAX_CELLS)} are drawn` : '';
    element('cell-count').textContent = list
      ? `${formatCount(list.total)} ${list.total === 1 ? 'cell holds' : 'cells hold'} primitives${drawn}.`
      : '';
    void redraw();
  };

  picture.overlays.push(() => void redraw());
  toggle.addEventListener('change', refresh);
  level.addEventListener('input', () => {
    [wantedLevel, toggle.checked] = [level.valueAsNumber, true];
    refresh();
  });
  state.on(['tracer'], refresh);
  refresh();
}
