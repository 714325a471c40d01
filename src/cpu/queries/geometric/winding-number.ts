// Works out the generalised winding number at each point (Jacobson, Kavan and Sorkine-Hornung, 2013).
import source from '../../../../shaders/cpu/queries/geometric/winding-number.wgsl?raw';
import { Vector } from '../../../core/math/vector.js';
import { loadSimdSearch } from '../../../geometry/proximity/simd-search.js';
import { encodePoints, loadVector, PROXIMITY_SHADERS, searcherOf } from '../../geometric/proximity-query.js';
import type { BackendQuery } from '../../query.js';

const windingNumber: BackendQuery<{ winding: Float32Array }> = {
  name: 'geometric/winding-number',
  input: 'point',
  output: () => ({ winding: 'float' }),

  prepare: loadSimdSearch,
  cpu({ world }, points, { winding }, { mask }) {
    const [searcher, point] = [searcherOf(world), new Vector()];
    return (index) => {
      if (loadVector(points, index, world.tlas.renderSpace, point))
        winding[index] = searcher.winding(point, mask);
    };
  },

  kernel: { source, imports: PROXIMITY_SHADERS, encode: encodePoints },
};

export default windingNumber;
