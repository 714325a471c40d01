// Starts the WebAssembly modules that are compiled from assembly/.
import { F32_EPSILON } from '../../../core/math/scalar.js';
import { FAR, MAX_COORDINATE, MIN_SLOPE, RAY_PADDING } from '../../shapes/ray.js';

const PAGE_BYTES = 65_536;

/**
 * Returns a function that starts a new instance of a module, with a memory of its own. That function resolves to
 * undefined where WebAssembly is forbidden, lacks SIMD, or can have no more memories.
 */
export function instancesOf<Exports>(base64: string) {
  const compile = async () =>
    WebAssembly.compile(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
  let compiled: Promise<WebAssembly.Module> | undefined;
  return async (functions: WebAssembly.ModuleImports = {}): Promise<Exports | undefined> => {
    try {
      const host = { F32_EPSILON, RAY_PADDING, MIN_SLOPE, FAR, MAX_COORDINATE, ...functions };
      const module = await (compiled ??= compile());
      return (await WebAssembly.instantiate(module, { host })).exports as Exports;
    } catch {
      return undefined;
    }
  };
}

/** Grows a memory to at least this size, which replaces its buffer. Returns false if it cannot grow so far. */
export function reserve(memory: WebAssembly.Memory, bytes: number): boolean {
  const missing = bytes - memory.buffer.byteLength;
  try {
    // Each call is slow, and pages cost nothing until they are written, so this takes more than is missing.
    if (missing > 0) memory.grow(Math.ceil((missing + bytes / 8) / PAGE_BYTES) + 4);
    return true;
  } catch {
    return false;
  }
}
