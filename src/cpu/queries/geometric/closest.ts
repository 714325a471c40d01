// Finds the nearest point of any surface. The call's one parameter is the greatest distance that counts.
import source from '../../../../shaders/cpu/queries/geometric/closest.wgsl?raw';
import { Vector } from '../../../core/math/vector.js';
import { loadSimdSearch } from '../../../geometry/proximity/simd-search.js';
import type { InputArray, OutputRecord } from '../../../geometry/query.js';
import {
  CONTACT_FIELDS,
  encodePoints,
  loadVector,
  positionsToWorld,
  PROXIMITY_SHADERS,
  searcherOf,
  storeContact,
  type ContactArrays,
} from '../../geometric/proximity-query.js';
import type { BackendQuery } from '../../query.js';

/** Without the switch `contacts`, there are only the distances. */
export type ClosestArrays = { distance: InputArray } & (ContactArrays | { position?: undefined });

const closest: BackendQuery<ClosestArrays> = {
  name: 'geometric/closest',
  input: 'point',
  output: ({ contacts }): OutputRecord =>
    contacts ? { position: 'position', distance: 'length', ...CONTACT_FIELDS } : { distance: 'length' },

  prepare: loadSimdSearch,
  cpu({ world }, points, output, { mask }, call) {
    const [searcher, { renderSpace }, point] = [searcherOf(world), world.tlas, new Vector()];
    const maxDistance = (call?.parameters?.[0] ?? Infinity) * renderSpace.scale;
    const isSigned = call?.switches.isSigned === true;
    return (index) => {
      if (!loadVector(points, index, renderSpace, point) || !searcher.closest(point, maxDistance, mask))
        return;
      const distance = searcher.distance / renderSpace.scale;
      if (output.position) storeContact(searcher, renderSpace, output, index);
      output.distance[index] =
        isSigned && distance > 0 && searcher.winding(point, mask) > 0.5 ? -distance : distance;
    };
  },

  kernel: {
    source,
    imports: PROXIMITY_SHADERS,
    encode: encodePoints,
    afterKernel(output, { tlas: { renderSpace } }) {
      const { distance } = output;
      for (let index = 0; index < distance.length; index++) distance[index] /= renderSpace.scale;
      if (output.position) positionsToWorld(output, renderSpace);
    },
  },
};

export default closest;
