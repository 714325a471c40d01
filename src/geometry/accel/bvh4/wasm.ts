// Starts the WebAssembly modules that are compiled from assembly/.
import { F32_EPSILON } from '../../../core/math/scalar.js';
import { FAR, MAX_COORDINATE, MIN_SLOPE, RAY_PADDING } from '../../shapes/ray.js';
import { KIND_BITS } from '../../shapes/reference.js';
import { TRIANGLE_KIND } from '../../shapes/registry.js';
import { TRIANGLE } from '../../shapes/triangle.js';
import { BVH } from '../bvh/layout.js';

const PAGE_BYTES = 65_536;
/** The constants that assembly/host.ts declares. */
const CONSTANTS = {
  F32_EPSILON,
  RAY_PADDING,
  MIN_SLOPE,
  FAR,
  MAX_COORDINATE,
  KIND_BITS,
  TRIANGLE_KIND,
  TRIANGLE_WORDS: TRIANGLE.words,
  ...BVH,
};

/**
 * Returns a function that starts a new instance of a module, with a memory of its own, of 64 kB or more. That function
 * resolves to undefined where WebAssembly is forbidden, lacks SIMD, or can have no more memories. Its method `now` does
 * the same without waiting, once `compile` has finished.
 */
export function instancesOf<Exports>(base64: string) {
  let compiling: Promise<void> | undefined;
  let module: WebAssembly.Module | undefined;
  const compileOnce = async () => {
    module = await WebAssembly.compile(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
  };
  const compile = () => (compiling ??= compileOnce().catch(() => undefined));
  const exportsOf = ({ exports }: WebAssembly.Instance) => {
    reserve(exports.memory as WebAssembly.Memory, PAGE_BYTES);
    return exports as Exports;
  };
  const start = async (functions: WebAssembly.ModuleImports = {}): Promise<Exports | undefined> => {
    await compile();
    const imports = { host: { ...CONSTANTS, ...functions } };
    return (
      module &&
      WebAssembly.instantiate(module, imports)
        .then(exportsOf)
        .catch(() => undefined)
    );
  };
  const now = (): Exports | undefined => {
    try {
      return module && exportsOf(new WebAssembly.Instance(module, { host: CONSTANTS }));
    } catch {
      return undefined;
    }
  };
  return Object.assign(start, { compile, now });
}

/** A memory cannot grow any further. Whoever catches this goes on in TypeScript. */
export class MemoryFull extends Error {}

/** Grows a memory to at least this size, which replaces its buffer. */
export function reserve(memory: WebAssembly.Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  try {
    // Each call is slow, and pages cost nothing until they are written, so this takes more than is missing.
    if (missing > 0) memory.grow(Math.ceil((missing + bytes / 8) / PAGE_BYTES) + 4);
  } catch {
    throw new MemoryFull();
  }
}
