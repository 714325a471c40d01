// The script of a worker that parses one glTF file. The build bundles it into a string.
import { serve } from '../background/serve.js';
import { parseGltf } from './parse.js';

serve(parseGltf);
