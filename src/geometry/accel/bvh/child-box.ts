import { RAY_PADDING } from '../../shapes/ray.js';
import { CHILD } from './layout.js';

/**
 * Returns how far a BVH grows the box at `boxes[from]` on each side.
 *
 * The ray padding at a point p is less than RAY_PADDING × (2 |origin| + 2 |p|). Padding the box by the second
 * term leaves the traversal only the first, which is the same at every node.
 */
export function boxPadding(boxes: Float64Array, from: number): number {
  const low = Math.min(boxes[from], boxes[from + 1], boxes[from + 2]);
  return 2 * RAY_PADDING * Math.max(-low, boxes[from + 3], boxes[from + 4], boxes[from + 5]);
}

/** Copies the box at `boxes[from]` into the child record at word `child`, and pads it. */
export function writeChildBox(nodes: Float32Array, child: number, boxes: Float64Array, from: number): void {
  const padding = boxPadding(boxes, from);
  for (let axis = 0; axis < 3; axis++) {
    nodes[child + CHILD.low + axis] = boxes[from + axis] - padding;
    nodes[child + CHILD.high + axis] = boxes[from + axis + 3] + padding;
  }
}
