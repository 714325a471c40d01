// Outlines the selected part in the picture, and gives it three arrows by which it can be dragged.
import { clamp } from '../../core/math/scalar.js';
import { addScaled, dot, length, midpoint, scale, subtract, type Vec3 } from '../../core/math/vec3.js';
import { viewOf } from '../../film/camera.js';
import { byId, contextOf, element } from '../dom.js';
import { edgesOf, projector, type Segment } from '../lines.js';
import type { Picture } from '../picture.js';
import { currentTab } from '../tabs.js';
import type { Editing } from './editing.js';
import { withOffset } from './transform-edits.js';

const AXES: [Vec3, string][] = [
  [[1, 0, 0], '#f0504a'],
  [[0, 1, 0], '#4cc35b'],
  [[0, 0, 1], '#4a90ff'],
];
const OUTLINE = '#ffb020';
/** In CSS pixels: an arrow's length, and how near to it a mouse and a finger must be. */
const [ARROW_LENGTH, MOUSE_REACH, TOUCH_REACH] = [70, 8, 18];

interface Arrow {
  /** The arrow in world space, and its ends in the picture. */
  offset: Vec3;
  ends: Segment;
}

/** Returns how far along an arrow a point of the picture lies, where 1 is its tip, and how far it is from the arrow. */
function placeOn({ ends: [from, to] }: Arrow, x: number, y: number): { along: number; gap: number } {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const along = ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy);
  // The middle of the part stays free for clicks.
  const nearest = clamp(along, 0.3, 1);
  return { along, gap: Math.hypot(x - from[0] - nearest * dx, y - from[1] - nearest * dy) };
}

export function setUpHandles(editing: Editing, picture: Picture): void {
  const [viewport, canvas] = [element('viewport'), byId('selection-lines', HTMLCanvasElement)];
  let arrows: Arrow[] = [];

  const draw = () => {
    const [{ bounds }, camera] = [editing, picture.frame?.camera];
    canvas.hidden = !bounds || currentTab() !== 'edit';
    arrows = [];
    if (canvas.hidden || !bounds || !camera) return;
    const { clientWidth: width, clientHeight: height } = viewport;
    const ratio = Math.max(devicePixelRatio, 1);
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    const [context, project] = [contextOf(canvas), projector(camera, width, height)];
    context.scale(ratio, ratio);
    context.lineCap = context.lineJoin = 'round';
    /** A dark rim keeps a line visible on any colour. */
    const stroke = (segments: Segment[], color: string, thickness: number) => {
      context.beginPath();
      for (const [from, to] of segments) {
        context.moveTo(from[0], from[1]);
        context.lineTo(to[0], to[1]);
      }
      for ([context.strokeStyle, context.lineWidth] of [
        ['#0006', thickness + 2] as const,
        [color, thickness] as const,
      ])
        context.stroke();
    };
    const corners = edgesOf(bounds)
      .flatMap(([a, b]) => [
        [a, b],
        [b, a],
      ])
      .map(([a, b]) => project([a, addScaled(a, subtract(b, a), 0.2)]));
    stroke(
      corners.filter((ends) => ends !== undefined),
      OUTLINE,
      1.5,
    );

    const reach = Math.min(ARROW_LENGTH, height / 6);
    const center = midpoint(bounds.min, bounds.max);
    const { origin, forward, up, isParallel } = viewOf(camera, 1);
    const size =
      ((2 * reach) / height) * length(up) * (isParallel ? 1 : dot(subtract(center, origin), forward));
    for (const [axis, color] of AXES) {
      const ends = project([center, addScaled(center, axis, size)]);
      const shaft = ends && subtract(ends[1], ends[0]);
      const shown = shaft ? Math.hypot(shaft[0], shaft[1]) : 0;
      // An arrow that points at the camera would move the part without bounds.
      if (!ends || !shaft || shown < reach / 5) continue;
      const [back, side] = [
        addScaled(ends[1], shaft, -8 / shown),
        scale([-shaft[1], shaft[0], 0], 5 / shown),
      ];
      stroke([ends, [ends[1], addScaled(back, side, 1)], [ends[1], subtract(back, side)]], color, 2.5);
      arrows.push({ offset: scale(axis, size), ends });
    }
  };
  editing.listeners.push(draw);
  picture.overlays.push(draw);

  const pointOf = ({ x, y }: PointerEvent) => {
    const { left, top } = viewport.getBoundingClientRect();
    return [x - left, y - top] as const;
  };
  const arrowAt = (event: PointerEvent) => {
    const gapTo = (arrow: Arrow) => placeOn(arrow, ...pointOf(event)).gap;
    const nearest = arrows.toSorted((a, b) => gapTo(a) - gapTo(b)).at(0);
    return nearest && gapTo(nearest) < (event.pointerType === 'touch' ? TOUCH_REACH : MOUSE_REACH)
      ? nearest
      : undefined;
  };
  viewport.addEventListener('pointermove', (event) => (viewport.style.cursor = arrowAt(event) ? 'move' : ''));
  const onPress = (press: PointerEvent) => {
    const [arrow, node] = [arrowAt(press), editing.selected];
    if (!arrow || !node || press.button !== 0 || editing.onPoint) return;
    // The camera's controls must not see this press.
    press.stopImmediatePropagation();
    viewport.setPointerCapture(press.pointerId);
    const [start, drag] = [placeOn(arrow, ...pointOf(press)).along, new AbortController()];
    const onMove = (event: PointerEvent) => {
      const offset = scale(arrow.offset, placeOn(arrow, ...pointOf(event)).along - start);
      if (event.pointerId === press.pointerId)
        void editing.change((text) => withOffset(text, node, offset, length(arrow.offset)));
    };
    const end = () => {
      drag.abort();
      editing.endGesture();
    };
    viewport.addEventListener('pointermove', onMove, { signal: drag.signal });
    for (const type of ['pointerup', 'pointercancel'])
      viewport.addEventListener(type, end, { signal: drag.signal });
  };
  viewport.addEventListener('pointerdown', onPress, { capture: true });
}
