// `closest`, `sweep` and winding numbers for `tracer.cpu()`. The first call after a change builds what it needs at once.
import * as z from 'zod/mini';
import { Vector } from '../../core/math/vector.js';
import type { Coroutine } from '../../core/task.js';
import { parseOptions, strictObject } from '../../core/validation.js';
import { loadVector, searcherOf } from '../../cpu/geometric/proximity-query.js';
import { Path } from '../../cpu/queries/geometric/sweep.js';
import type { ProximitySearcher } from '../../geometry/proximity/searcher.js';
import { ALL_BITS } from '../../geometry/ray-filter.js';
import { toWorldSpace } from '../../geometry/render-space.js';
import type { World } from '../../geometry/world.js';
import type { Compiled } from '../compiled.js';
import type { ClosestPoint, Contact, SweepHit } from '../types/cpu-tracer.js';
import { closestFields, shapeFields, sizeField } from './options.js';
import { ProximityStore } from './store.js';

const limit = z.optional(z.custom<number>((value) => typeof value === 'number', 'expected a number'));
const closestSchema = strictObject({ ...closestFields, ...shapeFields });
const windingSchema = strictObject(shapeFields);
const sweepSchema = strictObject({ radius: sizeField, tMin: limit, tMax: limit, ...shapeFields });

function runAtOnce<Result>(steps: Coroutine<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (typeof step.value !== 'number')
      throw new TypeError('A synchronous query had to wait for code to load.');
  }
}

/** Each method takes the numbers of a point or a ray that the caller has checked. */
export class SingleGeometry {
  private readonly point = new Vector();

  private constructor(
    private readonly compiled: Compiled,
    private readonly store: ProximityStore,
  ) {}

  static async open(compiled: Compiled): Promise<SingleGeometry> {
    return new SingleGeometry(compiled, await ProximityStore.open(compiled));
  }

  closest(input: Float64Array, given: unknown = {}): ClosestPoint | null {
    const {
      maxDistance = Infinity,
      signed = false,
      ...options
    } = parseOptions(closestSchema, given, 'closest');
    const { world, searcher, tolerance, mask } = this.prepare(options, signed);
    const { renderSpace } = world.tlas;
    const { point } = this;
    if (
      !loadVector(input, 0, renderSpace, point) ||
      !searcher.closest(point, maxDistance * renderSpace.scale, mask)
    )
      return null;
    const distance = searcher.distance / renderSpace.scale;
    const contact = contactOf(searcher, world, tolerance);
    return {
      distance: signed && distance > 0 && searcher.winding(point, mask) > 0.5 ? -distance : distance,
      ...contact,
    };
  }

  windingNumber(input: Float64Array, given: unknown = {}, owner = 'windingNumber'): number {
    const { world, searcher, mask } = this.prepare(parseOptions(windingSchema, given, owner), true);
    return loadVector(input, 0, world.tlas.renderSpace, this.point) ? searcher.winding(this.point, mask) : 0;
  }

  sweep(input: Float64Array, given: unknown = {}): SweepHit | null {
    const { radius, tMin = 0, tMax = Infinity, ...options } = parseOptions(sweepSchema, given, 'sweep');
    const { world, searcher, tolerance, mask } = this.prepare(options, false);
    const path = new Path(world, radius);
    [input[3], input[7]] = [tMin, tMax];
    if (!path.load(input, 0) || !searcher.sweep(path.origin, path.direction, path.length, path.radius, mask))
      return null;
    return { t: path.start + searcher.distance * path.tPerUnit, ...contactOf(searcher, world, tolerance) };
  }

  private prepare(
    {
      mask = this.compiled.scene.queryMask ?? ALL_BITS,
      tolerance: wanted,
    }: { mask?: number; tolerance?: number },
    withCaps: boolean,
  ) {
    const { store, compiled } = this;
    const request = { mask, tolerance: wanted, withCaps };
    const { world, tolerance } =
      store.ready(compiled, request) ?? runAtOnce(store.proximity(compiled, request));
    return { world, tolerance, mask, searcher: searcherOf(world) };
  }
}

function contactOf(found: ProximitySearcher, { tlas }: World, tolerance: number): Contact {
  const { position, normal, object, part, primitive, barycentric } = found;
  return {
    position: toWorldSpace(tlas.renderSpace, position.toVec3()),
    normal: normal.toVec3(),
    object,
    part,
    primitive,
    barycentric: [barycentric[0], barycentric[1], barycentric[2]],
    tolerance,
  };
}
