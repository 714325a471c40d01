// Cuts objects with a plane. Each piece gives directed segments, and those of one object are then joined into loops.
import { pathsOf, weldPoints } from '../../compile/proximity/boundary.js';
import type { Piece } from '../../compile/proximity/pieces.js';
import type { SharedMesh } from '../../compile/proximity/shared-mesh.js';
import type { StandIns } from '../../compile/proximity/stand-ins.js';
import { determinant, transformPoint } from '../../core/math/affine.js';
import { centerOf, sidesOf } from '../../core/math/box.js';
import {
  absolute,
  addScaled,
  cross,
  dot,
  length,
  readVec3,
  subtract,
  type Vec3,
} from '../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../core/task.js';
import { cutRevolved, type LocalPlane } from './section-revolved.js';

export interface Cut {
  loops: { object: number; points: Float64Array; closed: boolean }[];
  length: number;
  area: number;
  tolerance: number;
}

/** `objects` lists the bounded pieces of each object. `normal` must be a unit vector. */
export function* sectionOf(
  objects: Piece[][],
  { point, normal }: { point: Vec3; normal: Vec3 },
  standIns: StandIns,
  wanted: number | undefined,
): Coroutine<Cut> {
  const cut: Cut = { loops: [], length: 0, area: 0, tolerance: 0 };
  const across = (vector: Vec3) => dot(absolute(normal), absolute(vector));
  for (const [done, pieces] of objects.entries()) {
    /** Two points for each segment. */
    const ends: number[] = [];
    for (const piece of pieces) {
      const { form, placement, box } = piece;
      const rounding = 4 * Number.EPSILON * (across(point) + across(placement.origin));
      const reach = across(sidesOf(box)) / 2;
      if (Math.abs(dot(normal, subtract(centerOf(box), point))) > reach + 1e-6 * (reach + across(point)))
        continue;
      const plane: LocalPlane = {
        normal: [dot(normal, placement.x), dot(normal, placement.y), dot(normal, placement.z)],
        offset: dot(normal, subtract(point, placement.origin)),
        rounding,
      };
      const isMirrored = determinant(placement) < 0;
      const emit = (from: Vec3, to: Vec3) =>
        void ends.push(
          ...transformPoint(placement, isMirrored ? to : from),
          ...transformPoint(placement, isMirrored ? from : to),
        );
      if (form.type === 'revolved') {
        const shortfall = cutRevolved(form.profile, plane, placement, emit);
        cut.length += shortfall.length;
        cut.area += shortfall.area;
      } else {
        const { mesh, tolerance } = yield* progressRange(
          done / objects.length,
          done / objects.length,
          standIns.meshOf(piece, wanted),
        );
        if (mesh) cutMesh(mesh, plane, emit);
        cut.tolerance = Math.max(cut.tolerance, tolerance);
      }
      yield done / objects.length;
    }
    for (const { vertices, closed } of ends.length > 0 ? pathsOf(weldPoints(ends), ends.length / 3) : []) {
      const points = withoutStraightPoints(
        vertices.map((vertex) => readVec3(ends, 3 * vertex)),
        closed,
      );
      cut.loops.push({ object: pieces[0].object, points: Float64Array.from(points.flat()), closed });
      for (let at = 0; at < points.length - Number(!closed); at++) {
        const [from, to] = [
          subtract(points[at], points[0]),
          subtract(points[(at + 1) % points.length], points[0]),
        ];
        cut.length += length(subtract(to, from));
        if (closed) cut.area += dot(normal, cross(from, to)) / 2;
      }
    }
  }
  return cut;
}

/** Drops the points at which a path goes straight on, such as where it crosses the diagonal of a flat face. */
function withoutStraightPoints(points: Vec3[], closed: boolean): Vec3[] {
  const corners = points.filter((point, at) => {
    if (!closed && (at === 0 || at === points.length - 1)) return true;
    const before = subtract(point, points[(at + points.length - 1) % points.length]);
    const after = subtract(points[(at + 1) % points.length], point);
    return length(cross(before, after)) >= 1e-12 * dot(before, after);
  });
  return corners.length > 1 ? corners : points;
}

/**
 * A vertex in the plane counts as above it, so every triangle is cut in two points or none. That gives the section just below
 * the plane. The faces that lie in the plane and look down add what is just above it, and shared edges cancel later.
 */
function cutMesh(
  mesh: SharedMesh,
  { normal, offset, rounding }: LocalPlane,
  emit: (from: Vec3, to: Vec3) => void,
): void {
  const { positions, indices } = mesh;
  const heights = new Float64Array(positions.length / 3);
  let isFlat = true;
  for (let vertex = 0; vertex < heights.length; vertex++) {
    const x = normal[0] * positions[3 * vertex];
    const y = normal[1] * positions[3 * vertex + 1];
    const z = normal[2] * positions[3 * vertex + 2];
    const height = x + y + z - offset;
    const isOff = Math.abs(height) > rounding + mesh.rounding * (Math.abs(x) + Math.abs(y) + Math.abs(z));
    heights[vertex] = isOff ? height : 0;
    isFlat &&= !isOff;
  }
  // Both triangles at an edge work out its point from the same end, so they get the same bits.
  const between = (below: number, above: number) =>
    addScaled(
      mesh.vertex(above),
      subtract(mesh.vertex(below), mesh.vertex(above)),
      heights[above] / (heights[above] - heights[below]),
    );
  const faces: Record<'up' | 'down', Vec3[][]> = { up: [], down: [] };
  for (let at = 0; at < indices.length; at += 3) {
    const a = heights[indices[at]];
    const b = heights[indices[at + 1]];
    const c = heights[indices[at + 2]];
    if (a === 0 && b === 0 && c === 0) {
      const corners = [0, 1, 2].map((corner) => mesh.vertex(indices[at + corner]));
      const facing = dot(normal, cross(subtract(corners[1], corners[0]), subtract(corners[2], corners[0])));
      if (facing < 0) faces.down.push(corners.reverse());
      else faces.up.push(corners);
    } else if (a < 0 !== b < 0 || a < 0 !== c < 0) {
      const points: Vec3[] = [];
      for (let corner = 0; corner < 3; corner++) {
        const [from, to] = [indices[at + corner], indices[at + ((corner + 1) % 3)]];
        if (heights[from] >= 0 && heights[to] < 0) points[0] = between(to, from);
        if (heights[from] < 0 && heights[to] >= 0) points[1] = between(from, to);
      }
      emit(points[0], points[1]);
    }
  }
  // A sheet that lies in the plane gives its outline, whichever way it looks.
  for (const corners of isFlat && faces.down.length === 0 ? faces.up : faces.down)
    corners.forEach((corner, at) => emit(corner, corners[(at + 1) % 3]));
}
