// Finds the two convex parts, one of each body, whose separation is least. A mesh's convex parts are its triangles. Two
// meshes descend their trees together, the larger box first.
import { centerOf, sidesOf, boxMagnitude, type Box } from '../../../core/math/box.js';
import { add, length, readVec3, type Vec3 } from '../../../core/math/vec3.js';
import type { Coroutine } from '../../../core/task.js';
import { LINK_COUNT, NODE_LINKS } from '../../../geometry/proximity/layout.js';
import { searchTree, wordOfLink } from '../../../geometry/proximity/tree-search.js';
import type { Body, Collider } from './body.js';
import { separationOfBoxes } from './box-tree.js';
import type { Convex } from './convex.js';
import { Gjk, type Separation } from './gjk.js';
import { Side } from './side.js';

/** Pieces touch if their gap is below this fraction of the smaller one's size, which is what f32 vertices can tell. */
const TOUCH = 2e-7;
/** A box needs only a bound, so its search for a separating slab stops after this many steps. */
const BOX_STEPS = 3;

type Mesh = NonNullable<Collider['mesh']>;

export const byDistance: Separation = (gap) => gap;

export class PairSearch {
  /** Whether anything has beaten the limit that `best` started from. */
  isFound = false;
  private readonly witnesses = new Float64Array(6);
  private witnessOrigin: Vec3 = [0, 0, 0];
  private origin: Vec3 = [0, 0, 0];
  private touch = 0.5;
  private readonly gjk = new Gjk();
  private readonly a = new Side();
  private readonly b = new Side();

  constructor(
    private readonly separationOf: Separation,
    /** The least separation so far. */
    public best: number,
  ) {}

  /** The nearest points of the best pair, in world space. */
  get positions(): [Vec3, Vec3] {
    const { witnesses, witnessOrigin } = this;
    return [add(readVec3(witnesses, 0), witnessOrigin), add(readVec3(witnesses, 3), witnessOrigin)];
  }

  /** Tests all but two planes against each other. `reach` holds all the places that `a` may come to, if it moves. */
  *bodies(a: Body, b: Body, reach?: Box): Coroutine<void> {
    const tree = b.bounded.length > 1 ? yield* b.tree() : undefined;
    const boundOf = ({ box }: Collider) =>
      b.planes.length > 0 ? 0 : separationOfBoxes(box, b.box, this.separationOf);
    const bounded = a.bounded.map((collider) => ({ collider, bound: boundOf(collider) }));
    for (const [done, { collider }] of bounded.sort((one, other) => one.bound - other.bound).entries()) {
      for (const plane of b.planes) this.colliders(collider, plane, reach ?? collider.box);
      if (tree)
        tree.search(collider.box, this.separationOf, this, (index) =>
          this.colliders(collider, b.bounded[index]),
        );
      else if (b.bounded.length > 0) this.colliders(collider, b.bounded[0]);
      if (done % 16 === 15) yield done / bounded.length;
    }
    for (const plane of a.planes)
      for (const collider of b.bounded) this.colliders(plane, collider, collider.box);
  }

  private colliders(first: Collider, second: Collider, region?: Box): void {
    if (this.best === 0) return;
    const { a, b } = this;
    const sizes = [first, second].map(({ box }) => length(sidesOf(box)));
    const smaller = sizes[0] < sizes[1] ? first.box : second.box;
    this.origin = centerOf(smaller);
    this.touch = TOUCH * Math.min(...sizes) + 4 * Number.EPSILON * boxMagnitude(smaller);
    a.set(first, this.origin, region ?? smaller);
    b.set(second, this.origin, region ?? smaller);
    if (a.mesh && b.mesh) this.children(a.mesh, b.mesh, -1, -1);
    else if (a.mesh) this.convexAndTree(a, a.mesh, 0);
    else if (b.mesh) this.convexAndTree(b, b.mesh, 0);
    else this.convexes();
  }

  /** Tests the present `convex` of the two sides. */
  private convexes(): void {
    const { gjk, a, b } = this;
    gjk.run(a.convex, b.convex, this.separationOf, this.best, this.touch);
    const value = this.separationOf === byDistance || gjk.distance === 0 ? gjk.distance : gjk.separation;
    if (!(value < this.best)) return;
    this.best = value;
    this.isFound = true;
    this.witnessOrigin = this.origin;
    gjk.writeWitnesses(a.convex, b.convex, this.witnesses);
  }

  private bound(a: Convex, b: Convex): number {
    this.gjk.run(a, b, this.separationOf, this.best, this.touch, BOX_STEPS);
    return this.gjk.separation;
  }

  /** Tests a subtree of one side against the present `convex` of the other. */
  private convexAndTree(side: Side, mesh: Mesh, link: number): void {
    const { u32, f32 } = mesh.tree;
    const search = {
      best: this.best,
      bound: (at: number) => {
        side.box(f32, at);
        return this.bound(this.a.convex, this.b.convex);
      },
      visit: (first: number, count: number) => {
        for (let lane = first; lane < first + count && this.best > 0; lane++) {
          side.triangle(mesh, lane);
          this.convexes();
        }
        search.best = this.best;
      },
    };
    searchTree(u32, link, search);
  }

  /** Tests a child of each tree. They are named by the words of their lanes, and -1 stands for the whole tree. */
  private children(first: Mesh, second: Mesh, atA: number, atB: number): void {
    const { a, b } = this;
    const linkA = atA < 0 ? 0 : first.tree.u32[atA + 4 * NODE_LINKS];
    const linkB = atB < 0 ? 0 : second.tree.u32[atB + 4 * NODE_LINKS];
    const sizeA = atA < 0 ? Infinity : sizeOf(a.box(first.tree.f32, atA));
    const sizeB = atB < 0 ? Infinity : sizeOf(b.box(second.tree.f32, atB));
    const opensA = sizeA >= sizeB;
    const [side, mesh, link] = opensA ? [a, first, linkA] : [b, second, linkB];
    const node = wordOfLink(link);
    if (link & LINK_COUNT) {
      for (let lane = node; lane < node + (link & LINK_COUNT) && this.best > 0; lane++) {
        side.triangle(mesh, lane);
        if (opensA) this.convexAndTree(b, second, linkB);
        else this.convexAndTree(a, first, linkA);
      }
      return;
    }
    const candidates: { at: number; bound: number; apart: number }[] = [];
    for (let at = node; at < node + 4 && mesh.tree.u32[at + 4 * NODE_LINKS] !== 0; at++) {
      side.box(mesh.tree.f32, at);
      const bound = atB < 0 && opensA ? 0 : this.bound(a.convex, b.convex);
      if (bound < this.best) candidates.push({ at, bound, apart: apartOf(a.convex, b.convex) });
    }
    // Among boxes that overlap, those with the nearest centres are the likeliest to hold a crossing.
    for (const { at, bound } of candidates.sort(
      (one, other) => one.bound - other.bound || one.apart - other.apart,
    ))
      if (bound < this.best) this.children(first, second, opensA ? at : atA, opensA ? atB : at);
  }
}

function sizeOf({ vectors }: Convex): number {
  let squared = 0;
  for (let at = 0; at < 9; at++) squared += vectors[at] * vectors[at];
  return squared;
}

const apartOf = ({ center: a }: Convex, { center: b }: Convex) =>
  (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
