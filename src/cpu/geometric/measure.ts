// Area, volume, centroid and inertia. Each shape is integrated in its local space, and its placement then maps the moments.
import { boundaryLoops, weldPoints } from '../../compile/proximity/boundary.js';
import { boxOfPieces, type Piece } from '../../compile/proximity/pieces.js';
import { enclosesVolume, halfAngleOf, polylinesOf, type Profile } from '../../compile/proximity/profile.js';
import type { SharedMesh } from '../../compile/proximity/shared-mesh.js';
import type { StandIns } from '../../compile/proximity/stand-ins.js';
import { areEqual, stretchOf } from '../../compile/proximity/stretch.js';
import {
  compose,
  determinant,
  IDENTITY,
  scaleAndMove,
  transformPoint,
  type Affine,
} from '../../core/math/affine.js';
import { centerOf } from '../../core/math/box.js';
import { add, readVec3, scale, splat, subtract, type Vec3 } from '../../core/math/vec3.js';
import { inBatches, progressRange, type Coroutine } from '../../core/task.js';
import { SolidMoments, SurfaceMoments } from './integrals.js';

export interface Measured {
  area: number;
  volume: number;
  centroid: Vec3;
  inertia: number[];
  closed: boolean;
  tolerance: number;
}

/** About the centre of each mesh, in the units of its positions. */
const integrals = new WeakMap<SharedMesh, { solid: SolidMoments; surface: SurfaceMoments }>();

/** The pieces must be bounded. Holes are closed by fans of triangles, which count towards the volume and not the area. */
export function* measurePieces(
  pieces: readonly Piece[],
  standIns: StandIns,
  wanted: number | undefined,
): Coroutine<Measured> {
  const center = pieces.length > 0 ? centerOf(boxOfPieces(pieces)) : splat(0);
  const [solid, surface] = [new SolidMoments(), new SurfaceMoments()];
  /** Two points for each edge of a hole. */
  const rims: number[] = [];
  let [closed, tolerance] = [pieces.length > 0, 0];
  for (const [done, piece] of pieces.entries()) {
    const placement = { ...piece.placement, origin: subtract(piece.placement.origin, center) };
    const progress = done / pieces.length;
    yield progress;
    if (piece.form.type === 'revolved') {
      addRevolved(piece.form.profile, placement, solid, surface);
      closed &&= enclosesVolume(piece.form.profile);
      continue;
    }
    const standIn = yield* progressRange(progress, progress, standIns.meshOf(piece, wanted));
    tolerance = Math.max(tolerance, standIn.tolerance);
    if (standIn.mesh)
      yield* progressRange(progress, progress, addMesh(standIn.mesh, placement, solid, surface, rims));
  }

  // Open meshes may close each other, as the six sides of a box do.
  for (const loop of boundaryLoops(weldPoints(rims), rims.length / 3)) {
    const corners = loop.map((vertex) => readVec3(rims, 3 * vertex));
    const apex = scale(corners.reduce(add), 1 / corners.length);
    corners.forEach((corner, at) => solid.addCone(apex, corners[(at + 1) % corners.length], corner));
    closed = false;
  }
  // A sheet has no volume, so the centroid of its area takes the place of that of its volume.
  const isSheet = !(Math.abs(solid.volume) > 1e-9 * surface.area ** 1.5);
  const offset = isSheet
    ? scale(surface.first, 1 / (surface.area || 1))
    : scale(solid.first, 1 / solid.volume);
  const inertia = isSheet ? new Array<number>(9).fill(0) : solid.inertia();
  return {
    area: surface.area,
    volume: isSheet ? 0 : solid.volume,
    centroid: add(center, offset),
    inertia,
    closed,
    tolerance,
  };
}

function* addMesh(
  mesh: SharedMesh,
  outer: Affine,
  solid: SolidMoments,
  surface: SurfaceMoments,
  rims: number[],
): Coroutine<void> {
  const { origin } = mesh.frame;
  const placement = compose(outer, scaleAndMove(splat(1), origin));
  const corner = (at: number) => subtract(mesh.vertex(mesh.indices[at]), origin);
  const forTriangles = (visit: (a: Vec3, b: Vec3, c: Vec3) => void) =>
    inBatches(mesh.indices.length / 3, (start, end) => {
      for (let at = 3 * start; at < 3 * end; at += 3) visit(corner(at), corner(at + 1), corner(at + 2));
    });
  let local = integrals.get(mesh);
  if (!local) {
    const sums = { solid: new SolidMoments(), surface: new SurfaceMoments() };
    yield* forTriangles((a, b, c) => {
      sums.solid.addCone(a, b, c);
      sums.surface.addTriangle(IDENTITY, a, b, c);
    });
    integrals.set(mesh, (local = sums));
  }
  solid.addPlaced(local.solid, placement);
  if (stretchOf(placement).isEven) surface.addScaled(local.surface, placement);
  else yield* forTriangles((a, b, c) => surface.addTriangle(placement, a, b, c));

  for (const loop of mesh.loops) {
    const corners = loop.map((vertex) => transformPoint(placement, subtract(mesh.vertex(vertex), origin)));
    if (determinant(placement) < 0) corners.reverse();
    corners.forEach((from, at) => {
      const to = corners[(at + 1) % corners.length];
      // The mesh's own cones close it towards its centre. This takes those faces away again.
      solid.addCone(placement.origin, from, to);
      rims.push(...from, ...to);
    });
  }
}

/** The nodes and weights of the three-point Gauss rule from 0 to 1, which is exact up to the fifth degree. */
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];
const ARC_PANELS = 64;
/** The steps around the axis. The area of a round shape is the same at every step. */
const [ROUND_STEPS, OVAL_STEPS] = [4, 256];

/** Returns the points of a quadrature along the profile, each with the step that it stands for. */
function stepsAlong(profile: Profile): { radius: number; height: number; outward: number; upward: number }[] {
  if (profile.type === 'arc') {
    const width = (2 * halfAngleOf(profile)) / ARC_PANELS;
    return Array.from({ length: ARC_PANELS }, (_, panel) =>
      GAUSS.map(([node, weight]) => {
        const angle = (panel + node - ARC_PANELS / 2) * width;
        const [x, z] = [profile.radius * Math.cos(angle), profile.radius * Math.sin(angle)];
        return {
          radius: profile.center + x,
          height: z,
          outward: -z * weight * width,
          upward: x * weight * width,
        };
      }),
    ).flat();
  }
  return polylinesOf(profile, 0).flatMap(([from, to]) => {
    const [outward, upward] = [to.radius - from.radius, to.height - from.height];
    return GAUSS.map(([node, weight]) => ({
      radius: from.radius + node * outward,
      height: from.height + node * upward,
      outward: weight * outward,
      upward: weight * upward,
    }));
  });
}

/** Generators and instances make many shapes with the same profile, so this keeps the moments of the latest ones. */
const profiles = new Map<string, { solid: SolidMoments; surface: SurfaceMoments }>();
const MAX_PROFILES = 64;

function addRevolved(
  profile: Profile,
  placement: Affine,
  solid: SolidMoments,
  surface: SurfaceMoments,
): void {
  const key = Object.values(profile).join();
  let local = profiles.get(key);
  if (!local) {
    local = { solid: new SolidMoments(), surface: new SurfaceMoments() };
    for (const { radius, height, upward } of stepsAlong(profile))
      local.solid.addSlice(radius, height, upward);
    addRevolvedArea(profile, IDENTITY, local.surface);
    if (profiles.size >= MAX_PROFILES) profiles.clear();
    profiles.set(key, local);
  }
  solid.addPlaced(local.solid, placement);
  if (stretchOf(placement).isEven) surface.addScaled(local.surface, placement);
  else addRevolvedArea(profile, placement, surface);
}

function addRevolvedArea(profile: Profile, placement: Affine, surface: SurfaceMoments): void {
  const { lengths, isSquare } = stretchOf(placement);
  const turns = isSquare && areEqual(lengths[0], lengths[1]) ? ROUND_STEPS : OVAL_STEPS;
  const steps = stepsAlong(profile);
  for (let turn = 0; turn < turns; turn++) {
    const [x, y] = [Math.cos((2 * Math.PI * turn) / turns), Math.sin((2 * Math.PI * turn) / turns)];
    for (const { radius, height, outward, upward } of steps) {
      const width = (2 * Math.PI * radius) / turns;
      surface.addPatch(
        placement,
        [radius * x, radius * y, height],
        [-width * y, width * x, 0],
        [outward * x, outward * y, upward],
      );
    }
  }
}
