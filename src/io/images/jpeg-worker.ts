// The script of a worker that decodes one image. The build bundles it into a string.
import { serve } from '../background/serve.js';
import { decodeJpeg } from './jpeg.js';

serve(decodeJpeg);
