// The twin of `winding` in ../scalar-search.ts, which explains the method.
import { LINK_COUNT, MOMENT_CENTER, MOMENT_DIPOLE, MOMENT_REACH, MOMENT_SPREAD, NODE_LINKS } from '../layout';
import { DETERMINANT, LINEAR, POINT, STACK, UNEVENNESS } from '../memory-layout';
import { crossingOf, windingOfTriangle } from '../triangle-maths';
import { addressOf, childrenOf, dot, isLeaf, queryLanes, queryNumber } from './stack';
import { local, placed } from './vertices';

function termOf(lane: usize, areCaps: bool): f64 {
  const ax = local(lane, 0, 0);
  const ay = local(lane, 0, 1);
  const az = local(lane, 0, 2);
  const bx = local(lane, 1, 0);
  const by = local(lane, 1, 1);
  const bz = local(lane, 1, 2);
  const cx = local(lane, 2, 0);
  const cy = local(lane, 2, 1);
  const cz = local(lane, 2, 2);
  const crossing = crossingOf(ax, ay, az, bx, by, bz, cx, cy, cz);
  if (!areCaps) return crossing;
  const volume = (bx * cy - by * cx) * az + (cx * ay - cy * ax) * bz + (ax * by - ay * bx) * cz;
  return (
    crossing -
    windingOfTriangle(
      volume * queryNumber(DETERMINANT),
      placed(lane, 0, 0),
      placed(lane, 0, 1),
      placed(lane, 0, 2),
      placed(lane, 1, 0),
      placed(lane, 1, 1),
      placed(lane, 1, 2),
      placed(lane, 2, 0),
      placed(lane, 2, 1),
      placed(lane, 2, 2),
    )
  );
}

/** Multiplies a vector by the row of the piece's matrix that starts at `first`, or by a column. */
function times(first: usize, step: usize, x: v128, y: v128, z: v128): v128 {
  const at = LINEAR + first;
  return dot(queryLanes(at), queryLanes(at + step), queryLanes(at + 2 * step), x, y, z);
}

function rowsTimes(rows: usize, x: v128, y: v128, z: v128): v128 {
  return dot(v128.load(rows), v128.load(rows, 16), v128.load(rows, 32), x, y, z);
}

/** Returns the solid angle of each child from its moments. (x, y, z) leads from the point to their centre. */
function solidAngles(node: usize, x: v128, y: v128, z: v128): v128 {
  const placedX = times(0, 3, x, y, z);
  const placedY = times(1, 3, x, y, z);
  const placedZ = times(2, 3, x, y, z);
  const inverse = f32x4.div(f32x4.splat(1), dot(placedX, placedY, placedZ, placedX, placedY, placedZ));
  const gx = f32x4.mul(times(0, 1, placedX, placedY, placedZ), inverse);
  const gy = f32x4.mul(times(3, 1, placedX, placedY, placedZ), inverse);
  const gz = f32x4.mul(times(6, 1, placedX, placedY, placedZ), inverse);
  const spread = node + 16 * MOMENT_SPREAD;
  const trace = f32x4.add(f32x4.add(v128.load(spread), v128.load(spread, 64)), v128.load(spread, 128));
  const form = dot(
    x,
    y,
    z,
    rowsTimes(spread, gx, gy, gz),
    rowsTimes(spread + 48, gx, gy, gz),
    rowsTimes(spread + 96, gx, gy, gz),
  );
  const dipole = rowsTimes(node + 16 * MOMENT_DIPOLE, x, y, z);
  const sum = f32x4.sub(f32x4.add(dipole, trace), f32x4.mul(f32x4.splat(3), form));
  return f32x4.mul(f32x4.mul(sum, inverse), f32x4.sqrt(inverse));
}

export function winding(tree: usize, areCaps: bool): f64 {
  const px = queryLanes(POINT);
  const py = queryLanes(POINT + 1);
  const pz = queryLanes(POINT + 2);
  let far = f32x4.splat(0);
  let sum = 0.0;
  let top: usize = STACK;
  let link: u32 = 0;
  while (true) {
    const at = addressOf(tree, link);
    if (isLeaf(link)) {
      for (let lane = at; lane < at + 4 * (link & LINK_COUNT); lane += 4) sum += termOf(lane, areCaps);
    } else {
      const coversX = v128.and(f32x4.le(v128.load(at), px), f32x4.ge(v128.load(at, 16), px));
      const coversY = v128.and(f32x4.le(v128.load(at, 32), py), f32x4.ge(v128.load(at, 48), py));
      let isOpened = v128.and(v128.and(coversX, coversY), f32x4.ge(v128.load(at, 80), pz));
      if (areCaps) {
        const x = f32x4.sub(v128.load(at, 16 * MOMENT_CENTER), px);
        const y = f32x4.sub(v128.load(at, 16 * MOMENT_CENTER + 16), py);
        const z = f32x4.sub(v128.load(at, 16 * MOMENT_CENTER + 32), pz);
        const reach = f32x4.mul(v128.load(at, 16 * MOMENT_REACH), queryLanes(UNEVENNESS));
        isOpened = v128.or(isOpened, f32x4.le(dot(x, y, z, x, y, z), f32x4.mul(reach, reach)));
        far = f32x4.add(far, v128.and(solidAngles(at, x, y, z), v128.andnot(childrenOf(at), isOpened)));
      }
      for (let lanes = i32x4.bitmask(v128.and(isOpened, childrenOf(at))); lanes !== 0; lanes &= lanes - 1) {
        store<u32>(top, load<u32>(at + 4 * ctz(lanes), 16 * NODE_LINKS));
        top += 4;
      }
    }
    if (top === STACK) break;
    top -= 4;
    link = load<u32>(top);
  }
  far = f32x4.add(far, f32x4.shuffle(far, far, 1, 0, 3, 2));
  const solidAngle = f64(f32x4.extract_lane(far, 0) + f32x4.extract_lane(far, 2));
  return sum - (solidAngle * queryNumber(DETERMINANT)) / (4 * Math.PI);
}
