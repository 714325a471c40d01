// The script of a worker that decodes one image. The build bundles it into a string.
import { serve } from '../background/serve.js';
import { decodePng } from './png.js';

serve(decodePng);
