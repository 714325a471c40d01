// One call of a raycaster. THREE.Raycaster walks down from the objects that it is given, and tests all that it finds.
// A search asks the trees what lies along the ray, and walks up from each of those to see whether it was asked for.
import { LOD, Ray, Vector3, type Intersection, type Object3D, type Raycaster } from 'three';
import { is } from '../kinds.js';
import type { CandidateTester } from './candidate-tree.js';
import { DISTANCE_SLACK, intersectionOf, ShapeTester, type TriangleHit } from './shape-tester.js';
import { ancestryOf, type Snapshot } from './snapshot.js';
import type { PlacementTree } from './top-level.js';

/** One time that THREE.Raycaster would call a `raycast`. It calls it once for each listed object that leads there. */
interface Visit {
  /** The place in the caller's list of the object from which the walk comes. */
  rank: number;
  object: Object3D;
}

/** A hit on a triangle becomes an Intersection only if it is returned. */
type Found = Visit & { distance: number } & ({ hit: TriangleHit } | { intersection: Intersection });

const worldRay = new Ray();
const center = new Vector3();

export class Search implements CandidateTester {
  readonly ray = worldRay;
  readonly near: number;
  far: number;
  private readonly found: Found[] = [];
  /** The listed objects that the snapshot knows: the only one, the children of one parent, or any others. */
  private only?: Object3D;
  private parent?: Object3D;
  private ranks?: Map<Object3D, number[]>;
  private nextRank = 0;
  /** The objects whose `raycast` returned false, which keeps the ray from their descendants. */
  private closed?: Set<Object3D>;
  /** The visits that each LOD passes on to one of its levels. */
  private levelVisits?: Map<Object3D, Visit[]>;
  private group: PlacementTree;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly raycaster: Raycaster,
    private readonly recursive: boolean,
    private readonly firstHitOnly: boolean,
  ) {
    this.near = Math.max(raycaster.near, 0) * (1 - DISTANCE_SLACK);
    this.far = raycaster.far;
    this.group = snapshot.top.settled;
  }

  /** Returns the hits on the objects, in the order in which THREE.Raycaster would. */
  run(objects: readonly Object3D[]): Intersection[] {
    const { snapshot, found } = this;
    const parent = objects.at(0)?.parent;
    if (objects.length === 1 && snapshot.has(objects[0])) this.only = objects[0];
    else if (parent?.children === objects && snapshot.has(parent)) this.parent = parent;
    else for (const object of objects) this.list(object);

    if (this.only ?? this.parent ?? this.ranks) {
      for (const object of snapshot.selfCasting) for (const visit of this.visitsOf(object)) this.cast(visit);
      // A `raycast` above may have run a search of its own, so the shared ray is set only now.
      worldRay.copy(this.raycaster.ray).direction.normalize();
      if (this.near <= this.far && worldRay.direction.lengthSq() > 0) {
        (this.group = snapshot.top.settled).tree.visit(this);
        (this.group = snapshot.top.recent).tree.visit(this);
      }
    }
    if (found.length > 1) found.sort(compareFound);
    if (this.firstHitOnly && found.length > 1) found.length = 1;
    return found.map((each) => ('hit' in each ? intersectionOf(each.hit) : each.intersection));
  }

  /** Tests one placement of the present tree. */
  test(item: number): void {
    const placement = this.group.placements[item];
    if (placement.isRemoved || !meetsBox(this, this.group.boxes, 6 * item)) return;
    const visits = this.visitsOf(placement.mesh);
    if (this.levelVisits) visits.push(...(this.levelVisits.get(placement.mesh) ?? []));
    if (visits.length === 0) return;
    const onHit = (hit: TriangleHit) => {
      if (hit.distance <= this.far)
        for (const { rank, object } of visits) this.add({ rank, object, distance: hit.distance, hit });
      return this.far;
    };
    placement.shape.tree.visit(new ShapeTester(this.raycaster, placement, this.far, onHit));
  }

  private add(found: Found): void {
    this.found.push(found);
    if (this.firstHitOnly && found.distance < this.far) this.far = found.distance;
  }

  /** Takes note of a listed object. One that the snapshot does not know is walked as THREE.Raycaster walks it. */
  private list(object: Object3D): void {
    const rank = this.nextRank++;
    if (this.snapshot.has(object)) {
      this.ranks ??= new Map();
      this.ranks.set(object, [...(this.ranks.get(object) ?? []), rank]);
      return;
    }
    if (object.layers.test(this.raycaster.layers)) this.cast({ rank, object });
    if (this.recursive && !this.closed?.has(object)) for (const child of object.children) this.list(child);
  }

  private visitsOf(object: Object3D): Visit[] {
    const visits: Visit[] = [];
    if (!object.layers.test(this.raycaster.layers)) return visits;
    for (let node = object; ; node = node.parent) {
      if (node === this.only || node.parent === this.parent) visits.push({ rank: 0, object });
      for (const rank of this.ranks?.get(node) ?? []) visits.push({ rank, object });
      if (!this.recursive || !node.parent || this.closed?.has(node.parent)) return visits;
    }
  }

  /** Runs an object's own `raycast`. */
  private cast(visit: Visit): void {
    const { object } = visit;
    const level = levelOf(object, this.raycaster);
    if (level && this.snapshot.traces(level)) {
      this.levelVisits ??= new Map();
      this.levelVisits.set(level, [...(this.levelVisits.get(level) ?? []), visit]);
      return;
    }
    const intersections: Intersection[] = [];
    const caster: { raycast(raycaster: Raycaster, intersections: Intersection[]): unknown } = object;
    if (caster.raycast(this.raycaster, intersections) === false) (this.closed ??= new Set()).add(object);
    for (const intersection of intersections)
      this.add({ ...visit, distance: intersection.distance, intersection });
  }
}

/** Returns the level to which a LOD would pass the ray. */
function levelOf(object: Object3D, { ray }: Raycaster): Object3D | null {
  if (!is(object, 'LOD') || object.raycast !== LOD.prototype.raycast) return null;
  return object.getObjectForDistance(ray.origin.distanceTo(center.setFromMatrixPosition(object.matrixWorld)));
}

/** The slab test. For a ray that lies in the plane of a side it compares with NaN, which keeps the box. */
function meetsBox(
  { ray: { origin, direction }, near, far }: Search,
  boxes: Float64Array,
  at: number,
): boolean {
  far *= 1 + DISTANCE_SLACK;
  for (let axis = 0; axis < 3; axis++) {
    const inverse = 1 / (axis === 0 ? direction.x : axis === 1 ? direction.y : direction.z);
    const from = axis === 0 ? origin.x : axis === 1 ? origin.y : origin.z;
    const entry = (boxes[at + axis + (inverse < 0 ? 3 : 0)] - from) * inverse;
    const exit = (boxes[at + axis + (inverse < 0 ? 0 : 3)] - from) * inverse * (1 + DISTANCE_SLACK);
    if (entry > near) near = entry;
    if (exit < far) far = exit;
    if (near > far) return false;
  }
  return true;
}

/** Hits at the same distance keep the order in which THREE.Raycaster finds them. */
function compareFound(a: Found, b: Found): number {
  const order = a.distance - b.distance || a.rank - b.rank || compareInScene(a.object, b.object);
  if (order !== 0 || !('hit' in a && 'hit' in b)) return order;
  return a.hit.placement.id - b.hit.placement.id || a.hit.triangle - b.hit.triangle;
}

/** Compares two objects of one scene by the order of a depth-first walk. */
function compareInScene(a: Object3D, b: Object3D): number {
  if (a === b) return 0;
  const [first, second] = [ancestryOf(a), ancestryOf(b)];
  const fork = first.findIndex((node, depth) => node !== second[depth]);
  if (fork < 0 || fork === second.length) return first.length - second.length;
  const siblings = first[fork].parent?.children ?? [];
  return siblings.indexOf(first[fork]) - siblings.indexOf(second[fork]);
}
