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
