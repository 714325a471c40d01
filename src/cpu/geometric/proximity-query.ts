// What the queries of the proximity scene share.
import revolved from '../../../shaders/geometry/proximity/revolved.wgsl?raw';
import searcher from '../../../shaders/geometry/proximity/searcher.wgsl?raw';
import triangleMaths from '../../../shaders/geometry/proximity/triangle-maths.wgsl?raw';
import type { Vector } from '../../core/math/vector.js';
import { wordsOf, type Words } from '../../core/words.js';
import * as layout from '../../geometry/proximity/layout.js';
import {
  MAX_DISTANCE,
  MIN_RADIUS,
  ProximitySearcher,
  RESTING_GAP,
} from '../../geometry/proximity/searcher.js';
import type { InputArray, KernelInput, QueryCall } from '../../geometry/query.js';
import { loadPoint } from '../../geometry/rays.js';
import type { Proximity, RenderSpace, World } from '../../geometry/world.js';

/** The WGSL files that search the proximity scene. */
export const PROXIMITY_SHADERS = {
  'geometry/proximity/layout': [
    ...Object.entries(layout).map(([name, value]) => `const ${name} = ${value}u;`),
    ...Object.entries({ MAX_DISTANCE, MIN_RADIUS, RESTING_GAP }).map(
      ([name, value]) => `const ${name} = ${value.toExponential()}f;`,
    ),
  ].join('\n'),
  'geometry/proximity/triangle-maths': triangleMaths,
  'geometry/proximity/revolved': revolved,
  'geometry/proximity/searcher': searcher,
};

const searchers = new WeakMap<Proximity, ProximitySearcher>();

export function searcherOf({ proximity }: Pick<World, 'proximity'>): ProximitySearcher {
  if (!proximity) throw new TypeError('A query of distances was given a world without its proximity scene.');
  const searcher = searchers.get(proximity) ?? new ProximitySearcher(proximity);
  searchers.set(proximity, searcher);
  return searcher;
}

const coordinates = new Float64Array(3);

/** Does what `loadPoint` does, for a `Vector`. */
export function loadVector(
  points: InputArray,
  index: number,
  renderSpace: RenderSpace,
  out: Vector,
): boolean {
  const isValid = loadPoint(points, index, renderSpace, coordinates);
  out.read(coordinates, 0);
  return isValid;
}

/** Returns a kernel's input: a row with the number of records and three parameters, and then room for more rows. */
export function inputWithHeader(count: number, parameters: number[], rows: number): Words {
  const input = wordsOf(new Uint32Array(4 * (1 + rows)));
  input.u32[0] = count;
  input.f32.set(parameters, 1);
  return input;
}

/** Each point takes a row, whose last word is 0 if render space cannot hold the point. The one parameter is a distance. */
export function encodePoints({ input, count, parameters }: QueryCall, { tlas }: World): KernelInput {
  const { renderSpace } = tlas;
  const distance = Math.min((parameters?.[0] ?? Infinity) * renderSpace.scale, MAX_DISTANCE);
  const { u32, f32 } = inputWithHeader(count, [distance], count);
  const point = new Float32Array(4).fill(1);
  for (let index = 0; index < count; index++)
    if (loadPoint(input, index, renderSpace, point)) f32.set(point, 4 + 4 * index);
  return { words: u32, inRenderSpace: true };
}

/** What `closest` and `sweep` say about the point that they find. */
export interface ContactArrays {
  position: Float64Array;
  normal: Float32Array;
  barycentric: Float32Array;
  object: Int32Array;
  part: Int32Array;
  primitive: Int32Array;
}

/** The fields that follow the first scalar. Each vector is followed by a scalar that fills its row. */
export const CONTACT_FIELDS = {
  normal: 'vec3',
  object: 'index',
  barycentric: 'vec3',
  primitive: 'index',
  part: 'index',
} as const;

export function storeContact(
  found: ProximitySearcher,
  space: RenderSpace,
  out: ContactArrays,
  index: number,
): void {
  found.position.write(out.position, 3 * index);
  found.normal.write(out.normal, 3 * index);
  for (let axis = 0, at = 3 * index; axis < 3; axis++, at++) {
    out.position[at] = out.position[at] / space.scale + space.origin[axis];
    out.barycentric[at] = found.barycentric[axis];
  }
  out.object[index] = found.object;
  out.part[index] = found.part;
  out.primitive[index] = found.primitive;
}

/** Kernels write positions in render space, because f32 could not hold them in world space. */
export function positionsToWorld({ position, object }: ContactArrays, { origin, scale }: RenderSpace): void {
  for (let index = 0; index < object.length; index++)
    for (let axis = 0; axis < 3 && object[index] >= 0; axis++)
      position[3 * index + axis] = position[3 * index + axis] / scale + origin[axis];
}
