// Draws one ray's traversal over the picture.
import type { Affine } from '../../core/math/affine.js';
import { BOX_EDGES, cornersOf } from '../../cpu/inspect/plane-cuts.js';
import type { RecordedStep, RecordedTest } from '../../cpu/inspect/recording.js';
import type { PlacedCell } from '../../cpu/inspect/search.js';
import type { Camera } from '../../scene/camera-schema.js';
import { contextOf } from '../dom.js';
import { projector, type Segment } from '../lines.js';
import { CASING, TRAVERSAL_COLORS as COLORS } from './colors.js';

/** More outlines than this would hide the model, so an even sample is drawn. */
const MAX_TESTS_DRAWN = 600;

function edgesOf(frame: Affine): Segment[] {
  const corners = cornersOf(frame);
  return BOX_EDGES.map(([a, b]) => [corners[a], corners[b]]);
}

function outlineOf({ triangle, frame }: RecordedTest): Segment[] {
  if (triangle) return triangle.vertices.map((vertex, corner, all) => [vertex, all[(corner + 1) % 3]]);
  return frame ? edgesOf(frame) : [];
}

export const kindOfCell = ({ count }: PlacedCell): 'node' | 'empty' | 'leaf' =>
  count === undefined ? 'node' : count === 0 ? 'empty' : 'leaf';

/** Draws the ray and the given steps, and highlights the last of them. */
export function drawTraversal(
  canvas: HTMLCanvasElement,
  camera: Camera,
  ray: Segment,
  steps: readonly RecordedStep[],
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineCap = 'round';
  const project = projector(camera, width, height);
  const stroke = (segments: Segment[], color: string, thickness: number, dashes: number[] = []) => {
    context.beginPath();
    context.setLineDash(dashes);
    for (const [from, to] of segments.map(project).filter((projected) => projected !== undefined)) {
      context.moveTo(from[0], from[1]);
      context.lineTo(to[0] + 0.01, to[1]);
    }
    for (const [style, extra] of [[`${CASING}c0`, 1.4] as const, [color, 0] as const]) {
      [context.strokeStyle, context.lineWidth] = [style, thickness + extra];
      context.stroke();
    }
  };
  const boxes = (cells: PlacedCell[]) => cells.flatMap(({ frame }) => edgesOf(frame));
  const passed = steps.slice(0, -1).flatMap(({ cell }) => cell ?? []);
  const { cell, children } = steps[steps.length - 1];
  const tests = steps.flatMap((step) => step.tests);

  for (const [kind, thickness] of [['node', 0.8] as const, ['empty', 1.1] as const, ['leaf', 1.4] as const])
    stroke(boxes(passed.filter((each) => kindOfCell(each) === kind)), COLORS[kind], thickness);
  const missed = tests.filter(({ t }) => t === undefined);
  const stride = Math.ceil(missed.length / MAX_TESTS_DRAWN);
  stroke(missed.filter((_, index) => index % stride === 0).flatMap(outlineOf), COLORS.missed, 1);
  stroke(boxes(children), COLORS.current, 1, [4, 5]);
  stroke(boxes(cell ? [cell] : []), COLORS.current, 2.2);
  stroke(tests.filter(({ t }) => t !== undefined).flatMap(outlineOf), COLORS.found, 1.6);
  stroke([ray], COLORS.ray, 2);
  stroke([[ray[1], ray[1]]], COLORS.ray, 6);
}
