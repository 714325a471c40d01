// Sums, for each point, the weights of the directions in which nothing blocks the view.
//
// A record is a point, a bound on its rounding error, and a normal, which is zero if the caller gave none. The call's
// parameters are the greatest distance and the number of rays per point, and then any directions, each as a unit vector
// and a weight. Without directions, the rays follow a Fibonacci lattice that is shifted at random for each point.
import directionsSource from '../../../../shaders/core/math/directions.wgsl?raw';
import random from '../../../../shaders/core/math/random.wgsl?raw';
import source from '../../../../shaders/cpu/queries/geometric/visibility.wgsl?raw';
import { sphericalDirection } from '../../../core/math/directions.js';
import { hash, unitFloat } from '../../../core/math/random.js';
import { Vector } from '../../../core/math/vector.js';
import type { InputArray } from '../../../geometry/query.js';
import { FAR, MAX_COORDINATE } from '../../../geometry/shapes/ray.js';
import type { RenderSpace } from '../../../geometry/world.js';
import { inputWithHeader } from '../../geometric/proximity-query.js';
import type { BackendQuery } from '../../query.js';
import { clearanceOf, Surface, surfaceOf } from '../../surface.js';

export const VISIBILITY_RECORD = 7;
/** A point counts as lying on a surface that is within this fraction of its coordinates, or of the scene's typical size. */
const ON_SURFACE = 2 ** -16;
/** A dispatch traces a multiple of this many rays per point. */
const RAYS_PER_SAMPLE = 16;
/** The golden ratio's fraction of a turn, in 32 bits. */
const GOLDEN_TURN = 0x9e3779b9;

class Viewpoint {
  readonly position = new Vector();
  readonly normal = new Vector();
  /** How far from the surface the point may lie. */
  slack = 0.5;
  /** Chooses the shift of the lattice. It follows from the point alone, so the order of the points does not matter. */
  key = 0;
  private readonly scratch = new Vector();
  private readonly rounded = new Float32Array(3);
  private readonly bits = new Uint32Array(this.rounded.buffer);

  load(records: InputArray, index: number, { origin, scale }: RenderSpace): boolean {
    const { position, bits } = this;
    const at = VISIBILITY_RECORD * index;
    position.read(records, at).subtract(this.scratch.fromVec3(origin)).scale(scale).write(this.rounded, 0);
    this.normal.read(records, at + 4);
    this.slack = records[at + 3] * scale + ON_SURFACE * Math.max(position.magnitude(), 1);
    this.key = hash(bits[0] ^ hash(bits[1] ^ hash(bits[2])));
    return position.length() + this.normal.length() < MAX_COORDINATE;
  }
}

const UP = new Vector().set(0, 0, 1);

const visibility: BackendQuery<{ visible: Float32Array }> = {
  name: 'geometric/visibility',
  input: VISIBILITY_RECORD,
  output: () => ({ visible: 'float' }),

  cpu(traverser, records, { visible }, filter, call) {
    const { ray, world } = traverser;
    const parameters = call?.parameters ?? new Float64Array(2);
    const [maxDistance, count] = [Math.min(parameters[0] * world.tlas.renderSpace.scale, FAR), parameters[1]];
    const [view, surface] = [new Viewpoint(), new Surface(false)];
    const { position, normal } = view;
    const [origin, direction] = [new Vector(), new Vector()];
    const hits = (tMin: number, tMax: number, anyHit: boolean) => {
      origin.write(ray.origin, 0);
      direction.write(ray.direction, 0);
      ray.tMin = tMin;
      ray.t = tMax;
      return traverser.trace(anyHit, filter);
    };

    /** Moves `origin` just clear of the surface that the point lies on. */
    const leaveSurface = () => {
      origin.copy(position).addScaled(normal, view.slack);
      direction.copy(normal).scale(-1);
      if (!hits(0, 2 * view.slack, false)) return;
      const clearance = clearanceOf(surfaceOf(world, ray, surface, true).point);
      origin.addScaled(normal, clearance - ray.t);
    };

    return (index) => {
      if (!view.load(records, index, world.tlas.renderSpace)) return;
      const hasNormal = normal.dot(normal) > 0;
      if (hasNormal) leaveSurface();
      else origin.copy(position);
      const [shift, turn] = [unitFloat(view.key), hash(view.key)];
      let sum = 0;
      for (let sample = 0, at = 2; sample < count; sample++, at += 4) {
        if (at < parameters.length) {
          if (direction.read(parameters, at).dot(normal) <= 0 && hasNormal) continue;
        } else {
          const height = (sample + shift) / count;
          const cosine = hasNormal ? Math.sqrt(1 - height) : 1 - 2 * height;
          const turns = unitFloat((turn + Math.imul(sample, GOLDEN_TURN)) >>> 0);
          sphericalDirection(
            hasNormal ? normal : UP,
            cosine,
            Math.sqrt(1 - cosine * cosine),
            turns,
            direction,
          );
        }
        if (!hits(hasNormal ? 0 : view.slack, maxDistance, true))
          sum += at < parameters.length ? parameters[at + 3] : 1;
      }
      visible[index] = parameters.length > 2 ? sum : sum / count;
    };
  },

  kernel: {
    source,
    imports: {
      'core/math/random': random,
      'core/math/directions': directionsSource,
      'cpu/queries/geometric/constants': `const RAYS_PER_SAMPLE = ${RAYS_PER_SAMPLE}u;\nconst GOLDEN_TURN = ${GOLDEN_TURN}u;`,
    },
    // Each point takes two rows: its position and slack, and then its normal and key. A row for each direction follows.
    encode({ input, count, parameters = new Float64Array(2) }, { tlas: { renderSpace } }) {
      const directions = parameters.subarray(2);
      const header = [Math.min(parameters[0] * renderSpace.scale, FAR), parameters[1], directions.length];
      const { u32, f32 } = inputWithHeader(count, header, 2 * count + directions.length / 4);
      const view = new Viewpoint();
      for (let index = 0, at = 4; index < count; index++, at += 8) {
        if (!view.load(input, index, renderSpace)) continue;
        view.position.write(f32, at);
        view.normal.write(f32, at + 4);
        f32[at + 3] = view.slack;
        u32[at + 7] = view.key;
      }
      f32.set(directions, 4 + 8 * count);
      return { words: u32, inRenderSpace: true, samples: [0, Math.ceil(parameters[1] / RAYS_PER_SAMPLE)] };
    },
  },
};

export default visibility;
