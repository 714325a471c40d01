declare module 'jpeg-js/lib/decoder.js' {
  export { decode as default } from 'jpeg-js';
}

/** `exrLoader` in scripts/vite-plugins.ts provides this module. */
declare module 'virtual:exr-loader' {
  export class EXRLoader {
    setDataType(type: number): this;
    parse(buffer: ArrayBuffer): { width: number; height: number; data: Float32Array };
  }
}

declare module 'three/addons/loaders/HDRLoader.js' {
  export { EXRLoader as HDRLoader } from 'virtual:exr-loader';
}

/** `basisTranscoder` in scripts/vite-plugins.ts provides this module. */
declare module 'virtual:basis-transcoder' {
  class KTX2File {
    constructor(bytes: Uint8Array);
    isValid(): boolean;
    startTranscoding(): number;
    getImageTranscodedSizeInBytes(level: number, layer: number, face: number, format: number): number;
    transcodeImage(
      out: Uint8Array,
      level: number,
      layer: number,
      face: number,
      format: number,
      alphaForOpaqueFormats: number,
      firstChannel: number,
      secondChannel: number,
    ): number;
    delete(): void;
  }
  export default function start(
    options: object,
  ): Promise<{ initializeBasis(): void; KTX2File: typeof KTX2File }>;
}
