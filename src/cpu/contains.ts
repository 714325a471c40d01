// Twin of shaders/kernels/contains.wgsl and shaders/accel/contains.wgsl.
import type { LeafTester } from '../accel/accelerator.js';
import { traverserOf } from '../accel/walkers.js';
import { PART } from '../compile/layout.js';
import type { Level, World } from '../compile/world.js';
import type { Steps } from '../core/task.js';
import { hash } from '../math/random.js';
import { modelOf } from '../shapes/instance.js';
import { rayInLocalSpace } from '../shapes/placed.js';
import { FAR, Ray } from '../shapes/ray.js';
import { kindOf, recordOf } from '../shapes/reference.js';
import { TRACEABLES, TRIANGLE_KIND } from '../shapes/registry.js';
import { RECORD_PART } from '../shapes/shape.js';
import { triangleIsAbove } from '../shapes/triangle-above.js';
import { type Points, loadPoint } from './rays.js';

/** Says of points, in a level's own frame, whether it encloses them. */
class Enclosure implements LeafTester {
  /** Its origin is the point. */
  readonly ray = new Ray();
  private readonly traverse: (ray: Ray) => void;
  private readonly crossed = new Set<number>();
  private isInSolid = false;

  constructor(
    private readonly level: Level,
    private readonly models: readonly Enclosure[] = [],
  ) {
    this.traverse = traverserOf(level.built, this);
    this.ray.direction.set([0, 0, 1]);
    this.ray.tMin = 0;
  }

  contains(): boolean {
    const { ray, crossed, level } = this;
    const { bounds } = level.built.structure;
    ray.t = FAR;
    ray.prepare();
    if (level.unbounded.some((reference) => this.bodyOf(reference) && this.solidContains(reference)))
      return true;
    if (ray.origin.some((coordinate, axis) => coordinate < bounds[axis] || coordinate > bounds[axis + 3]))
      return false;
    crossed.clear();
    return (
      this.isFoundInSolid() ||
      [...crossed].reduce((odd, reference) => odd ^ hash(this.bodyOf(reference)), 0) !== 0
    );
  }

  test(ray: Ray, first: number, count: number): boolean {
    const { geometry, built } = this.level;
    for (let entry = first; entry < first + count && !this.isInSolid; entry++) {
      const reference = built.structure.references[entry];
      if (!this.bodyOf(reference)) continue;
      if (kindOf(reference) !== TRIANGLE_KIND) this.isInSolid = this.solidContains(reference);
      else if (triangleIsAbove(geometry.f32, recordOf(reference), ray.origin)) this.crossed.add(reference);
    }
    return this.isInSolid;
  }

  private isFoundInSolid(): boolean {
    this.isInSolid = false;
    this.traverse(this.ray);
    return this.isInSolid;
  }

  private bodyOf(reference: number): number {
    const { geometry, surfaces } = this.level;
    return surfaces.u32[geometry.u32[recordOf(reference) + RECORD_PART] + PART.BODY];
  }

  private solidContains(reference: number): boolean {
    const [geometry, at, shape] = [
      this.level.geometry.f32,
      recordOf(reference),
      TRACEABLES[kindOf(reference)],
    ];
    if (shape.contains) return shape.contains(geometry, at, this.ray);
    const local = rayInLocalSpace(geometry, at, this.ray);
    if (shape.volume) return shape.volume.passage(geometry, at, local, 0, 0).inside;
    const model = this.models[modelOf(geometry, at)];
    model.ray.origin.set([local.x, local.y, local.z]);
    return model.contains();
  }
}

const enclosures = new WeakMap<World, Enclosure>();

export function* containedPoints(world: World, points: Points): Steps<Uint8Array> {
  const top =
    enclosures.get(world) ??
    new Enclosure(
      world.top,
      world.models.map((model) => new Enclosure(model)),
    );
  enclosures.set(world, top);
  const inside = new Uint8Array(points.length / 3);
  for (let index = 0; index < inside.length; index++) {
    inside[index] = Number(loadPoint(points, index, world.top.frame, top.ray.origin) && top.contains());
    if (index % 64 === 0) yield index / inside.length;
  }
  return inside;
}
