// The script of the workers that answer geometric queries. It is apart from worker.ts, so that other programs never fetch it.
import hitFields from '../queries/hit-fields.js';
import type { BackendQuery } from '../query.js';
import { serve } from './serve.js';

const queries = import.meta.glob<BackendQuery>('../queries/geometric/*.ts', {
  import: 'default',
  eager: true,
});
// `thickness` casts ordinary rays.
serve([...Object.values(queries), hitFields]);
