// Tells whether each ray hits anything. Traversal stops at the first hit, which need not be the nearest.
import source from '../../../shaders/cpu/queries/occluded.wgsl?raw';
import { strictObject } from '../../core/validation.js';
import { measuredOptionFields, rayFilterFields } from '../../geometry/query.js';
import { loadRay } from '../../geometry/rays.js';
import type { Query } from '../query.js';

const occluded: Query<{ isHit: Uint8Array }, Uint8Array> = {
  name: 'occluded',
  input: 'ray',
  options: strictObject({ ...rayFilterFields, ...measuredOptionFields }),
  output: () => ({ isHit: 'flag' }),

  cpu: (traverser, rays, output, filter) => (index) => {
    const { ray, world } = traverser;
    if (loadRay(rays, index, world.tlas.renderSpace, ray) && traverser.trace(true, filter))
      output.isHit[index] = 1;
  },

  simd: { anyHit: true, store: (simd, _, { isHit }, first, count) => simd.storeFlags(isHit, first, count) },

  kernel: { source },
  result: ({ isHit }) => isHit,
};

export default occluded;
