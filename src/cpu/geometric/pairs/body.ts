// One side of a query on a pair: the pieces of an object or of a part, each as a convex solid, a mesh or a plane.
import type { Piece } from '../../../compile/proximity/pieces.js';
import { boxOfPieces, isBounded } from '../../../compile/proximity/pieces.js';
import { enclosesVolume, isConvex } from '../../../compile/proximity/profile.js';
import type { SharedMesh } from '../../../compile/proximity/shared-mesh.js';
import type { StandIns } from '../../../compile/proximity/stand-ins.js';
import { stretchOf } from '../../../compile/proximity/stretch.js';
import { compose, determinant, invert, transformPoint, transformVector } from '../../../core/math/affine.js';
import type { Box } from '../../../core/math/box.js';
import { scale, subtract, type Vec3 } from '../../../core/math/vec3.js';
import { progressRange, type Coroutine } from '../../../core/task.js';
import type { Words } from '../../../core/words.js';
import { GRID_STEPS } from '../../../geometry/proximity/layout.js';
import {
  DETERMINANT,
  LINEAR,
  POINT,
  QUERY_NUMBERS,
  UNEVENNESS,
} from '../../../geometry/proximity/memory-layout.js';
import { scalarSearch } from '../../../geometry/proximity/scalar-search.js';
import { BoxTree } from './box-tree.js';

/** A piece that is ready for tests. A convex solid or a plane has no mesh. */
export interface Collider extends Piece {
  mesh?: { shared: SharedMesh; tree: Words };
}

export class Body {
  /** These are the bounded colliders. */
  readonly box: Box;
  readonly planes: Collider[];
  readonly bounded: Collider[];
  private builtTree?: BoxTree;

  constructor(
    colliders: Collider[],
    /** How far the meshes that stand in for shapes may lie from them. */
    readonly tolerance: number,
  ) {
    this.bounded = colliders.filter(isBounded);
    this.planes = colliders.filter((collider) => !isBounded(collider));
    this.box = boxOfPieces(this.bounded);
  }

  static *of(pieces: readonly Piece[], standIns: StandIns, wanted: number | undefined): Coroutine<Body> {
    const colliders: Collider[] = [];
    let most = 0;
    for (const piece of pieces) {
      const { form } = piece;
      const isSolid =
        form.type === 'box' || (form.type === 'revolved' && isConvex(form.profile) && !form.insideOut);
      if (isSolid || form.type === 'plane') {
        colliders.push(piece);
        continue;
      }
      const { mesh, tolerance } = yield* standIns.meshOf(piece, wanted);
      if (mesh)
        colliders.push({ ...piece, mesh: { shared: mesh, tree: yield* progressRange(0, 0, mesh.tree()) } });
      most = Math.max(most, tolerance);
    }
    return new Body(colliders, most);
  }

  *tree(): Coroutine<BoxTree> {
    return (this.builtTree ??= yield* BoxTree.of(this.bounded.map(({ box }) => box)));
  }

  /**
   * Returns a point of `other` that this body's meshes enclose, if the two have no surfaces that cross. One point of each
   * connected piece then speaks for all of it. Convex solids need no such test, since their distances already take in their insides.
   */
  *pointHeld(other: Body): Coroutine<Vec3 | undefined> {
    const meshes = this.bounded.filter(
      ({ mesh, form }) =>
        mesh && (form.type !== 'revolved' || (enclosesVolume(form.profile) && !form.insideOut)),
    );
    const box = boxOfPieces(meshes);
    for (const { mesh, placement, box: own } of other.bounded) {
      if (own.some((side, at) => (at < 3 ? side > box[at + 3] : side < box[at - 3]))) continue;
      const points = mesh
        ? mesh.shared.components.map((vertex) => transformPoint(placement, mesh.shared.vertex(vertex)))
        : [placement.origin];
      for (const point of points) {
        if (point.some((value, axis) => value < box[axis] || value > box[axis + 3])) continue;
        let winding = 0;
        for (const collider of meshes) winding += yield* windingOf(collider, point);
        if (winding > 0.5) return point;
        yield 0;
      }
    }
    return undefined;
  }
}

function* windingOf({ mesh, placement: outer, box }: Collider, point: Vec3): Coroutine<number> {
  if (!mesh) return 0;
  const caps = yield* progressRange(0, 0, mesh.shared.caps());
  if (!caps && point.some((value, axis) => value < box[axis] || value > box[axis + 3])) return 0;
  const placement = compose(outer, mesh.shared.frame);
  const local = transformVector(invert(placement), subtract(point, placement.origin));
  const { most, least } = stretchOf(placement);
  const query = new Float64Array(QUERY_NUMBERS);
  query.set(
    local.map((value) => Math.round(value * GRID_STEPS) / GRID_STEPS),
    POINT,
  );
  query.set(
    [placement.x, placement.y, placement.z].flatMap((axis) => scale(axis, 1 / most)),
    LINEAR,
  );
  query[DETERMINANT] = Math.abs(determinant(placement)) / most ** 3;
  query[UNEVENNESS] = most / Math.min(...least);
  return (
    scalarSearch.winding(mesh.tree, query, false) + (caps ? scalarSearch.winding(caps.tree, query, true) : 0)
  );
}
