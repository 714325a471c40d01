// Twin of shaders/accel/grid.wgsl.
import { clamp } from '../../math/scalar.js';
import { NO_HIT } from '../../shapes/ray.js';
import type { LeafTester, Structure, Walker } from '../accelerator.js';

/** The shader keeps the same number of references, in two vec4u. */
const MAILBOX_SIZE = 8;

export function gridWalker(
  { nodes, references, bounds, integers, reals }: Structure,
  leaves: LeafTester,
): Walker {
  const counts = Int32Array.from(integers);
  const size = Float64Array.from(reals);
  const strides = Int32Array.of(1, counts[0], counts[0] * counts[1]);
  const [cellsLeft, jumps] = [new Int32Array(3), new Int32Array(3)];
  const [exits, spacings] = [new Float64Array(3), new Float64Array(3)];
  const mailbox = new Uint32Array(MAILBOX_SIZE);

  return (ray, near, far) => {
    const { origin, direction, inverse } = ray;
    let cell = 0;
    for (let axis = 0; axis < 3; axis++) {
      const index =
        clamp(
          Math.floor((origin[axis] + near * direction[axis] - bounds[axis]) / size[axis]),
          0,
          counts[axis] - 1,
        ) | 0;
      const forward = inverse[axis] > 0;
      cell += index * strides[axis];
      cellsLeft[axis] = forward ? counts[axis] - 1 - index : index;
      jumps[axis] = forward ? strides[axis] : -strides[axis];
      exits[axis] =
        (bounds[axis] + (forward ? index + 1 : index) * size[axis] - origin[axis]) * inverse[axis];
      spacings[axis] = size[axis] * Math.abs(inverse[axis]);
    }
    for (let slot = 0; slot < MAILBOX_SIZE; slot++) mailbox[slot] = NO_HIT;

    for (let oldest = 0; ;) {
      ray.steps++;
      for (let entry = nodes[cell], end = nodes[cell + 1]; entry < end; entry++) {
        const reference = references[entry];
        let known = 0;
        for (let slot = 0; slot < MAILBOX_SIZE; slot++) known |= +(mailbox[slot] === reference);
        if (known) continue;
        mailbox[oldest++ % MAILBOX_SIZE] = reference;
        if (leaves.test(ray, entry, 1)) return;
      }
      const axis = exits[0] <= exits[1] && exits[0] <= exits[2] ? 0 : exits[1] <= exits[2] ? 1 : 2;
      // A hit beyond this cell may yet be beaten in a later one.
      if (ray.t < exits[axis] || far < exits[axis] || cellsLeft[axis]-- === 0) return;
      cell += jumps[axis];
      exits[axis] += spacings[axis];
    }
  };
}
