// The script of the workers that build, cast rays and render. The build bundles it into a string.
import type { BackendQuery } from '../query.js';
import { serve } from './serve.js';

// Every file in queries/ is found here, so a new query needs no registration.
serve(Object.values(import.meta.glob<BackendQuery>('../queries/*.ts', { import: 'default', eager: true })));
