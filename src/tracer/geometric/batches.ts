// The geometric queries that take a batch of points or rays. They load together, apart from those about whole objects.
export { intersectAll } from './all-hits.js';
export { closest, containsByWinding, distanceField, sweep, windingNumber } from './point-queries.js';
export { BatchRunner } from './runner.js';
export { thickness, visibility } from './surface-queries.js';
