import wasmUrl from 'draco3dgltf/draco_decoder_gltf.wasm?url&inline';
import start from 'draco3dgltf/draco_decoder_gltf_nodejs.js';
import { inlineWasmOptions } from '../../core/inline-wasm.js';

let decoder: Promise<unknown> | undefined;

export const dracoDecoder = (): Promise<unknown> => (decoder ??= start(inlineWasmOptions(wasmUrl)));
