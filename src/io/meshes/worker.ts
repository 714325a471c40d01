// The script of a worker that parses one mesh file. The build bundles it into a string.
import { serve } from '../background/serve.js';
import { parseMeshes, type MeshRequest } from './parse.js';

serve((request: MeshRequest, task) => task.run(parseMeshes(request)));
