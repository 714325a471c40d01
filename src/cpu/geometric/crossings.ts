// Finds every crossing of one ray, each exactly once.
//
// `intersect` lets both triangles at an edge accept a ray, so that none slips through. Here exactly one must. Every vertex
// is projected along the ray with the same operations, so triangles that share it agree on where it lies. The signs of the
// edge functions are then worked out exactly, and `sideOfEdge` breaks the ties.
import { Vector } from '../../core/math/vector.js';
import { partOf } from '../../geometry/object-record.js';
import { PART } from '../../geometry/part.js';
import { sideOfEdge } from '../../geometry/proximity/triangle-maths.js';
import { MAX_SKIPPED_SIDES, type RayFilter } from '../../geometry/ray-filter.js';
import { loadRay, type Rays } from '../../geometry/rays.js';
import { blasIndexOf } from '../../geometry/shapes/instance.js';
import { rayInLocalSpace } from '../../geometry/shapes/placed.js';
import { FAR, NO_HIT, Ray } from '../../geometry/shapes/ray.js';
import { kindOf, recordOf } from '../../geometry/shapes/reference.js';
import { PRIMITIVE_TYPES, SHAPES, TRIANGLE_KIND } from '../../geometry/shapes/registry.js';
import { SurfacePoint } from '../../geometry/shapes/shape.js';
import { SNAP_STEP } from '../../geometry/shapes/snap.js';
import type { AccelLevel, World } from '../../geometry/world.js';
import type { SceneTraverser } from '../scene-traverser.js';

export class Crossing {
  t = 0.5;
  /** The instance or NO_HIT, the primitive that was tested, and the one that was hit, which differs for a compound. */
  instance = NO_HIT;
  candidate = NO_HIT;
  reference = NO_HIT;
  isFront = false;
  /** As `Ray.local`. */
  readonly local = new Float64Array(3);
}

/** Adding and subtracting this rounds a coordinate to a multiple of SNAP_STEP, which closes the seams of generated meshes. */
const SNAPPER = 1.5 * 2 ** 52 * SNAP_STEP;
const snap = (coordinate: number) => coordinate + SNAPPER - SNAPPER;

/** Returns the rounding error of a × b, exactly (Dekker, 1971). */
function errorOfProduct(a: number, b: number): number {
  const upperHalf = (value: number) => 134_217_729 * value - (134_217_729 * value - value);
  const [highA, highB] = [upperHalf(a), upperHalf(b)];
  const [lowA, lowB] = [a - highA, b - highB];
  return highA * highB - a * b + highA * lowB + lowA * highB + lowA * lowB;
}

/** Rounding keeps the order of two products, so their difference has the right sign unless it is zero. */
const edgeFunction = (ax: number, ay: number, bx: number, by: number) =>
  ax * by - ay * bx || errorOfProduct(ax, by) - errorOfProduct(ay, bx);

export class Crossings {
  /** The first `count` of these are the crossings so far, nearest first. */
  readonly found: Crossing[] = [];
  count = 0;
  /** The ray in render space. */
  readonly ray = new Ray();
  /** The ray in the space of `instance`, and the factor that converts its t to that of `ray`. */
  private readonly inner = new Ray();
  private instance = NO_HIT;
  private tPerStep = 0.5;
  private tMin = 0.5;
  private tMax = 0.5;
  /** The primitives other than triangles that have been tested, since many cells may list one. */
  private readonly tested = new Set<number | string>();
  private readonly point = new SurfacePoint(false);
  private readonly vector = new Vector();
  private readonly collector = { mask: -1, side: 'front' as const };

  constructor(private readonly world: World) {}

  /** Returns false for a ray that cannot hit anything. */
  start(rays: Rays, index: number): boolean {
    const { ray } = this;
    this.count = 0;
    this.instance = NO_HIT;
    if (this.tested.size > 0) this.tested.clear();
    if (!loadRay(rays, index, this.world.tlas.renderSpace, ray)) return false;
    ray.prepare();
    this.tMin = ray.tMin;
    this.tMax = ray.t;
    return true;
  }

  /** Tests all that the ray may hit. The filter's side is left to the caller. */
  traverse(traverser: SceneTraverser, { mask }: RayFilter): void {
    const { ray } = traverser;
    for (let axis = 0; axis < 3; axis++) {
      ray.origin[axis] = this.ray.origin[axis];
      ray.direction[axis] = this.ray.direction[axis];
    }
    ray.tMin = this.tMin;
    ray.t = this.tMax;
    ray.collect = this.test;
    this.collector.mask = mask;
    try {
      traverser.trace(false, this.collector);
    } finally {
      ray.collect = undefined;
    }
  }

  /** Adds the crossings of one primitive. It may be given more than once. */
  readonly test = (reference: number, instance: number): void => {
    const { tlas, blases } = this.world;
    if (instance !== NO_HIT && instance !== this.instance) this.enter(instance);
    const level = instance === NO_HIT ? tlas : blases[blasIndexOf(tlas.geometry.f32, recordOf(instance))];
    if (kindOf(reference) === TRIANGLE_KIND) this.testTriangle(level, reference, instance);
    else this.testShape(level, reference, instance);
  };

  /** Gives `ray` one of the crossings as its hit. */
  load({ t, instance, reference, local }: Crossing, ray: Ray): void {
    ray.t = t;
    ray.reference = instance || reference;
    ray.innerReference = reference;
    for (let axis = 0; axis < 3; axis++) ray.local[axis] = local[axis];
  }

  private enter(instance: number): void {
    const { x, y, z, dx, dy, dz, tPerStep } = rayInLocalSpace(
      this.world.tlas.geometry.f32,
      recordOf(instance),
      this.ray,
    );
    const { origin, direction } = this.inner;
    [origin[0], origin[1], origin[2], direction[0], direction[1], direction[2]] = [x, y, z, dx, dy, dz];
    this.inner.prepare();
    this.instance = instance;
    this.tPerStep = tPerStep;
  }

  private testTriangle(level: AccelLevel, reference: number, instance: number): void {
    const { origin, inverse, along, kx, ky, shearX, shearY } = instance === NO_HIT ? this.ray : this.inner;
    const { f32 } = level.geometry;
    const at = recordOf(reference);
    const az = snap(f32[at + along]) - origin[along];
    const bz = snap(f32[at + 4 + along]) - origin[along];
    const cz = snap(f32[at + 8 + along]) - origin[along];
    const ax = snap(f32[at + kx]) - origin[kx] - shearX * az;
    const ay = snap(f32[at + ky]) - origin[ky] - shearY * az;
    const bx = snap(f32[at + 4 + kx]) - origin[kx] - shearX * bz;
    const by = snap(f32[at + 4 + ky]) - origin[ky] - shearY * bz;
    const cx = snap(f32[at + 8 + kx]) - origin[kx] - shearX * cz;
    const cy = snap(f32[at + 8 + ky]) - origin[ky] - shearY * cz;
    const oppositeA = edgeFunction(bx, by, cx, cy);
    const oppositeB = edgeFunction(cx, cy, ax, ay);
    const oppositeC = edgeFunction(ax, ay, bx, by);
    const side = sideOfEdge(oppositeA, bx, by, cx, cy);
    if (side !== sideOfEdge(oppositeB, cx, cy, ax, ay) || side !== sideOfEdge(oppositeC, ax, ay, bx, by))
      return;

    const sum = oppositeA + oppositeB + oppositeC;
    const step = (az + (oppositeB * (bz - az) + oppositeC * (cz - az)) / sum) * inverse[along];
    const crossing = this.add(instance === NO_HIT ? step : step * this.tPerStep, instance, reference);
    if (!crossing) return;
    crossing.reference = reference;
    crossing.isFront = side * inverse[along] < 0 !== isFlipped(level, reference);
    crossing.local[0] = oppositeA / sum;
    crossing.local[1] = oppositeB / sum;
    crossing.local[2] = oppositeC / sum;
  }

  /** Tests a shape again and again, each time from just beyond its last hit. */
  private testShape(level: AccelLevel, candidate: number, instance: number): void {
    const key = instance === NO_HIT ? candidate : `${instance} ${candidate}`;
    if (this.tested.size === this.tested.add(key).size) return;
    const [ray, tPerStep] = instance === NO_HIT ? [this.ray, 1] : [this.inner, this.tPerStep];
    const { f32 } = level.geometry;
    const findFrom = (tMin: number) => {
      ray.tMin = tMin;
      ray.t = FAR;
      ray.reference = ray.latestCompound = NO_HIT;
      PRIMITIVE_TYPES[kindOf(candidate)].intersect(f32, recordOf(candidate), ray, candidate);
      return ray.reference !== NO_HIT;
    };
    let isHit = findFrom(Math.max(this.tMin / tPerStep, -FAR));
    for (let hits = 0; isHit && ray.t * tPerStep < this.tMax && hits < MAX_SKIPPED_SIDES; hits++) {
      const { t, reference } = ray;
      const local = ray.local.slice();
      SHAPES[kindOf(reference)].surface(f32, recordOf(reference), this.vector.read(local, 0), this.point);
      const slope = this.point.normal.dot(this.vector.read(ray.direction, 0));
      const isFront = slope < 0 !== isFlipped(level, reference);
      isHit = findFrom(t + 1e-15 * Math.abs(t));
      // A ray that only touches a surface does not cross it, and nor does one that enters a solid and never leaves it.
      if (slope === 0 || (isFront && !isHit && isClosedShape(level, candidate))) continue;
      const crossing = this.add(t * tPerStep, instance, candidate);
      if (crossing) Object.assign(crossing, { reference, isFront }).local.set(local);
    }
  }

  /** Returns a new crossing in its place in the list, or undefined if it is out of range or is there already. */
  private add(t: number, instance: number, candidate: number): Crossing | undefined {
    if (!(t > this.tMin && t < this.tMax)) return undefined;
    const { found } = this;
    let place = this.count;
    for (; place > 0; place--) {
      const other = found[place - 1];
      const order = t - other.t || instance - other.instance || candidate - other.candidate;
      if (order === 0) return undefined;
      if (order > 0) break;
    }
    const crossing = this.count < found.length ? found[this.count] : new Crossing();
    for (let at = this.count++; at > place; at--) found[at] = found[at - 1];
    found[place] = crossing;
    crossing.t = t;
    crossing.instance = instance;
    crossing.candidate = candidate;
    return crossing;
  }
}

export const isFlipped = (level: AccelLevel, reference: number) =>
  level.surfaces.u32[partOf(level, reference) + PART.FLIPPED] !== 0;

/** Whether a shape is a bounded solid whose whole boundary is a surface. A quadric's or a formula's bounds may leave it open. */
function isClosedShape(level: AccelLevel, reference: number): boolean {
  const { name } = PRIMITIVE_TYPES[kindOf(reference)];
  return (
    name !== 'quadric' &&
    name !== 'compound' &&
    level.surfaces.u32[partOf(level, reference) + PART.SOLID_ID] !== 0
  );
}
