// Lists the primitives that each ray may cross. src/cpu/geometric/crossings.ts then decides exactly, on the calling
// thread, so both back ends give the same crossings to the last bit.
//
// A ray's list is a stream of words. A reference to an instance says that the primitives after it are in that instance,
// and NO_HIT says that they are in the TLAS again. The output is the length of the stream, and then as much of it as fits.
// A record is a ray and the number of words to skip, so a long stream can be read in parts.
import source from '../../../../shaders/cpu/queries/geometric/candidates.wgsl?raw';
import { isEmptyBox } from '../../../core/math/box.js';
import { roundDown, roundUp } from '../../../core/math/scalar.js';
import { approachBox } from '../../../geometry/accel/traverse.js';
import { FIELD_TYPES } from '../../../geometry/query.js';
import { loadRay, RAY_WORDS } from '../../../geometry/rays.js';
import { NO_HIT, Ray } from '../../../geometry/shapes/ray.js';
import { Crossings } from '../../geometric/crossings.js';
import { inputWithHeader } from '../../geometric/proximity-query.js';
import type { BackendQuery } from '../../query.js';

export const CANDIDATE_RECORD = RAY_WORDS + 1;
export const LIST_WORDS = FIELD_TYPES.list.width;

const given = new Float64Array(RAY_WORDS);

function rayOf(records: ArrayLike<number>, index: number): Float64Array {
  for (let at = 0; at < RAY_WORDS; at++) given[at] = records[CANDIDATE_RECORD * index + at];
  return given;
}

const candidates: BackendQuery<{ list: Int32Array }> = {
  name: 'geometric/candidates',
  input: CANDIDATE_RECORD,
  output: () => ({ list: 'list' }),

  // The CPU can afford the exact tests, so it lists only what the ray does cross.
  cpu(traverser, records, { list }, filter) {
    const crossings = new Crossings(traverser.world);
    return (index) => {
      if (!crossings.start(rayOf(records, index), 0)) return;
      crossings.traverse(traverser, filter);
      const [first, skipped] = [LIST_WORDS * index, records[CANDIDATE_RECORD * index + RAY_WORDS]];
      const emit = (word: number) => {
        const place = ++list[first] - skipped;
        if (place > 0 && place < LIST_WORDS) list[first + place] = word;
      };
      for (let at = 0, current = NO_HIT; at < crossings.count; at++) {
        const { instance, candidate } = crossings.found[at];
        if (instance !== current) emit((current = instance));
        emit(candidate);
      }
    };
  },

  kernel: {
    source,
    imports: { 'cpu/queries/geometric/list': `const LIST_WORDS = ${LIST_WORDS}u;` },
    // Each ray takes two rows, and a third whose first word is the number to skip. An invalid ray has an empty range.
    encode({ input, count }, { tlas }) {
      const { u32, f32 } = inputWithHeader(count, [], 3 * count);
      const { bounds } = tlas.accel.structure;
      const ray = new Ray();
      for (let index = 0, at = 4; index < count; index++, at += 12) {
        if (!loadRay(rayOf(input, index), 0, tlas.renderSpace, ray)) continue;
        const shift =
          tlas.unbounded.length > 0 || isEmptyBox(bounds)
            ? 0
            : approachBox(ray.origin, ray.direction, bounds);
        f32.set(ray.origin, at);
        f32.set(ray.direction, at + 4);
        f32[at + 3] = roundDown(ray.tMin - shift);
        f32[at + 7] = roundUp(ray.t - shift);
        u32[at + 8] = input[CANDIDATE_RECORD * index + RAY_WORDS];
      }
      return { words: u32, inRenderSpace: true };
    },
  },
};

export default candidates;
