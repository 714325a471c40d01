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
