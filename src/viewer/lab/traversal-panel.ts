// Shows one ray's hit in the Inspect tab, and lets the user step through all the structures with it, side by side.
import { formatCount } from '../../core/format.js';
import { boundsOf, emptyBox, includePoint, type Bounds } from '../../core/math/box.js';
import { addScaled, length, normalize, readVec3, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Task } from '../../core/task.js';
import { cutSurfaces } from '../../cpu/inspect/plane-cuts.js';
import { recordRay } from '../../cpu/inspect/recording.js';
import { framingCamera } from '../../film/camera.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { orbit, zoom as zoomCamera } from '../../tracer/view/orbit.js';
import { byId, element, fillDefinitionList, h, onClick } from '../dom.js';
import type { Segment } from '../lines.js';
import type { Picture } from '../picture.js';
import type { ViewerState } from '../state.js';
import { showError } from '../status.js';
import { currentTab, onTabChange } from '../tabs.js';
import { legendItems, TRAVERSAL_COLORS, TRAVERSAL_LEGEND } from './colors.js';
import { LaneCard, testsIn } from './lane-card.js';
import { isQuickToBuild, lanesOf } from './lanes.js';
import { compiledOf, latestTask } from './latest.js';
import { DIAGRAM, DIAGRAM_COLORS, diagramGround, diagramPlane } from './ray-diagram.js';
import { describeStep, describeTest, formatDistance, nameOf } from './step-words.js';
import { drawTraversal } from './traversal-drawing.js';

const MAX_TESTS_LISTED = 20;
const SIDE_VIEW_MARGIN = 1.6;
const PLAY_STEP_MS = 350;

interface Ray {
  origin: Vec3;
  direction: Vec3;
}

/** Returns the part of the ray that matters: from where it enters the scene's bounds to its hit, or to where it leaves. */
function spanOf({ origin, direction }: Ray, t: number, bounds: Bounds | null, fallback: number): Segment {
  let [entry, exit] = bounds ? [0, Infinity] : [0, 0];
  for (let axis = 0; bounds && axis < 3; axis++) {
    const ends = [bounds.min, bounds.max].map(
      (corner) => (corner[axis] - origin[axis]) / (direction[axis] || 1e-30),
    );
    [entry, exit] = [Math.max(entry, Math.min(...ends)), Math.min(exit, Math.max(...ends))];
  }
  const end = t < Infinity ? t : exit > entry ? exit : fallback;
  // A hit right at the bounds would leave nothing to see.
  const start = exit > entry ? Math.max(Math.min(entry, end - (exit - entry) / 3), 0) : 0;
  return [addScaled(origin, direction, start), addScaled(origin, direction, end)];
}

/** Returns the function that inspects the ray through a point of the picture. */
export function setUpTraversal(state: ViewerState, picture: Picture): (x: number, y: number) => void {
  const canvas = byId('traversal-lines', HTMLCanvasElement);
  const [slider, zoom] = [byId('step', HTMLInputElement), byId('diagram-zoom', HTMLInputElement)];
  const [nextWalk, nextDiagrams] = [latestTask(), latestTask()];
  let ray: Ray | undefined;
  let shown:
    { path: Segment; span: Segment; up: Vec3; hit: Record<string, string>; cards: LaneCard[] } | undefined;
  /** The label of the lane that the user chose. Otherwise the picture's own structure is shown in detail. */
  let chosen: string | undefined;
  /** The step that the user went to. Otherwise the end is shown, however many steps the lanes turn out to have. */
  let wantedStep = Infinity;
  let wantsAll = false;
  let player: ReturnType<typeof setInterval> | undefined;

  const chosenCard = () =>
    shown?.cards.find(({ lane, walk }) => lane.label === chosen && walk) ??
    shown?.cards.find(({ lane }) => lane.isInUse);
  const drawOverlay = (camera = picture.frame?.camera) => {
    canvas.hidden = element('traversal').hidden = !shown;
    element('traversal-hint').hidden = shown !== undefined;
    const steps = chosenCard()?.walk?.steps.slice(0, wantedStep + 1);
    if (shown && steps && camera) drawTraversal(canvas, camera, shown.path, steps);
  };
  const show = () => {
    drawOverlay();
    const card = chosenCard();
    if (!shown || !card?.walk) return;
    slider.max = String(Math.max(...shown.cards.map(({ stepCount }) => stepCount)));
    slider.value = String(Math.min(wantedStep, Number(slider.max)));
    for (const each of shown.cards) {
      each.button.setAttribute('aria-pressed', String(each === card));
      each.show(slider.valueAsNumber, shown.path, wantedStep === Infinity);
    }
    const { compiled, steps } = card.walk;
    const number = Math.min(wantedStep, card.stepCount);
    const step = steps[number];
    fillDefinitionList(element('hit'), {
      ...shown.hit,
      Steps: formatCount(card.stepCount),
      Tests: formatCount(testsIn(steps)),
    });
    element('step-text').textContent =
      card.stepCount === 0 && step.testCount === 0
        ? `${card.lane.label}: the ray misses the structure.`
        : `${card.lane.label}, step ${formatCount(number)} of ${formatCount(card.stepCount)}: ${describeStep(compiled, card.lane.accelerator, step)}`;
    const listed = step.tests.filter(({ t }, index) => index < MAX_TESTS_LISTED || t !== undefined);
    element('tests').replaceChildren(
      ...listed.map((test) =>
        h('li', test.t === undefined ? {} : { class: 'found' }, describeTest(compiled, test)),
      ),
      ...(step.testCount > listed.length
        ? [h('li', {}, `and ${formatCount(step.testCount - listed.length)} more`)]
        : []),
    );
  };

  /** Draws the grounds that are missing or are at another zoom. All lanes share one plane, and so the surfaces in it. */
  const drawGrounds = async (task: Task) => {
    const ready = shown?.cards.flatMap((card) => (card.walk ? [{ card, ...card.walk.compiled }] : [])) ?? [];
    if (!shown || ready.length === 0) return;
    element('lanes').ariaBusy = 'true';
    const plane = diagramPlane(shown.span, shown.up, 2 ** zoom.valueAsNumber);
    const { world, scene } = ready.find(({ card }) => card.lane.accelerator.startsWith('bvh')) ?? ready[0];
    const surfaces = await task.run(
      cutSurfaces(world, scene.queryMask ?? ALL_BITS, plane, DIAGRAM.width, DIAGRAM.height),
    );
    for (const { card, world: own } of ready) {
      const ground = await task.run(diagramGround(own, plane, surfaces));
      task.check();
      card.diagram = { ground, plane };
      show();
    }
    if (shown.cards.every(({ walk, button }) => walk ?? button.disabled)) element('lanes').ariaBusy = 'false';
  };

  const inspect = async (isNewRay: boolean) => {
    const [task, { active }] = [nextWalk(), state];
    nextDiagrams();
    if (!ray || !active) return;
    element('lanes').ariaBusy = 'true';
    const { origin, direction } = ray;
    const rays = Float64Array.of(...origin, 0, ...direction, Infinity);
    const { t, object, primitive, normal } = await active.tracer.intersect(rays, { signal: task.signal });
    task.check();
    const { camera } = active;
    const span = spanOf(
      ray,
      t[0],
      active.tracer.stats.bounds,
      2 * length(subtract(camera.lookAt, camera.position)),
    );
    const hit: Record<string, string> =
      object[0] < 0
        ? { Object: 'none', Distance: 'infinite' }
        : {
            Object: nameOf(compiledOf(active), object[0]),
            Face: String(primitive[0]),
            Distance: formatDistance(t[0]),
            Normal: readVec3(normal, 0)
              .map((value) => (Math.round(100 * value) / 100).toFixed(2))
              .join(', '),
          };
    // Edits on another tab must not wait for five more builds.
    const all = currentTab() === 'inspect' && (wantsAll || isQuickToBuild(active));
    const cards = lanesOf(state, active, all).map((lane) => new LaneCard(lane));
    shown = { path: [origin, span[1]], span, up: camera.up, hit, cards };
    element('all-lanes').hidden = all;
    element('lanes').replaceChildren(...cards.map(({ button }) => button));
    if (isNewRay) {
      // The button that took the centre pixel is about to be hidden.
      const hadFocus = document.activeElement === element('centre-ray');
      drawOverlay();
      if (hadFocus) element('play').focus({ preventScroll: true });
      element('traversal').scrollIntoView({ block: 'start' });
    }

    for (const card of cards.toSorted((a, b) => +b.lane.isInUse - +a.lane.isInUse)) {
      card.button.addEventListener('click', () => {
        chosen = card.lane.label;
        show();
      });
      const compiled = await card.lane.load(task);
      task.check();
      if (typeof compiled === 'string') card.fail(compiled);
      else {
        const steps = recordRay(compiled.world, origin, direction, compiled.scene.queryMask ?? ALL_BITS);
        card.walk = { compiled, steps };
      }
      show();
    }
    await drawGrounds(nextDiagrams());
  };
  const refresh = (isNewRay = false) => void inspect(isNewRay).catch(showError);

  const setPlaying = (isPlaying: boolean) => {
    clearInterval(player);
    player = isPlaying ? setInterval(() => goTo(wantedStep + 1), PLAY_STEP_MS) : undefined;
    element('play').textContent = isPlaying ? 'Pause' : 'Play';
    // A screen reader could not keep up with the steps.
    element('step-text').ariaLive = isPlaying ? 'off' : 'polite';
  };
  const goTo = (number: number) => {
    wantedStep = Math.min(Math.max(number, 0), Number(slider.max));
    if (wantedStep === Number(slider.max)) setPlaying(false);
    show();
  };
  const stepTo = (number: number) => {
    setPlaying(false);
    goTo(number);
  };
  const restart = (next: Ray | undefined) => {
    setPlaying(false);
    [ray, wantedStep] = [next, Infinity];
    if (!next) shown = undefined;
    drawOverlay();
    refresh(true);
  };

  element('traversal-legend').replaceChildren(
    ...legendItems([
      ...Object.entries(TRAVERSAL_LEGEND).map(([key, text]) => ({
        color: TRAVERSAL_COLORS[key as keyof typeof TRAVERSAL_LEGEND],
        text,
      })),
      { color: DIAGRAM_COLORS.surface, text: 'surfaces' },
      { color: DIAGRAM_COLORS.cells, text: 'other cells' },
    ]),
  );
  picture.overlays.push(({ camera }) => drawOverlay(camera));
  state.on(['tracer'], () => {
    chosen = undefined;
    refresh();
  });
  state.on(['document'], () => {
    wantsAll = false;
    restart(undefined);
  });
  onTabChange((name) => {
    setPlaying(false);
    if (name === 'inspect' && shown?.cards.length === 1) refresh();
  });
  slider.addEventListener('input', () => stepTo(slider.valueAsNumber));
  zoom.addEventListener('input', () => void drawGrounds(nextDiagrams()).catch(showError));
  onClick('step-back', () => stepTo(slider.valueAsNumber - 1));
  onClick('step-forward', () => stepTo(slider.valueAsNumber + 1));
  onClick('play', () => {
    const isPlaying = player === undefined;
    if (isPlaying && slider.value === slider.max) goTo(0);
    setPlaying(isPlaying);
  });
  onClick('all-lanes', () => {
    wantsAll = true;
    refresh();
  });
  onClick('clear-traversal', () => {
    restart(undefined);
    element('centre-ray').focus();
  });
  onClick('side-view', () => {
    if (!shown) return;
    const box = emptyBox();
    for (const point of shown.span) includePoint(box, ...point);
    state.moveCamera((camera) =>
      zoomCamera(framingCamera(boundsOf(box), state.aspect, orbit(camera, 1.1, 0.15)), SIDE_VIEW_MARGIN),
    );
  });
  const pick = (x: number, y: number) => {
    const picked = picture.view?.ray(x, y);
    if (picked) restart({ origin: picked.origin, direction: normalize(picked.direction) });
  };
  onClick('centre-ray', () =>
    pick(element('viewport').clientWidth / 2, element('viewport').clientHeight / 2),
  );
  drawOverlay();
  return pick;
}
