import { problemError } from '../core/errors.js';

/** The magic number and the version, which make a module with nothing in it. */
const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** Throws where WebAssembly cannot run. A decoder would report that in its own words, or as a damaged file. */
export async function requireWebAssembly(what: string, file?: string): Promise<void> {
  try {
    await WebAssembly.compile(Uint8Array.from(EMPTY_MODULE));
  } catch {
    const reason =
      'WebAssembly' in globalThis
        ? "this page forbids; add 'wasm-unsafe-eval' to the script-src of its Content Security Policy"
        : 'is turned off here';
    throw problemError(
      [{ file, message: `decoding ${what} needs WebAssembly, which ${reason}` }],
      'unsupported-format',
    );
  }
}

/** Returns the bytes of a WebAssembly binary that the build has inlined as a data URL. */
export function wasmBytes(dataUrl: string): Uint8Array<ArrayBuffer> {
  const text = atob(dataUrl.slice(dataUrl.indexOf(',') + 1));
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Returns the options that make an Emscripten module load its binary from a data URL and fetch nothing. */
export const inlineWasmOptions = (dataUrl: string) => ({
  wasmBinary: wasmBytes(dataUrl).buffer,
  locateFile: (name: string) => name,
});
