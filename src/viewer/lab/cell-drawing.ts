// Draws a structure's cells for the picture: as wire frames that surfaces hide, or as the slice that a plane cuts.
import type { Coroutine } from '../../core/task.js';
import { BOX_EDGES, cornersOf, cutBox, touchesPlane, type Plane } from '../../cpu/inspect/plane-cuts.js';
import { searchCells, type CellSearch } from '../../cpu/inspect/search.js';
import type { RenderedImage } from '../../film/settings.js';
import type { World } from '../../geometry/world.js';
import type { Camera } from '../../scene/camera-schema.js';
import { projector } from '../lines.js';
import { Screen } from './screen.js';

export interface CellView extends Pick<CellSearch, 'depth' | 'intoInstances'> {
  world: World;
  camera: Camera;
  width: number;
  height: number;
}

/** What a pixel of the wire frames shows. A larger value covers a smaller one. */
export const INK = { none: 0, casing: 1, top: 2, instance: 3 } as const;

/** Draws every cell that can be seen, however many the structure has. Returns one `INK` per pixel. */
export function* wireFrames(view: CellView, depthImage: RenderedImage): Coroutine<Uint8Array> {
  const { world, camera, width, height } = view;
  const screen = new Screen(camera, width, height, depthImage);
  const project = projector(camera, width, height);
  const ink = new Uint8Array(width * height);
  const drawLine = (ends: ArrayLike<number>, from: number, to: number, value: number) => {
    const [dx, dy, dz] = [
      ends[to] - ends[from],
      ends[to + 1] - ends[from + 1],
      ends[to + 2] - ends[from + 2],
    ];
    const steps = Math.max(Math.ceil(Math.max(Math.abs(dx), Math.abs(dy))), 1);
    // The casing runs along one side of the line.
    const beside = Math.abs(dx) > Math.abs(dy) ? width : 1;
    for (let step = 0; step <= steps; step++) {
      const fraction = step / steps;
      const x = Math.min(ends[from] + fraction * dx, width - 1) | 0;
      const y = Math.min(ends[from + 1] + fraction * dy, height - 1) | 0;
      if (!screen.shows(x, y, ends[from + 2] + fraction * dz)) continue;
      const at = y * width + x;
      ink[at] = Math.max(ink[at], value);
      if (x < width - 1 && ink[at + beside] === INK.none) ink[at + beside] = INK.casing;
    }
  };
  yield* searchCells(world, {
    ...view,
    withEmpty: false,
    judge: (frame) => screen.judge(frame),
    found({ frame, isInInstance }) {
      const value = isInInstance ? INK.instance : INK.top;
      if (screen.isInside) for (const [a, b] of BOX_EDGES) drawLine(screen.corners, 3 * a, 3 * b, value);
      else {
        const corners = cornersOf(frame);
        for (const [a, b] of BOX_EDGES) {
          const ends = project([corners[a], corners[b]]);
          if (ends) drawLine(ends.flat(), 0, 3, value);
        }
      }
    },
  });
  return ink;
}

export interface CutCell {
  /** Its corners, in pixels. */
  polygon: [number, number][];
  count?: number;
  isInInstance: boolean;
}

/** Returns the cells in view that the plane cuts, the empty ones too. No surface hides them. */
export function* slice(view: CellView, plane: Plane): Coroutine<CutCell[]> {
  const screen = new Screen(view.camera, view.width, view.height);
  const cells: CutCell[] = [];
  yield* searchCells(view.world, {
    ...view,
    withEmpty: true,
    judge: (frame) => (touchesPlane(frame, plane) ? screen.judge(frame) : 'skip'),
    found({ frame, count, isInInstance }) {
      const polygon = screen.polygon(cutBox(frame, plane));
      if (polygon.length > 2) cells.push({ polygon, count, isInInstance });
    },
  });
  return cells;
}

export function tracePolygon(path: CanvasPath, polygon: readonly (readonly [number, number])[]): void {
  if (polygon.length === 0) return;
  // Closing a path costs Chrome time in proportion to all its earlier points, so the last edge is drawn instead.
  path.moveTo(...polygon[polygon.length - 1]);
  for (const [x, y] of polygon) path.lineTo(x, y);
}
