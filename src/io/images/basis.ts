// Transcodes the ETC1S and UASTC data of a KTX2 file with Basis Universal's own transcoder, which three.js ships.
import wasmUrl from 'three/addons/libs/basis/basis_transcoder.wasm?url&inline';
import start from 'virtual:basis-transcoder';
import { wasmBytes } from '../../core/inline-wasm.js';
import { requireWebAssembly } from '../wasm.js';

/** The transcoder's number for 8-bit RGBA. */
const RGBA32 = 13;

let compiled: Promise<WebAssembly.Module> | undefined;

/** Returns the file's first image. Each file gets an instance of its own, because an instance never gives memory back. */
export async function transcodeBasis(bytes: Uint8Array): Promise<Uint8Array> {
  await requireWebAssembly('KTX2');
  const module = await (compiled ??= WebAssembly.compile(wasmBytes(wasmUrl)));
  const basis = await new Promise<Awaited<ReturnType<typeof start>>>((resolve, reject) => {
    start({
      instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void) =>
        WebAssembly.instantiate(module, imports).then(receive).catch(reject),
    }).then(resolve, reject);
  });
  basis.initializeBasis();
  const file = new basis.KTX2File(bytes);
  try {
    if (!file.isValid() || !file.startTranscoding()) throw new RangeError('Basis Universal cannot read it');
    const data = new Uint8Array(file.getImageTranscodedSizeInBytes(0, 0, 0, RGBA32));
    if (!file.transcodeImage(data, 0, 0, 0, RGBA32, 0, -1, -1))
      throw new RangeError('Basis Universal cannot transcode it');
    return data;
  } finally {
    file.delete();
  }
}
