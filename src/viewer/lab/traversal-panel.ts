// Shows one ray's hit in the Inspect tab, and lets the user step through its traversal cell by cell.
import { formatCount } from '../../core/format.js';
import { boundsOf, emptyBox, includePoint } from '../../core/math/box.js';
import { addScaled, length, midpoint, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { PrimitiveTest, WalkStep } from '../../cpu/inspect/walk.js';
import { framingCamera } from '../../film/camera.js';
import { byId, element, fillDefinitionList, h, onClick } from '../dom.js';
import type { Segment } from '../lines.js';
import { orbit, zoom } from '../../tracer/view/orbit.js';
import type { Picture } from '../picture.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { showError } from '../status.js';
import { drawTraversal } from './traversal-drawing.js';

/** The limit on tests listed and drawn per step. Brute force tests every primitive in one step. */
const MAX_TESTS_SHOWN = 200;
const SIDE_VIEW_MARGIN = 2;

const formatDistance = (value: number) => String(Number(value.toPrecision(6)));

/** Returns the function that inspects the ray through a point of the picture. */
export function setUpTraversal(state: ViewerState, picture: Picture): (x: number, y: number) => void {
  const canvas = byId('traversal-lines', HTMLCanvasElement);
  const slider = byId('step', HTMLInputElement);
  let ray: { origin: Vec3; direction: Vec3 } | undefined;
  let traversal: { path: Segment; steps: WalkStep[] } | undefined;

  const nameOf = (object: number) => {
    const source = state.active?.loaded.scene.objects.at(object);
    return source?.name ?? `${source?.type ?? 'object'} ${object}`;
  };
  const draw = (camera = picture.frame?.camera) => {
    canvas.hidden = element('traversal').hidden = !traversal;
    element('traversal-hint').hidden = traversal !== undefined;
    const visibleSteps = traversal?.steps
      .slice(0, slider.valueAsNumber)
      .map((step) => ({ ...step, tests: step.tests.slice(0, MAX_TESTS_SHOWN) }));
    if (traversal && visibleSteps && camera) drawTraversal(canvas, camera, traversal.path, visibleSteps);
  };
  const testItem = ({ shape, object, primitive, t }: PrimitiveTest) =>
    h(
      'li',
      t === undefined ? {} : { class: 'found' },
      `${shape === 'triangle' ? `face ${primitive}` : shape} of ${nameOf(object)}: ${t === undefined ? 'no nearer hit' : `hit at ${formatDistance(t)}`}`,
    );
  const showStep = (number: number) => {
    slider.value = String(number);
    const step = traversal?.steps.at(slider.valueAsNumber - 1);
    const description = step?.cell
      ? `a cell at level ${step.depth}, ${step.tests.length > 0 ? `${formatCount(step.tests.length)} ${step.tests.length === 1 ? 'test' : 'tests'}` : 'no tests'}`
      : 'unbounded shapes, outside the structure';
    element('step-text').textContent = step
      ? `${slider.value} of ${slider.max}: ${description}`
      : 'The ray misses the acceleration structure.';
    element('tests').replaceChildren(...(step?.tests.slice(0, MAX_TESTS_SHOWN).map(testItem) ?? []));
    draw();
  };

  const inspect = async ({ tracer, camera }: ActiveScene) => {
    const requested = ray;
    if (!requested) return;
    const { origin, direction } = requested;
    const rays = Float64Array.of(...origin, 0, ...direction, Infinity);
    const { t, object, primitive, normal, counters } = await tracer.intersect(rays, { counters: true });
    const steps = await tracer.walk(rays);
    if (ray !== requested) return;
    const { bounds } = tracer.stats;
    // A ray that misses is drawn long enough to leave the scene.
    const missLength = bounds
      ? length(subtract(midpoint(bounds.min, bounds.max), origin)) + length(subtract(bounds.max, bounds.min))
      : length(subtract(camera.lookAt, origin));
    traversal = {
      path: [origin, addScaled(origin, direction, object[0] < 0 ? missLength : t[0])],
      steps,
    };
    const found = {
      Object: nameOf(object[0]),
      Face: String(primitive[0]),
      Distance: formatDistance(t[0]),
      Normal: readVec3(normal, 0)
        .map((value) => (Math.round(100 * value) / 100).toFixed(2))
        .join(', '),
    };
    fillDefinitionList(element('hit'), {
      ...(object[0] < 0 ? { Object: 'none', Distance: 'infinite' } : found),
      Steps: formatCount(counters?.steps ?? 0),
      Tests: formatCount(counters?.tests ?? 0),
    });
    slider.max = String(Math.max(traversal.steps.length, 1));
    showStep(traversal.steps.length);
  };
  const clear = () => {
    ray = traversal = undefined;
    draw();
  };

  picture.overlays.push(({ camera }) => draw(camera));
  state.on(['document'], clear);
  state.on(['tracer'], (active) => void inspect(active).catch(showError));
  slider.addEventListener('input', () => showStep(slider.valueAsNumber));
  onClick('step-back', () => showStep(slider.valueAsNumber - 1));
  onClick('step-forward', () => showStep(slider.valueAsNumber + 1));
  onClick('clear-traversal', clear);
  onClick('side-view', () => {
    const box = emptyBox();
    // Only cells with tests are framed, because the empty cells along the ray can be huge.
    const corners =
      traversal?.steps.flatMap(({ cell, tests }) => (cell && tests.length > 0 ? [cell.min, cell.max] : [])) ??
      [];
    for (const point of corners.length > 0 ? corners : (traversal?.path ?? [])) includePoint(box, ...point);
    if (traversal)
      state.moveCamera((camera) =>
        zoom(framingCamera(boundsOf(box), state.aspect, orbit(camera, 1.1, 0.15)), SIDE_VIEW_MARGIN),
      );
  });
  draw();

  return (x, y) => {
    if (!state.active || !picture.view) return;
    ray = picture.view.ray(x, y);
    inspect(state.active).catch(showError);
  };
}
