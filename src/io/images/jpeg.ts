// Decodes JPEG with mozjpeg's libjpeg. A browser's own decoder is missing in Node, hides damage, and gives its pixels only
// through a canvas, to which some browsers add noise against fingerprinting.
import start, { type MozJPEGModule } from '@jsquash/jpeg/codec/dec/mozjpeg_dec.js';
import wasmUrl from '@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm?url&inline';
import { onDemand } from '../../core/on-demand.js';
import { wasmBytes } from '../../core/inline-wasm.js';
import { checkDataSize } from './image-size.js';
import { leastBitsPerPixel, readJpegHeader } from './jpeg-segments.js';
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
  if (!image) return undefined;
  // libjpeg reports only the first fault of a file. Like a browser, it goes on, and paints what is missing grey.
  const warning = `this JPEG file is damaged or cut short (${complaints[0]}); what could be read is used`;
  return { ...pixelsOf(image), ...(complaints.length > 0 && { warning }) };
}

/** The plain decoder has the last word on a file that libjpeg refuses, such as one in CMYK. */
export const decodeJpeg: Decoder = async (bytes) => {
  const header = readJpegHeader(bytes);
  if (!header) throw new RangeError('it has no frame header');
  checkDataSize(header.size, leastBitsPerPixel(header), header.scans.length);
  return (
    (await decodeWithLibjpeg(bytes).catch(() => undefined)) ??
    (await loadPlainDecoder()).decodePlainJpeg(header)
  );
};
