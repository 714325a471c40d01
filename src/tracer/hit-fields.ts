// Completes the results of `intersect` with the option `fields`. Only the calling thread has the scene's description, so
// a kernel or a worker returns the references of the primitives, and `part` and `vertices` are looked up here.
import { HitIdentity } from '../compile/hit-identity.js';
import { allocate, CellwalkError } from '../core/errors.js';
import { formatCount } from '../core/format.js';
import hitFields from '../cpu/queries/hit-fields.js';
import type { HitArrays } from '../cpu/queries/intersect.js';
import type { Query } from '../cpu/query.js';
import { HIT_FIELDS, type HitField, type Hits } from '../geometry/hits.js';
import type { Compiled } from './compiled.js';

const MAX_PARTS = 2 ** 31;

/** The query's schema validates `fields` and `positions` before they are used. `compiledOf` gives the scene that was traced. */
export function queryFor(
  fields: unknown,
  positions: unknown,
  compiledOf: () => Compiled,
): Query<HitArrays, Partial<Hits>> {
  const result = (output: HitArrays) => {
    const wanted = ['t', ...(fields as HitField[]), ...(positions ? ['position', 'clearance'] : [])];
    const all: Partial<Hits> = { ...output, ...identify(output, wanted, compiledOf()) };
    return Object.fromEntries(
      HIT_FIELDS.filter((name) => wanted.includes(name)).map((name) => [name, all[name]]),
    );
  };
  return { ...hitFields, result };
}

function identify(
  { reference, innerReference }: HitArrays,
  wanted: string[],
  { scene, packed }: Compiled,
): Partial<Hits> {
  if (!reference || !innerReference) return {};
  const identity = new HitIdentity(scene, packed);
  if (identity.partCount > MAX_PARTS)
    throw new CellwalkError(
      'limit-exceeded',
      `intersect: fields: the scene has ${formatCount(identity.partCount)} parts, over the limit of ${formatCount(MAX_PARTS)}`,
    );
  const count = reference.length;
  const vertices = wanted.includes('vertices')
    ? allocate(`the vertices of ${formatCount(count)} hits`, () => new Int32Array(3 * count).fill(-1))
    : undefined;
  // Each part takes the place of its reference. For a miss, both are -1.
  for (let index = 0; index < count; index++) {
    if (reference[index] === -1) continue;
    reference[index] = identity.find(reference[index] >>> 0, innerReference[index] >>> 0).part;
    if (vertices)
      for (let corner = 0; corner < 3; corner++) vertices[3 * index + corner] = identity.vertices[corner];
  }
  return { part: reference, vertices };
}
