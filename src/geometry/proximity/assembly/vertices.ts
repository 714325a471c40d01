// Reads single vertices of a packet, in f64 and relative to the query's point.
import { LINEAR, POINT } from '../memory-layout';
import { queryNumber } from './stack';

/** One coordinate of a vertex. `lane` is the address of the triangle's first word. */
export function local(lane: usize, corner: usize, axis: usize): f64 {
  return f64(load<f32>(lane + 48 * corner + 16 * axis)) - queryNumber(POINT + axis);
}

/** The same coordinate after the piece's matrix has been applied. */
export function placed(lane: usize, corner: usize, axis: usize): f64 {
  return (
    queryNumber(LINEAR + axis) * local(lane, corner, 0) +
    queryNumber(LINEAR + 3 + axis) * local(lane, corner, 1) +
    queryNumber(LINEAR + 6 + axis) * local(lane, corner, 2)
  );
}
