// The memory of a film on one device, and the work that is queued on it.
import { CellwalkError } from '../../core/errors.js';
import type { BufferPool } from '../buffer-pool.js';
import type { GpuContext } from '../context.js';
import { MAP_READ, TILE_SIDE, USAGE } from '../layout.js';

export const FILM_LIMITS = {
  /** The largest film that stays on the device. It holds 3840 × 2160 pixels, and its colours fill one binding. */
  pixels: 2 ** 23,
  /** The sums are split into bands of rows, each within WebGPU's default limit for a binding. */
  bandBytes: 2 ** 27,
  /** The pixels in a tile of the neural denoiser. Its widest layer takes 256 bytes for each, and fills one binding. */
  networkTilePixels: 2 ** 19,
};

/** A buffer up to this size is kept for the next render. A larger one is not worth the memory that it would hold. */
const MAX_POOLED_BYTES = 2 ** 25;

/** Rows of a film that share one buffer. */
export interface Band {
  /** The band's first row, counted from the top of the film. */
  row: number;
  rows: number;
}

export function splitIntoBands(rows: number, rowBytes: number): Band[] {
  const fitting = Math.floor(FILM_LIMITS.bandBytes / rowBytes);
  const bandRows = fitting >= rows ? rows : TILE_SIDE * Math.floor(fitting / TILE_SIDE);
  return Array.from({ length: Math.ceil(rows / bandRows) }, (_, band) => ({
    row: band * bandRows,
    rows: Math.min(bandRows, rows - band * bandRows),
  }));
}

/** A buffer, and the array that the start of it is to be copied into. */
export type ReadBack = [GPUBuffer, Float32Array | Uint32Array];

export class FilmBuffers {
  private readonly buffers = new Map<string, GPUBuffer>();
  private readonly pending = new Set<Promise<void>>();
  private failure?: { error: unknown };

  constructor(
    readonly context: GpuContext,
    private readonly pool: BufferPool,
  ) {}

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Returns the storage buffer of this name. It is replaced, and loses its contents, only if it is too small. */
  storage(name: string, bytes: number): GPUBuffer {
    return this.named(name, bytes, USAGE.STORAGE | USAGE.COPY_SRC | USAGE.COPY_DST);
  }

  /** Writes to the uniform buffer of this name. Work that was submitted earlier still sees the earlier words. */
  uniform(name: string, words: Uint32Array<ArrayBuffer>): GPUBuffer {
    const buffer = this.named(name, words.byteLength, USAGE.UNIFORM | USAGE.COPY_DST);
    this.context.device.queue.writeBuffer(buffer, 0, words);
    return buffer;
  }

  /** Makes WebGPU calls without waiting for their validation. `check` and `finish` throw their errors. */
  enqueue<Result>(what: string, calls: () => Result): Result {
    this.context.checkNotLost();
    let outcome: { result: Result } | { error: unknown } = { error: undefined };
    const attempt = () => {
      try {
        return { result: calls() };
      } catch (error) {
        return { error };
      }
    };
    this.watch(this.context.guard(what, () => void (outcome = attempt())));
    if ('result' in outcome) return outcome.result as Result;
    throw outcome.error;
  }

  /** Notes work that the GPU has yet to do. */
  watch(done: Promise<unknown>): void {
    const settled: Promise<void> = done
      .catch((error: unknown) => (this.failure ??= { error }))
      .then(() => void this.pending.delete(settled));
    this.pending.add(settled);
  }

  /** Throws the first error that queued work has had so far. */
  check(): void {
    if (this.failure) throw this.failure.error;
  }

  async finish(): Promise<void> {
    await Promise.all(this.pending);
    this.check();
  }

  /** Copies buffers into arrays, with a single wait for the GPU. */
  async read(copies: ReadBack[]): Promise<void> {
    const { context } = this;
    const staging: GPUBuffer[] = [];
    try {
      this.watch(
        context.guard('reading the image', () => {
          const encoder = context.device.createCommandEncoder({ label: 'cellwalk film' });
          copies.forEach(([buffer, { byteLength }], index) => {
            staging.push(
              this.pool.take(`film read-back ${index}`, byteLength, USAGE.MAP_READ | USAGE.COPY_DST),
            );
            encoder.copyBufferToBuffer(buffer, 0, staging[index], 0, byteLength);
          });
          context.device.queue.submit([encoder.finish()]);
          return Promise.all(
            copies.map(([, array], index) => staging[index].mapAsync(MAP_READ, 0, array.byteLength)),
          );
        }),
      );
      await this.finish();
      if (staging.some(({ mapState }) => mapState !== 'mapped'))
        throw await context.failure('reading the image', 'it was unmapped');
      copies.forEach(([, { buffer, byteOffset, byteLength }], index) => {
        const mapped = staging[index].getMappedRange(0, byteLength);
        new Uint8Array(buffer, byteOffset, byteLength).set(new Uint8Array(mapped));
        staging[index].unmap();
      });
    } finally {
      for (const buffer of staging) this.recycle(buffer);
    }
  }

  close(): void {
    for (const buffer of this.buffers.values()) this.recycle(buffer);
    this.buffers.clear();
    this.failure ??= { error: new CellwalkError('disposed', 'The film has been closed.') };
  }

  private named(name: string, bytes: number, usage: number): GPUBuffer {
    const kept = this.buffers.get(name);
    if (kept && kept.size >= bytes) return kept;
    kept?.destroy();
    const buffer = this.pool.take(`film ${name}`, bytes, usage);
    this.buffers.set(name, buffer);
    return buffer;
  }

  /** A buffer may be invalid unless all the work with it is known to have succeeded. */
  private recycle(buffer: GPUBuffer): void {
    if (this.failure || this.pending.size > 0 || buffer.size > MAX_POOLED_BYTES) buffer.destroy();
    else this.pool.release(buffer);
  }
}
