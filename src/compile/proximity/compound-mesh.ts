// Meshes a compound for geometric queries. Marching cubes alone would round its edges and lose its thin walls. So each
// operand gets a mesh of its own, and the Manifold library combines them exactly.
import startManifold, { type Manifold, type ManifoldToplevel, type Mat4 } from 'manifold-3d';
import wasmUrl from 'manifold-3d/manifold.wasm?url&inline';
import { CellwalkError, messageOf } from '../../core/errors.js';
import { inlineWasmOptions } from '../../core/inline-wasm.js';
import {
  compose,
  invert,
  normalMap,
  scaleAndMove,
  transformPoint,
  type Affine,
} from '../../core/math/affine.js';
import {
  boxFromCube,
  centerOf,
  emptyBox,
  grownBox,
  includeCorners,
  isEmptyBox,
  overlapOf,
  sidesOf,
  type Box,
} from '../../core/math/box.js';
import { length, readVec3, scale, splat, type Vec3 } from '../../core/math/vec3.js';
import type { Coroutine } from '../../core/task.js';
import { box } from '../../geometry/shapes/box.js';
import { plane } from '../../geometry/shapes/plane.js';
import type { Body } from '../compound/body.js';
import { extentOfTree } from '../compound/extent.js';
import { marchWithin } from '../compound/marching-cubes.js';
import { isCsgNode, leavesOf, type CsgTree, type Operand } from '../compound/tree.js';
import {
  checkStandInSize,
  polylinesOf,
  profileOf,
  sagittaOf,
  sidesFor,
  trianglesFor,
  type Profile,
} from './profile.js';
import { stretchOf } from './stretch.js';

/** `error` is how far the mesh may lie from the surface. It exceeds `tolerance` only if a formula is hard to follow. */
export type CompoundMesher = (
  body: Body,
  tolerance: number,
  insists: boolean,
) => Coroutine<{ arrays: { positions: Float64Array; indices: Uint32Array }; error: number }>;

/** Marching cubes starts at the first resolution. It stops at the second, or at the third if the user chose the tolerance. */
const [FIRST_CUBES, DEFAULT_CUBES, MAX_CUBES] = [64, 128, 512];
/**
 * An operand grows by this fraction of the compound's size over each earlier one that it cuts or fills. So faces that
 * coincide leave no film between them, just as they leave none for a ray.
 */
const OVERLAP = 1e-7;
const MAX_OVERLAPS = 8;
/** Endless operands are cut off this fraction of the compound's size beyond where they matter. */
const MARGIN = 1e-3;

export async function openMesher(): Promise<CompoundMesher> {
  const library = await startManifold(inlineWasmOptions(wasmUrl) as never).catch((cause: unknown) => {
    const message = `geometric queries on a csg object, a formula or a quadric need WebAssembly, which cannot run here: ${messageOf(cause)}`;
    throw new CellwalkError('unsupported-format', message, { cause });
  });
  library.setup();
  return (body, tolerance, insists) =>
    new Mesher(library, body, tolerance, insists ? MAX_CUBES : DEFAULT_CUBES).mesh();
}

const complementOf = (tree: CsgTree<Operand>): CsgTree<Operand> =>
  isCsgNode(tree)
    ? { all: !tree.all, children: tree.children.map(complementOf) }
    : { ...tree, negated: !tree.negated };

const matrixOf = ({ x, y, z, origin }: Affine) => [...x, 0, ...y, 0, ...z, 0, ...origin, 1] as Mat4;

/** A solid, or all that lies outside it. */
interface Signed {
  solid: Manifold;
  negated: boolean;
}

class Mesher {
  private readonly size: number;
  /** The part of the tolerance that the overlaps leave to the operands' meshes. */
  private readonly allowed: number;
  /** The library returns f32, so it works about the compound's centre. */
  private readonly centred: Affine;
  /** The library's objects must be freed by hand. */
  private readonly made: Manifold[] = [];
  private error = 0;
  private triangles = 0;
  private overlaps = 0;
  private wasNegated = false;
  /** The library's number for the surface of an uncapped solid. */
  private openId?: number;

  constructor(
    private readonly library: ManifoldToplevel,
    private readonly body: Body,
    tolerance: number,
    private readonly maxCubes: number,
  ) {
    this.size = length(sidesOf(body.extent));
    this.allowed = tolerance - (MAX_OVERLAPS + 1) * OVERLAP * this.size;
    this.centred = scaleAndMove(splat(1), scale(centerOf(body.extent), -1));
  }

  *mesh(): ReturnType<CompoundMesher> {
    const { body, size } = this;
    try {
      const region = grownBox(body.extent, splat(MARGIN * size));
      const { solid, negated } = yield* this.solidOf(body.tree, region);
      const whole = negated ? this.keep(this.cube(region).subtract(solid)) : solid;
      const { vertProperties, numProp, triVerts, runIndex, runOriginalID } = whole.getMesh();
      if (whole.status() !== 'NoError')
        throw new CellwalkError('invalid-scene', `its surface cannot be meshed (${whole.status()})`);
      const positions = new Float64Array((3 * vertProperties.length) / numProp).map(
        (_, at) => vertProperties[numProp * Math.floor(at / 3) + (at % 3)] - this.centred.origin[at % 3],
      );
      let run = 0;
      const indices = triVerts.filter((_, at) => {
        while (at >= runIndex[run + 1]) run++;
        return !body.open || runOriginalID[run] === this.openId;
      });
      return { arrays: { positions, indices }, error: this.error + (this.overlaps + 1) * OVERLAP * size };
    } finally {
      for (const solid of this.made) solid.delete();
    }
  }

  /** The result is right within `region`. */
  private *solidOf(tree: CsgTree<Operand>, region: Box): Coroutine<Signed> {
    if (!isCsgNode(tree)) return { solid: yield* this.operandSolid(tree, region), negated: tree.negated };
    // An intersection's children matter only where it is, and a union's only where it is not. Knowing that takes time,
    // and helps only marching cubes.
    const isMarched = leavesOf(tree).some(
      (leaf) => leaf.shape !== box && leaf.shape !== plane && !profileOf(leaf),
    );
    const core = isMarched ? extentOfTree(tree.all ? tree : complementOf(tree), undefined, region) : region;
    if (isEmptyBox(core)) return { solid: this.unionOf([]), negated: !tree.all };
    const [kept, cut] = [new Array<Manifold>(), new Array<Manifold>()];
    for (const child of tree.children) {
      const { solid, negated } = yield* this.solidOf(child, grownBox(core, splat(2 * MARGIN * this.size)));
      (negated === tree.all ? cut : kept).push(solid);
    }
    const within = this.cube(grownBox(core, splat(MARGIN * this.size)));
    const common = this.keep(this.library.Manifold.intersection([within, ...kept]));
    return { solid: this.keep(common.subtract(this.unionOf(cut))), negated: !tree.all };
  }

  private *operandSolid(operand: Operand, region: Box): Coroutine<Manifold> {
    if (operand.negated !== this.wasNegated) this.overlaps = Math.min(this.overlaps + 1, MAX_OVERLAPS);
    this.wasNegated = operand.negated;
    const growth = (this.overlaps + 1) * OVERLAP * this.size;
    const { shape, placement } = operand;
    yield 0;
    if (shape === box) return this.place(this.unitCube(), placement, growth);
    if (shape === plane) {
      const local = emptyBox();
      includeCorners(local, invert(placement), readVec3(region, 0), readVec3(region, 3));
      local[5] = Math.min(local[5], 0);
      return local[2] < 0
        ? this.place(this.unitCube(), compose(placement, boxFromCube(local)), growth)
        : this.unionOf([]);
    }
    const revolved = profileOf(operand);
    if (!revolved) return yield* this.fieldSolid(operand, region);
    return this.place(this.revolve(revolved.profile, revolved.placement), revolved.placement, growth);
  }

  private revolve(profile: Profile, placement: Affine): Manifold {
    const { most, lengths } = stretchOf(placement);
    const stretch =
      profile.type === 'line' ? (most * Math.max(lengths[0], lengths[1])) / Math.max(...lengths) : most;
    const sides = sidesFor(profile, this.allowed / stretch);
    this.error = Math.max(this.error, stretch * sagittaOf(profile, sides));
    checkStandInSize((this.triangles += trianglesFor(profile, sides)));
    const points = polylinesOf(profile, sides)
      .flat()
      .map(({ radius, height }): [number, number] => [radius, height]);
    const differs = ([radius, height]: number[], at: number) =>
      radius !== points.at(at - 1)?.[0] || height !== points.at(at - 1)?.[1];
    return this.keep(this.library.Manifold.revolve([points.filter(differs)], sides));
  }

  /** Meshes a quadric, a formula or a blob, and closes it off a few cubes outside the region. */
  private *fieldSolid(operand: Operand, outer: Box): Coroutine<Manifold> {
    const own = emptyBox();
    const region = operand.shape.extent(operand.placement, operand.parameters, own)
      ? overlapOf(own, outer)
      : outer;
    if (isEmptyBox(region)) return this.unionOf([]);
    const solid = { ...operand, negated: false };
    let marched = yield* marchWithin(solid, region, FIRST_CUBES);
    for (let cubes = FIRST_CUBES; marched.error > this.allowed && cubes < this.maxCubes;) {
      // The error of a smooth surface falls with the square of the resolution.
      cubes = Math.min(Math.ceil(1.1 * cubes * Math.sqrt(marched.error / this.allowed)), this.maxCubes);
      marched = yield* marchWithin(solid, region, cubes);
    }
    this.error = Math.max(this.error, marched.error);
    const { positions, indices } = marched.mesh;
    const vertProperties = new Float32Array(positions.length);
    for (let at = 0; at < positions.length; at += 3)
      vertProperties.set(transformPoint(this.centred, readVec3(positions, at)), at);
    const { Manifold, Mesh } = this.library;
    const mesh = new Mesh({ numProp: 3, vertProperties, triVerts: Uint32Array.from(indices) });
    const original = this.keep(this.keep(Manifold.ofMesh(mesh)).asOriginal());
    this.openId = original.originalID();
    return original;
  }

  /** Moves a shape from its local space into place, and its faces at ±1 outwards by `growth`. */
  private place(solid: Manifold, placement: Affine, growth: number): Manifold {
    const { x, y, z } = normalMap(placement);
    const grown = scaleAndMove([x, y, z].map((row) => 1 + growth * length(row)) as Vec3, splat(0));
    return this.keep(solid.transform(matrixOf(compose(this.centred, compose(placement, grown)))));
  }

  private unitCube(): Manifold {
    return this.keep(this.library.Manifold.cube(2, true));
  }

  private cube(bounds: Box): Manifold {
    return this.place(this.unitCube(), boxFromCube(bounds), 0);
  }

  private unionOf(solids: Manifold[]): Manifold {
    return this.keep(this.library.Manifold.union(solids));
  }

  private keep(solid: Manifold): Manifold {
    this.made.push(solid);
    return solid;
  }
}
