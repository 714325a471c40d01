// Finds the triangle of a mesh that is nearest to a point. Four boxes or four triangles are tested at a time, in f32.
import { NODE_LINKS } from '../layout';
import { BEST, LINEAR, POINT, QUERY, STACK, STACK_BOUNDS, WEIGHTS } from '../memory-layout';
import { addressOf, childrenOf, dot, isLeaf, pushSorted, queryLanes, queryNumber } from './stack';

/** The nine numbers of the piece's matrix, each in all four lanes. */
const MATRIX = STACK + 2 * STACK_BOUNDS;

/** The squared distance on one axis from a point to each of four boxes. */
function gapSquared(rows: usize, point: v128): v128 {
  const gap = f32x4.pmax(f32x4.sub(v128.load(rows), point), f32x4.sub(point, v128.load(rows, 16)));
  return f32x4.mul(f32x4.pmax(gap, f32x4.splat(0)), gap);
}

/** Multiplies a vector by one row of the piece's matrix. */
function mapped(row: usize, x: v128, y: v128, z: v128): v128 {
  const at = MATRIX + 16 * row;
  return dot(v128.load(at), v128.load(at, 48), v128.load(at, 96), x, y, z);
}

function minor(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** The squared distance from the origin to the segment from a to a + e. */
function toSegment(ax: v128, ay: v128, az: v128, ex: v128, ey: v128, ez: v128): v128 {
  const along = f32x4.div(dot(ax, ay, az, ex, ey, ez), dot(ex, ey, ez, ex, ey, ez));
  const back = f32x4.pmin(f32x4.splat(0), f32x4.pmax(f32x4.splat(-1), along));
  const x = f32x4.sub(ax, f32x4.mul(back, ex));
  const y = f32x4.sub(ay, f32x4.mul(back, ey));
  const z = f32x4.sub(az, f32x4.mul(back, ez));
  return dot(x, y, z, x, y, z);
}

/** Returns the squared distance to each triangle of a packet. It is always that of a real point, even for a sliver. */
function toTriangles(packet: usize, px: v128, py: v128, pz: v128, isEven: bool): v128 {
  let ax = v128.load(packet);
  let ay = v128.load(packet, 16);
  let az = v128.load(packet, 32);
  let ux = f32x4.sub(v128.load(packet, 48), ax);
  let uy = f32x4.sub(v128.load(packet, 64), ay);
  let uz = f32x4.sub(v128.load(packet, 80), az);
  let vx = f32x4.sub(v128.load(packet, 96), ax);
  let vy = f32x4.sub(v128.load(packet, 112), ay);
  let vz = f32x4.sub(v128.load(packet, 128), az);
  ax = f32x4.sub(ax, px);
  ay = f32x4.sub(ay, py);
  az = f32x4.sub(az, pz);
  if (!isEven) {
    let x = mapped(0, ax, ay, az);
    let y = mapped(1, ax, ay, az);
    az = mapped(2, ax, ay, az);
    ax = x;
    ay = y;
    x = mapped(0, ux, uy, uz);
    y = mapped(1, ux, uy, uz);
    uz = mapped(2, ux, uy, uz);
    ux = x;
    uy = y;
    x = mapped(0, vx, vy, vz);
    y = mapped(1, vx, vy, vz);
    vz = mapped(2, vx, vy, vz);
    vx = x;
    vy = y;
  }
  const edges = f32x4.pmin(
    f32x4.pmin(toSegment(ax, ay, az, ux, uy, uz), toSegment(ax, ay, az, vx, vy, vz)),
    toSegment(
      f32x4.add(ax, ux),
      f32x4.add(ay, uy),
      f32x4.add(az, uz),
      f32x4.sub(vx, ux),
      f32x4.sub(vy, uy),
      f32x4.sub(vz, uz),
    ),
  );

  // The weights of the second and the third vertex at the foot of the perpendicular.
  const nx = minor(uy, vz, uz, vy);
  const ny = minor(uz, vx, ux, vz);
  const nz = minor(ux, vy, uy, vx);
  const inverse = f32x4.div(f32x4.splat(1), dot(nx, ny, nz, nx, ny, nz));
  const mx = minor(ay, nz, az, ny);
  const my = minor(az, nx, ax, nz);
  const mz = minor(ax, ny, ay, nx);
  const b = f32x4.mul(dot(vx, vy, vz, mx, my, mz), inverse);
  const c = f32x4.neg(f32x4.mul(dot(ux, uy, uz, mx, my, mz), inverse));
  const zero = f32x4.splat(0);
  const isInside = v128.and(
    v128.and(f32x4.ge(b, zero), f32x4.ge(c, zero)),
    f32x4.le(f32x4.add(b, c), f32x4.splat(1)),
  );
  const x = f32x4.add(ax, f32x4.add(f32x4.mul(b, ux), f32x4.mul(c, vx)));
  const y = f32x4.add(ay, f32x4.add(f32x4.mul(b, uy), f32x4.mul(c, vy)));
  const z = f32x4.add(az, f32x4.add(f32x4.mul(b, uz), f32x4.mul(c, vz)));
  return f32x4.pmin(edges, v128.bitselect(dot(x, y, z, x, y, z), edges, isInside));
}

/** Returns the word of the tree at which the nearest triangle's lane starts, or 0 if none beats the query's best. */
export function nearest(tree: usize): u32 {
  const px = queryLanes(POINT);
  const py = queryLanes(POINT + 1);
  const pz = queryLanes(POINT + 2);
  const wx = queryLanes(WEIGHTS);
  const wy = queryLanes(WEIGHTS + 1);
  const wz = queryLanes(WEIGHTS + 2);
  // Weights of 1 belong to a matrix that only turns, and so changes no distance.
  const isEven = queryNumber(WEIGHTS) + queryNumber(WEIGHTS + 1) + queryNumber(WEIGHTS + 2) === 3;
  if (!isEven) for (let at: usize = 0; at < 9; at++) v128.store(MATRIX + 16 * at, queryLanes(LINEAR + at));
  let best = queryLanes(BEST);
  let found: usize = tree;
  let top: usize = STACK;
  let link: u32 = 0;
  while (true) {
    const at = addressOf(tree, link);
    if (isLeaf(link)) {
      const squared = toTriangles(at, px, py, pz, isEven);
      if (v128.any_true(f32x4.lt(squared, best))) {
        best = f32x4.pmin(squared, f32x4.shuffle(squared, squared, 1, 0, 3, 2));
        best = f32x4.pmin(best, f32x4.shuffle(best, best, 2, 3, 0, 1));
        found = at + 4 * ctz(i32x4.bitmask(f32x4.eq(squared, best)));
      }
    } else {
      const x = gapSquared(at, px);
      const bounds = f32x4.abs(dot(wx, wy, wz, x, gapSquared(at + 32, py), gapSquared(at + 64, pz)));
      const isWanted = v128.and(f32x4.lt(bounds, best), childrenOf(at));
      const wanted = i32x4.bitmask(isWanted);
      if (wanted !== 0) {
        if ((wanted & (wanted - 1)) === 0) {
          link = load<u32>(at + 4 * ctz(wanted), 16 * NODE_LINKS);
        } else {
          pushSorted(at, bounds, isWanted, top);
          top += 4 * (popcnt(wanted) - 1);
          link = load<u32>(top);
        }
        continue;
      }
    }
    do {
      if (top === STACK) {
        store<f64>(QUERY + 8 * BEST, f32x4.extract_lane(best, 0));
        return u32(found - tree) >>> 2;
      }
      top -= 4;
    } while (load<f32>(top, STACK_BOUNDS) >= f32x4.extract_lane(best, 0));
    link = load<u32>(top);
  }
}
