// Decodes JPEG with mozjpeg's libjpeg. A browser's own decoder is missing in Node, hides damage, and gives its pixels only
// through a canvas, to which some browsers add noise against fingerprinting.
import start, { type MozJPEGModule } from '@jsquash/jpeg/codec/dec/mozjpeg_dec.js';
import wasmUrl from '@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm?url&inline';
import { onDemand } from '../../core/on-demand.js';
import { wasmBytes } from '../../core/inline-wasm.js';
import { jpegSize } from './image-size.js';
import { pixelsOf, type Decoder, type Pixels } from './pixels.js';

const loadPlainDecoder = onDemand(() => import('./plain-jpeg.js'));

let compiled: Promise<WebAssembly.Module> | undefined;

/** The cast is needed because the package's type refers to a namespace that it does not export. */
const startDecoder = start as (options: object) => Promise<MozJPEGModule>;

/** Each image gets an instance of its own, because an instance never gives memory back and does not survive an error. */
async function decodeWithLibjpeg(bytes: Uint8Array<ArrayBuffer>): Promise<Pixels | undefined> {
  const module = await (compiled ??= WebAssembly.compile(wasmBytes(wasmUrl)));
  const complaints: string[] = [];
  const decoder = await new Promise<MozJPEGModule>((resolve, reject) => {
    startDecoder({
      instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void) =>
        WebAssembly.instantiate(module, imports).then(receive).catch(reject),
      locateFile: (name: string) => name,
      printErr: (line: string) => complaints.push(line),
    }).then(resolve, reject);
  });
  // Textures are used as they are stored, whatever orientation their EXIF data asks for.
  const image = decoder.decode(bytes, false);
  // libjpeg only warns of a file that is cut short, and paints the rest grey.
  return image && complaints.length === 0 ? pixelsOf(image) : undefined;
}

/** The plain decoder has the last word on a file that libjpeg dislikes, such as a damaged one or one in CMYK. */
export const decodeJpeg: Decoder = async (bytes) =>
  (jpegSize(bytes) && (await decodeWithLibjpeg(bytes).catch(() => undefined))) ??
  (await loadPlainDecoder()).decodePlainJpeg(bytes);
