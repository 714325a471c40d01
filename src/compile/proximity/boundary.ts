// Finds where a mesh is open. Vertices at the same place count as one, so a triangle soup that fits together is closed.
import { centerOf, emptyBox, includePoint, sidesOf } from '../../core/math/box.js';
import { hash } from '../../core/math/random.js';
import { magnitude } from '../../core/math/vec3.js';

/** Returns, for each vertex, the lowest-numbered one with the same three whole-number coordinates. */
export function weld(cells: Int32Array): Uint32Array {
  const count = cells.length / 3;
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 1))).fill(-1);
  const welded = new Uint32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    const x = cells[3 * vertex];
    const y = cells[3 * vertex + 1];
    const z = cells[3 * vertex + 2];
    for (let slot = hash(x ^ hash(y ^ hash(z))); ; slot++) {
      slot &= table.length - 1;
      if (table[slot] < 0) table[slot] = vertex;
      const other = table[slot];
      welded[vertex] = other;
      if (cells[3 * other] === x && cells[3 * other + 1] === y && cells[3 * other + 2] === z) break;
    }
  }
  return welded;
}

/** Welds points that lie within about a ten-millionth of their extent. */
export function weldPoints(points: readonly number[]): Uint32Array {
  const box = emptyBox();
  for (let at = 0; at < points.length; at += 3) includePoint(box, points[at], points[at + 1], points[at + 2]);
  // With a power of two, round coordinates lie in the middle of their cells, where no rounding error can part them.
  const step = 2 ** (Math.ceil(Math.log2(magnitude(sidesOf(box)) || 1)) - 24);
  const origin = centerOf(box).map((value) => Math.round(value / step));
  return weld(Int32Array.from(points, (value, at) => Math.round(value / step) - origin[at % 3]));
}

/** Cancels each edge against one that runs the other way, and joins the rest into paths. `edges` has two vertices per edge. */
export function pathsOf(
  edges: ArrayLike<number>,
  vertexCount: number,
): { vertices: number[]; closed: boolean }[] {
  const leaving = uncancelled(edges, vertexCount);
  // An open path starts where more edges leave than arrive. Once those paths are gone, only loops are left.
  const arriving = new Map<number, number>();
  for (const ends of leaving.values())
    for (const end of ends) arriving.set(end, (arriving.get(end) ?? 0) + 1);
  const openStarts = [...leaving].flatMap(([start, ends]) =>
    ends.slice(arriving.get(start)).map(() => start),
  );
  const paths: ReturnType<typeof pathsOf> = [];
  for (const start of [...openStarts, ...leaving.keys()]) {
    if (leaving.get(start)?.length === 0) continue;
    // A walk that comes back to any of its vertices has closed a loop, so no path passes a vertex twice.
    const path = [start];
    const places = new Map([[start, 0]]);
    for (let next; (next = leaving.get(path[path.length - 1])?.pop()) !== undefined;) {
      const place = places.get(next);
      if (place === undefined) {
        places.set(next, path.push(next) - 1);
        continue;
      }
      const rest = path.splice(place + 1);
      for (const vertex of rest) places.delete(vertex);
      paths.push({ vertices: [next, ...rest], closed: true });
    }
    if (path.length > 1) paths.push({ vertices: path, closed: false });
  }
  return paths;
}

/** The edges of triangles always leave loops, if they leave anything. */
export const boundaryLoops = (edges: ArrayLike<number>, vertexCount: number): number[][] =>
  pathsOf(edges, vertexCount).map(({ vertices }) => vertices);

/** Returns the ends of the edges that nothing cancels, by their starts. */
function uncancelled(edges: ArrayLike<number>, vertexCount: number): Map<number, number[]> {
  // Chain the edges by their lower vertex.
  const latest = new Int32Array(vertexCount).fill(-1);
  const earlier = new Int32Array(edges.length / 2);
  for (let edge = 0; edge < earlier.length; edge++) {
    const lower = Math.min(edges[2 * edge], edges[2 * edge + 1]);
    earlier[edge] = latest[lower];
    latest[lower] = edge;
  }
  const leaving = new Map<number, number[]>();
  const surplus = new Int32Array(vertexCount);
  for (let lower = 0; lower < vertexCount; lower++) {
    for (let edge = latest[lower]; edge >= 0; edge = earlier[edge])
      surplus[edges[2 * edge] + edges[2 * edge + 1] - lower] += Math.sign(
        edges[2 * edge + 1] - edges[2 * edge],
      );
    for (let edge = latest[lower]; edge >= 0; edge = earlier[edge]) {
      const higher = edges[2 * edge] + edges[2 * edge + 1] - lower;
      for (; surplus[higher] !== 0; surplus[higher] -= Math.sign(surplus[higher])) {
        const [from, to] = surplus[higher] > 0 ? [lower, higher] : [higher, lower];
        if (!leaving.get(from)?.push(to)) leaving.set(from, [to]);
      }
    }
  }
  return leaving;
}

/** Returns one vertex of each connected set of edges. */
export function componentsOf(edges: ArrayLike<number>, vertexCount: number): number[] {
  const parents = new Int32Array(vertexCount).fill(-1);
  const rootOf = (start: number) => {
    let vertex = start;
    if (parents[vertex] < 0) parents[vertex] = vertex;
    while (parents[vertex] !== vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (let at = 0; at < edges.length; at += 2) {
    const root = rootOf(edges[at]);
    parents[rootOf(edges[at + 1])] = root;
  }
  const roots: number[] = [];
  for (let vertex = 0; vertex < vertexCount; vertex++) if (parents[vertex] === vertex) roots.push(vertex);
  return roots;
}
