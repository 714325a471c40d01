// `intersect` with the option `fields`: it finds the nearest hit of each ray, and works out only what is asked for.
import * as z from 'zod/mini';
import source from '../../../shaders/cpu/queries/hit-fields.wgsl?raw';
import { strictObject } from '../../core/validation.js';
import { HIT_FIELDS, type HitField } from '../../geometry/hits.js';
import { measuredOptionFields, rayFilterFields, type OutputRecord } from '../../geometry/query.js';
import type { Query } from '../query.js';
import intersect, { type HitArrays } from './intersect.js';

/** Says which groups of fields the traversal must store, so that the same kernel serves all lists that need them. */
export function switchesFor(fields: readonly HitField[], positions: boolean) {
  const wants = (...names: HitField[]) => names.some((name) => fields.includes(name));
  const hasPositions = positions || wants('position', 'clearance');
  return {
    surface: hasPositions || wants('normal', 'object', 'primitive', 'uv'),
    positions: hasPositions,
    // A position's clearance depends on the normal, and only the object tells whether there is a position.
    normal: hasPositions || wants('normal'),
    object: hasPositions || wants('object'),
    primitive: wants('primitive'),
    uv: wants('uv'),
    barycentric: wants('barycentric'),
    references: wants('part', 'vertices'),
  };
}

const options = strictObject({
  fields: z.array(z.enum(HIT_FIELDS)),
  positions: z._default(z.boolean(), false),
  ...rayFilterFields,
  ...measuredOptionFields,
});

const hitFields: Query<HitArrays, HitArrays> = {
  ...intersect,
  name: 'hit-fields',
  method: 'intersect',
  options: z.pipe(
    options,
    z.transform(({ fields, positions, ...others }) => ({ ...others, ...switchesFor(fields, positions) })),
  ),

  // Each vector is followed by a scalar that fills its row.
  output: ({ positions, normal, object, primitive, uv, barycentric, references }): OutputRecord => ({
    ...(normal === true && { normal: 'vec3' }),
    t: 'rayParameter',
    ...(positions === true && { position: 'position', clearance: 'float' }),
    ...(barycentric === true && { barycentric: 'vec3' }),
    ...(object === true && { object: 'index' }),
    ...(primitive === true && { primitive: 'index' }),
    ...(uv === true && { uv: 'vec2' }),
    ...(references === true && { reference: 'index', innerReference: 'index' }),
  }),

  kernel: { ...intersect.kernel, source },
  result: (hits) => hits,
};

export default hitFields;
