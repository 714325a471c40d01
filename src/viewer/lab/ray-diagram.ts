// Draws a traversal as a textbook does: flat, in the upright plane that holds the ray. Cells become rectangles there,
// and the ray passes through exactly those that it visits.
import type { Affine } from '../../core/math/affine.js';
import {
  addScaled,
  dot,
  length,
  normalize,
  perpendiculars,
  scale,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { coordinatesIn, cutBox, reachAlong, touchesPlane, type Plane } from '../../cpu/inspect/plane-cuts.js';
import type { RecordedStep } from '../../cpu/inspect/recording.js';
import { searchCells, type PlacedCell } from '../../cpu/inspect/search.js';
import type { World } from '../../geometry/world.js';
import { contextOf, h } from '../dom.js';
import type { Segment } from '../lines.js';
import { tracePolygon } from './cell-drawing.js';
import { CASING, TRAVERSAL_COLORS as COLORS } from './colors.js';
import { kindOfCell } from './traversal-drawing.js';

/** A diagram's size in its own pixels, which are about half a CSS pixel. */
export const DIAGRAM = { width: 480, height: 300 };
export const DIAGRAM_COLORS = { ground: '#121826', cells: '#46536e', surface: '#f2f4f8' };
/** The share of a diagram that the ray's path takes. */
const FILL = 0.72;

/** Returns the plane of a diagram, with one pixel as its unit. `zoom` magnifies it about the end of the path. */
export function diagramPlane([from, to]: Segment, cameraUp: Vec3, zoom: number): Plane {
  const sizes = cameraUp.map(Math.abs);
  const axis = sizes.indexOf(Math.max(...sizes));
  const up = [0, 0, 0].with(axis, Math.sign(cameraUp[axis])) as Vec3;
  const path = subtract(to, from);
  const level = path.with(axis, 0) as Vec3;
  const forward = normalize(level, perpendiculars(up)[0]);
  const pixel =
    (Math.max(length(level) / DIAGRAM.width, Math.abs(path[axis]) / DIAGRAM.height) || 1) / FILL / zoom;
  const [across, down] = [scale(forward, pixel), scale(up, -pixel)];
  // More room lies beyond the end than before the start, so that what the ray hits can be seen.
  const centre = addScaled(to, path, -0.42 / zoom);
  return {
    origin: addScaled(addScaled(centre, across, -DIAGRAM.width / 2), down, -DIAGRAM.height / 2),
    across,
    down,
  };
}

/** Returns the polygon in pixels. */
const cut = (frame: Affine, plane: Plane) => cutBox(frame, plane).map((point) => coordinatesIn(plane, point));

/** Draws what stays the same from step to step: all the leaves that the plane cuts, and the `surfaces` that it cuts. */
export function* diagramGround(
  world: World,
  plane: Plane,
  surfaces: Uint8Array,
): Coroutine<HTMLCanvasElement> {
  const { width, height } = DIAGRAM;
  const cells = new Path2D();
  yield* searchCells(world, {
    depth: Infinity,
    withEmpty: true,
    intoInstances: true,
    judge(frame) {
      if (!touchesPlane(frame, plane)) return 'skip';
      const [x, y] = coordinatesIn(plane, frame.origin);
      const [halfWidth, halfHeight] = [plane.across, plane.down].map(
        (axis) => reachAlong(frame, axis) / dot(axis, axis),
      );
      if (x + halfWidth < 0 || x - halfWidth > width || y + halfHeight < 0 || y - halfHeight > height)
        return 'skip';
      return Math.max(halfWidth, halfHeight) < 1.5 ? 'small' : 'open';
    },
    found: ({ frame }) => tracePolygon(cells, cut(frame, plane)),
  });
  const canvas = h('canvas', { width: String(width), height: String(height) });
  const context = contextOf(canvas);
  context.fillStyle = DIAGRAM_COLORS.ground;
  context.fillRect(0, 0, width, height);
  context.strokeStyle = DIAGRAM_COLORS.cells;
  context.stroke(cells);
  context.fillStyle = DIAGRAM_COLORS.surface;
  surfaces.forEach((mark, pixel) => {
    if (mark) context.fillRect((pixel % width) - 0.25, Math.floor(pixel / width) - 0.25, 1.5, 1.5);
  });
  return canvas;
}

/** Draws the given steps over the ground. With `isDone`, the last of them is not highlighted. */
export function drawDiagram(
  canvas: HTMLCanvasElement,
  ground: HTMLCanvasElement,
  plane: Plane,
  [origin, end]: Segment,
  steps: readonly RecordedStep[],
  isDone: boolean,
): void {
  const context = contextOf(canvas);
  context.drawImage(ground, 0, 0);
  const drawCell = ({ frame }: PlacedCell, color: string, lineWidth: number, opacity = '00') => {
    context.beginPath();
    tracePolygon(context, cut(frame, plane));
    Object.assign(context, { fillStyle: color + opacity, strokeStyle: color, lineWidth, lineCap: 'square' });
    context.fill();
    context.stroke();
  };
  const drawDot = (point: Vec3, color: string, radius: number) => {
    context.beginPath();
    context.arc(...coordinatesIn(plane, point), radius, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: color, strokeStyle: CASING, lineWidth: 1 });
    context.fill();
    context.stroke();
  };

  for (const { cell } of steps) {
    const kind = cell && kindOfCell(cell);
    if (cell && kind) drawCell(cell, COLORS[kind], 1.5, kind === 'node' ? '00' : '55');
  }
  const tests = steps.flatMap((step) => step.tests);
  // A tested primitive may lie beside the plane, so a dot marks where its centre is.
  for (const { frame, t } of tests) if (frame && t === undefined) drawDot(frame.origin, COLORS.missed, 3.5);
  context.beginPath();
  context.moveTo(...coordinatesIn(plane, origin));
  context.lineTo(...coordinatesIn(plane, end));
  Object.assign(context, { strokeStyle: COLORS.ray, lineWidth: 2.5 });
  context.stroke();
  const { cell, children } = steps[steps.length - 1];
  if (cell && !isDone) {
    context.setLineDash([5, 7]);
    for (const child of children) drawCell(child, COLORS.current, 1.5);
    context.setLineDash([]);
    drawCell(cell, COLORS.current, 3.5, '22');
  }
  const direction = normalize(subtract(end, origin));
  for (const { t } of tests) if (t !== undefined) drawDot(addScaled(origin, direction, t), COLORS.found, 6);
}
