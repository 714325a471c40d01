// The script of a worker that decodes one image. The build bundles it into a string.
import { serve } from '../background/serve.js';
import { decodeKtx2 } from './ktx2.js';

serve(decodeKtx2);
