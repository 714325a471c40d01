// Tessellates bicubic patches and NURBS surfaces without cracks. The surface is first converted to Bézier
// patches.
//
// How an edge of a patch is divided depends only on the edge's own curve, so two patches that share the edge
// agree without knowing of each other. The interior is a grid of quads, and a rim of triangles stitches it to
// the four edges.
import { cross, length, magnitude, normalize, subtract, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import type { ObjectOfType } from '../../scene/object-schema.js';
import { directionsOf, runsAlongRows } from '../../scene/spline-rules.js';
import {
  evaluateCurve,
  flatnessBounds,
  lerpPoints,
  splitNet,
  splitUntilFlat,
  tangentAt,
  tangentPair,
  toCartesian,
  toHomogeneous,
  transposed,
  type ControlNet,
} from './bezier.js';
import {
  checkTriangleCount,
  DEFAULT_TOLERANCE,
  MeshBuilder,
  sizeOfPoints,
  toleranceFor,
  type Tessellation,
} from './mesh-builder.js';
import { cubicSpline, nurbsSpline, type Spline } from './splines.js';

/** Returns the net in four orientations, whose first rows are the edges u = 0, u = 1, v = 0 and v = 1. */
function sidesOfNet(net: ControlNet): ControlNet[] {
  const columns = transposed(net);
  return [net, net.toReversed(), columns, columns.toReversed()];
}

/** An upper bound on the distance between the patch and a triangle whose corners lie on it. */
const errorOf = (net: ControlNet): number => {
  const { uu, uv, vv } = flatnessBounds(net);
  return uu + 2 * uv + vv;
};

const ascending = (values: number[]) => [...new Set(values)].sort((a, b) => a - b);

/** Returns values of v that make every quad flat enough, provided that u is divided in the same way. */
function gridLines(net: ControlNet, tolerance: number): number[] {
  const whole = flatnessBounds(net);
  // The mixed term is divided between the two directions according to how much each one bends.
  const mixedWeight = Math.sqrt((whole.vv + whole.uv) / (whole.uu + whole.uv)) || 0;
  return splitUntilFlat(net, ({ from, to, net: strip }) => {
    const { uv, vv } = flatnessBounds(strip);
    return vv + (uv > 0 ? mixedWeight * uv * (to - from) : 0) <= tolerance / 2;
  }).map(({ to }) => to);
}

interface DividedEdge {
  /** The edge's vertices, keyed by parameter. It is undefined for an edge that collapses to a point. */
  vertices?: Map<number, Vec3>;
  /** The maximum width of the rim along this edge, in parameter space. */
  width: number;
}

/** Divides the edge that is the net's first row. */
function divideEdge(
  net: ControlNet,
  edgeTolerance: number | undefined,
  tolerance: number,
  size: number,
): DividedEdge {
  const points = net[0].map(toCartesian);
  const edgeSize = sizeOfPoints(points);
  const roundoff = 1e-13 * (size + magnitude(points[0]));
  if (edgeSize <= roundoff) return { width: 1 };
  const allowed = Math.max(edgeTolerance ?? DEFAULT_TOLERANCE * edgeSize, roundoff);
  const strips = splitUntilFlat(net, (strip) => errorOf([strip.net[0]]) <= allowed / 2);
  const widthOf = (part: ControlNet, width: number): number =>
    width < 1e-6 || errorOf(part) <= tolerance ? width : widthOf(splitNet(part)[0], width / 2);
  const vertices = new Map(strips.map(({ from, net: [edge] }) => [from, toCartesian(edge[0])]));
  return {
    vertices: vertices.set(1, points[points.length - 1]),
    width: strips.reduce((minimum, strip) => Math.min(minimum, widthOf(transposed(strip.net), 1)), 1),
  };
}

/** Returns a function from v to the point and the normal at (u, v). */
function samplerAt(net: ControlNet, u: number, size: number, nudge = 1e-6): (v: number) => [Vec3, Vec3] {
  const [before, after] = transposed(transposed(net).map((column) => tangentPair(column, u)));
  const along = before.map((entry, index) => lerpPoints(entry, after[index], u));
  return (v) => {
    const normal = cross(
      subtract(toCartesian(evaluateCurve(after, v)), toCartesian(evaluateCurve(before, v))),
      tangentAt(along, v),
    );
    const point = toCartesian(evaluateCurve(along, v));
    if (length(normal) > 1e-10 * size * size || nudge > 0.1) return [point, normalize(normal, [0, 0, 0])];
    // At a pole a derivative vanishes, so take the normal from slightly inside the patch.
    const inwards = (t: number) => t + (t < 0.5 ? nudge : -nudge);
    return [point, samplerAt(net, inwards(u), size, 30 * nudge)(inwards(v))[1]];
  };
}

/** One Bézier patch of a surface. */
interface BezierPatch {
  net: ControlNet;
  face: number;
  /**
   * The tolerance of each edge. Where it is undefined, it follows from the edge's own size, so that another
   * object with the same edge divides it in the same way.
   */
  edgeTolerances: (number | undefined)[];
  uvAt(u: number, v: number): number[];
}

function* addPatch(mesh: MeshBuilder, patch: BezierPatch, tolerance: number): Generator<void> {
  const { net, face } = patch;
  const size = sizeOfPoints(net.flat().map(toCartesian));
  if (size === 0) return;
  // Divide the edges, and choose the interior's grid lines. They include the parameters of the edges' vertices.
  const nets = sidesOfNet(net);
  const sides = nets.map((oriented, side) =>
    divideEdge(oriented, patch.edgeTolerances[side], tolerance, size),
  );
  const [us, vs] = [0, 2].map((side) => {
    const edgeParameters = [sides[2 - side], sides[3 - side]].flatMap((crossing) => [
      ...(crossing.vertices?.keys() ?? []),
    ]);
    const lines = ascending([0, 0.5, ...gridLines(nets[2 - side], tolerance), ...edgeParameters]);
    const rims = [
      Math.min(sides[side].width, lines[1]),
      Math.max(1 - sides[side + 1].width, lines[lines.length - 2]),
    ];
    return ascending([...lines, ...rims]).slice(1, -1);
  });
  checkTriangleCount(2 * us.length * vs.length);

  // Tessellate the interior.
  const grid: number[][] = [];
  for (const u of us) {
    const sample = samplerAt(net, u, size);
    grid.push(vs.map((v) => mesh.vertex(...sample(v), patch.uvAt(u, v))));
    yield;
  }
  mesh.quadGrid(grid, face);

  // Stitch each edge to the nearest row or column of the grid, with a fan of triangles around each edge vertex.
  sides.forEach(({ vertices }, side) => {
    const lines = side < 2 ? vs : us;
    const inner = (side < 2 ? grid : transposed(grid))[side % 2 ? (side < 2 ? us : vs).length - 1 : 0];
    const outer = [
      ...(vertices ?? [0, ...lines, 1].map((t) => [t, toCartesian(nets[side][0][0])] as const)),
    ].map(([t, point]) => {
      const [u, v] = side < 2 ? [side, t] : [t, side - 2];
      return { t, vertex: mesh.vertex(point, samplerAt(net, u, size)(v)[1], patch.uvAt(u, v)) };
    });
    const add = (a: number, b: number, c: number) =>
      side === 0 || side === 3 ? mesh.triangle(a, b, c, face) : mesh.triangle(a, c, b, face);
    let line = 0;
    const fan = (apex: number, until: number) => {
      for (; line + 1 < lines.length && lines[line + 1] <= until; line++)
        add(apex, inner[line], inner[line + 1]);
    };
    for (let stop = 1; stop < outer.length; stop++) {
      const [from, to] = [outer[stop - 1], outer[stop]];
      fan(from.vertex, (from.t + to.t) / 2);
      add(from.vertex, inner[line], to.vertex);
      fan(to.vertex, to.t);
    }
  });
}

/** Returns the surface's control net, and its splines in u and v. */
function controlsOf(object: ObjectOfType<'patch' | 'nurbs'>): [ControlNet, Spline, Spline] {
  const weights = object.type === 'nurbs' ? object.weights?.flat() : undefined;
  const rows = object.points.map((row, i) =>
    row.map((point, j) => toHomogeneous(point, weights?.[i * row.length + j])),
  );
  if (object.type === 'patch')
    return [rows, cubicSpline(object.basis, rows.length), cubicSpline(object.basis, rows[0].length)];
  const net = runsAlongRows(object) ? transposed(rows) : rows;
  const [u, v] = directionsOf(object);
  return [net, nurbsSpline(net.length, u), nurbsSpline(net[0].length, v)];
}

/** The face that a hit reports is the index of its Bézier patch, counted row by row. */
export function* tessellatePatch(object: ObjectOfType<'patch' | 'nurbs'>): Coroutine<Tessellation> {
  const [controls, uSpline, vSpline] = controlsOf(object);
  // Convert the rows to Bézier segments, and then the columns. `nets[i][j]` is patch i in u and j in v.
  const nets = transposed(
    transposed(controls.map((row) => vSpline.segmentsOf(row))).map((band) =>
      transposed(transposed(band).map((column) => uSpline.segmentsOf(column))).map((columns) =>
        transposed(columns),
      ),
    ),
  );
  const tolerance = toleranceFor(object.tolerance, sizeOfPoints(nets.flat(3).map(toCartesian)));
  const surfaceParameter = ({ breaks }: Spline, patch: number, t: number) =>
    (1 - t) * breaks[patch] + t * breaks[patch + 1];
  const mesh = new MeshBuilder();
  for (const [i, row] of nets.entries()) {
    for (const [j, net] of row.entries()) {
      const face = i * row.length + j;
      const onBoundary = [i === 0, i === nets.length - 1, j === 0, j === row.length - 1];
      const edgeTolerances = onBoundary.map((isBoundary) => (isBoundary ? object.tolerance : tolerance));
      const uvAt = (u: number, v: number) => [
        surfaceParameter(uSpline, i, u),
        surfaceParameter(vSpline, j, v),
      ];
      const steps = addPatch(mesh, { net, face, edgeTolerances, uvAt }, tolerance);
      while (!steps.next().done) yield face / (nets.length * row.length);
    }
  }
  return mesh.finish();
}
