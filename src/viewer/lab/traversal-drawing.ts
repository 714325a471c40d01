import type { PrimitiveTest, WalkStep } from '../../cpu/inspect/walk.js';
import type { Camera } from '../../scene/camera-schema.js';
import { contextOf } from '../dom.js';
import { edgesOf, projector, type Segment } from '../lines.js';

const COLORS = {
  empty: '#dfe6f0',
  cell: '#5ab0ff',
  current: '#ffd23f',
  missed: '#ff6b9d',
  found: '#3dffa0',
  ray: '#ffffff',
};

function outlineOf({ vertices, bounds }: PrimitiveTest): Segment[] {
  if (vertices) return vertices.map((vertex, corner) => [vertex, vertices[(corner + 1) % 3]]);
  return bounds ? edgesOf(bounds) : [];
}

/** Draws a ray and the given steps of its traversal over the picture, and highlights the last step. */
export function drawTraversal(
  canvas: HTMLCanvasElement,
  camera: Camera,
  ray: Segment,
  steps: readonly WalkStep[],
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = contextOf(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineCap = 'round';
  const project = projector(camera, width, height);
  const stroke = (segments: Segment[], color: string, thickness: number) => {
    context.beginPath();
    for (const [from, to] of segments.flatMap((segment) =>
      [project(segment)].filter((projected) => projected !== undefined),
    )) {
      context.moveTo(from[0], from[1]);
      context.lineTo(to[0] + 0.01, to[1]);
    }
    // A dark outline keeps a line visible on any picture.
    for (const [style, extra] of [['#0007', 1.5] as const, [color, 0] as const]) {
      [context.strokeStyle, context.lineWidth] = [style, thickness + extra];
      context.stroke();
    }
  };
  const cellsOf = (subset: readonly WalkStep[]) => subset.flatMap(({ cell }) => (cell ? edgesOf(cell) : []));
  const testsOf = (subset: readonly WalkStep[], found: boolean) =>
    subset.flatMap(({ tests }) => tests.filter(({ t }) => (t !== undefined) === found).flatMap(outlineOf));

  const [earlier, last] = [steps.slice(0, -1), steps.slice(-1)];
  stroke(cellsOf(earlier.filter(({ tests }) => tests.length === 0)), COLORS.empty, 0.6);
  stroke(cellsOf(earlier.filter(({ tests }) => tests.length > 0)), COLORS.cell, 1.2);
  stroke(testsOf(earlier, false), COLORS.missed, 0.6);
  stroke(cellsOf(last), COLORS.current, 2);
  stroke(testsOf(last, false), COLORS.missed, 1.5);
  stroke(testsOf(steps, true), COLORS.found, 1.5);
  stroke([ray], COLORS.ray, 2);
  stroke([[ray[1], ray[1]]], COLORS.ray, 7);
}
