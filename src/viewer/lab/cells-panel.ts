// Draws the cells of one level of the acceleration structure over the picture, for the Inspect tab.
import { formatCount } from '../../core/format.js';
import { clamp } from '../../core/math/scalar.js';
import { addScaled, length, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Task } from '../../core/task.js';
import type { Plane } from '../../cpu/inspect/plane-cuts.js';
import { byId, contextOf, element, onClick, paint } from '../dom.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';
import { slice, tracePolygon, wireFrames, type CellView, type CutCell } from './cell-drawing.js';
import { CASING, CELL_COLORS, DIVIDED_FILL, fillFor, FILLS, legendItems } from './colors.js';
import { compiledOf, latestTask } from './latest.js';

/** A larger depth image than this does not make the lines look better. */
const MAX_DEPTH_PIXELS = 500_000;
const SLIDER_STEPS = 1000;

/** The RGBA bytes of each `INK`, as one word. */
const INK_WORDS = new Uint32Array(
  Uint8Array.from(
    ['#00000000', `${CASING}b0`, `${CELL_COLORS.top}ff`, `${CELL_COLORS.instance}ff`].flatMap((color) =>
      [1, 3, 5, 7].map((at) => parseInt(color.slice(at, at + 2), 16)),
    ),
  ).buffer,
);

const unitVector = (axis: number): Vec3 => [+(axis % 3 === 0), +(axis % 3 === 1), +(axis % 3 === 2)];

function paintSlice(canvas: HTMLCanvasElement, { width, height }: CellView, cells: CutCell[]): void {
  [canvas.width, canvas.height] = [width, height];
  const context = contextOf(canvas);
  const fills = new Map<string, Path2D>();
  const outlines = { top: new Path2D(), instance: new Path2D() };
  for (const { polygon, count, isInInstance } of cells) {
    const fill = fills.get(fillFor(count)) ?? new Path2D();
    fills.set(fillFor(count), fill);
    for (const path of [fill, outlines[isInInstance ? 'instance' : 'top']]) tracePolygon(path, polygon);
  }
  for (const [color, path] of fills) {
    context.fillStyle = color;
    context.fill(path);
  }
  for (const name of ['top', 'instance'] as const) {
    // Thin lines that are a pixel apart are far quicker to draw than a wide line under a thin one.
    for (const [color, offset] of [[CASING, 1] as const, [CELL_COLORS[name], 0] as const]) {
      context.setTransform(1, 0, 0, 1, offset, offset);
      context.strokeStyle = color;
      context.stroke(outlines[name]);
    }
  }
}

export function setUpCells(state: ViewerState, picture: Picture): void {
  const canvas = byId('cell-lines', HTMLCanvasElement);
  const [toggle, level, instances, slider, position] = [
    'show-cells',
    'level',
    'into-instances',
    'slice-slider',
    'slice-position',
  ].map((id) => byId(id, HTMLInputElement));
  const axisChoice = byId('slice-axis', HTMLSelectElement);
  /** The axis that the slice is perpendicular to, or -1 without a slice. */
  const sliceAxis = () => axisChoice.selectedIndex - 1;
  const nextTask = latestTask();
  let task = nextTask();
  let [isDrawing, isStale] = [false, false];
  let wantedLevel: number | undefined;

  const draw = async (drawing: Task) => {
    const [{ frame }, { active }] = [picture, state];
    if (!toggle.checked || !frame || !active) return;
    const { camera } = frame;
    const view: CellView = {
      world: compiledOf(active).world,
      camera,
      width: Math.max(canvas.clientWidth, frame.width),
      height: Math.max(canvas.clientHeight, frame.height),
      depth: level.valueAsNumber,
      intoInstances: instances.checked,
    };
    const axis = sliceAxis();
    if (axis >= 0) {
      const plane: Plane = {
        origin: camera.lookAt.with(axis, position.valueAsNumber || 0) as Vec3,
        across: unitVector(axis + 1),
        down: unitVector(axis + 2),
      };
      const cells = await drawing.run(slice(view, plane));
      drawing.check();
      paintSlice(canvas, view, cells);
      element('slice-count').textContent =
        `The slice cuts ${formatCount(cells.length)} ${cells.length === 1 ? 'cell' : 'cells'} in view.`;
      return;
    }
    const shrink = Math.min(Math.sqrt(MAX_DEPTH_PIXELS / (frame.width * frame.height)), 1);
    const depthImage = await active.tracer.render({
      width: Math.ceil(shrink * frame.width),
      height: Math.ceil(shrink * frame.height),
      camera: { ...camera, aperture: 0 },
      integrator: 'depth',
      samples: 1,
    });
    const ink = await drawing.run(wireFrames(view, depthImage));
    drawing.check();
    const words = new Uint32Array(ink).map((value) => INK_WORDS[value]);
    paint(canvas, new Uint8ClampedArray(words.buffer), view.width);
  };
  /** The picture does not wait for the lines, so they skip the frames that pass while they are being drawn. */
  const redraw = async () => {
    isStale = true;
    while (isStale && !isDrawing) {
      [isStale, isDrawing] = [false, true];
      canvas.dataset.stage = 'drawing';
      await draw(task).catch(showError);
      canvas.dataset.stage = 'done';
      isDrawing = false;
    }
  };

  /** Returns where the scene starts on the slice's axis, and how far it reaches. */
  const sliceRange = () => {
    const [bounds, axis] = [state.active?.tracer.stats.bounds, Math.max(sliceAxis(), 0)];
    return bounds ? [bounds.min[axis], bounds.max[axis] - bounds.min[axis]] : [0, 0];
  };
  const moveSlice = (value: number) => {
    const [start, extent] = sliceRange();
    // Digits that the slider cannot resolve would only clutter the field.
    position.value = String(+value.toFixed(clamp(4 - Math.floor(Math.log10(extent || 1)), 0, 100)));
    slider.value = String((SLIDER_STEPS * (value - start)) / (extent || 1));
  };
  const centreSlice = () => {
    const [start, extent] = sliceRange();
    moveSlice(clamp(state.active?.camera.lookAt[Math.max(sliceAxis(), 0)] ?? 0, start, start + extent));
  };

  const refresh = () => {
    if (!state.active) return;
    task = nextTask();
    const { tracer } = state.active;
    const isSliced = sliceAxis() >= 0;
    const hasInstances = compiledOf(state.active).world.blases.length > 0;
    level.max = String(tracer.stats.depth);
    // All the leaves are a haze as wire frames, but are what a slice is for.
    level.value = String(wantedLevel ?? (isSliced ? level.max : 4));
    element('level-value').textContent = `${level.value} of ${level.max}`;
    element('instances-field').hidden = !hasInstances;
    element('slice-fields').hidden = !isSliced;
    canvas.hidden = element('cell-legend').hidden = !toggle.checked;
    const lines = [
      { color: CELL_COLORS.top, text: "the scene's cells" },
      { color: CELL_COLORS.instance, text: 'cells inside an instance' },
    ];
    element('cell-legend').replaceChildren(
      ...legendItems([
        ...(hasInstances && instances.checked ? lines : []),
        ...(isSliced ? [...FILLS, DIVIDED_FILL] : []),
      ]),
    );
    const total = toggle.checked && !isSliced ? tracer.cells(level.valueAsNumber, 0).total : undefined;
    element('slice-count').textContent = '';
    element('cell-count').textContent =
      total === undefined
        ? ''
        : `${formatCount(total)} ${total === 1 ? 'cell holds' : 'cells hold'} primitives${hasInstances ? ', not counting those inside instances' : ''}.`;
    void redraw();
  };
  /** Changing how the cells are drawn also turns them on. */
  const onInput = (control: HTMLElement, change?: () => void) =>
    control.addEventListener('input', () => {
      change?.();
      toggle.checked = true;
      refresh();
    });

  picture.overlays.push(() => void redraw());
  toggle.addEventListener('change', refresh);
  onInput(level, () => (wantedLevel = level.valueAsNumber));
  onInput(instances);
  onInput(axisChoice, centreSlice);
  onInput(slider, () => {
    const [start, extent] = sliceRange();
    moveSlice(start + (extent * slider.valueAsNumber) / SLIDER_STEPS);
  });
  onInput(position, () => {
    const [start, extent] = sliceRange();
    slider.value = String((SLIDER_STEPS * (position.valueAsNumber - start)) / (extent || 1));
  });
  onClick('face-slice', () =>
    state.moveCamera((camera) => {
      const axis = sliceAxis();
      const lookAt = camera.lookAt.with(axis, position.valueAsNumber || 0) as Vec3;
      const distance = length(subtract(camera.position, camera.lookAt));
      const side = camera.position[axis] < lookAt[axis] ? -1 : 1;
      // Looking exactly along `up` would leave the camera without a sideways direction.
      const tilt = Math.abs(camera.up[axis]) > 0.9 * length(camera.up) ? 0.02 : 0;
      const from = addScaled(lookAt, unitVector(axis), side * distance);
      return { ...camera, lookAt, position: addScaled(from, unitVector(axis + 1), tilt * distance) };
    }),
  );
  state.on(['document'], centreSlice);
  state.on(['tracer'], refresh);
  refresh();
}
