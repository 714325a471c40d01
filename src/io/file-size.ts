import { formatBytes } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { fileError } from './file-errors.js';

/** Reads a stream to its end. Throws as soon as the stream exceeds the limit on file size. */
export async function collectBytes(
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
  file: string,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const reader = stream.getReader();
  const cancel = () => void reader.cancel().catch(() => undefined);
  signal?.addEventListener('abort', cancel);
  try {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    for (let chunk = await reader.read(), size = 0; chunk.value; chunk = await reader.read()) {
      checkFileSize(file, (size += chunk.value.length));
      chunks.push(chunk.value);
    }
    signal?.throwIfAborted();
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  } finally {
    signal?.removeEventListener('abort', cancel);
    cancel();
  }
}

export function checkFileSize(file: string, bytes: number): void {
  if (bytes > LIMITS.fileBytes)
    throw fileError(
      file,
      `the file is ${formatBytes(bytes)}, over the limit of ${formatBytes(LIMITS.fileBytes)}`,
      'limit-exceeded',
    );
}
