// The WebAssembly module that searches one mesh at a time. ../simd-search.ts runs it.
export { nearest } from './nearest';
export { sweep } from './sweep';
export { winding } from './winding';
