import { CellwalkError } from '../core/errors.js';
import { formatBytes } from '../core/format.js';
import { LIMITS } from '../core/limits.js';
import { Task } from '../core/task.js';
import { fileFault } from './format.js';
import type { Resource } from './resource.js';

/** Refuses a stream as soon as it outgrows the limit. */
export async function collectBytes(
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
  file: string,
): Promise<Uint8Array> {
  const reader = stream.getReader();
  try {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    for (let chunk = await reader.read(), size = 0; chunk.value; chunk = await reader.read()) {
      checkFileSize(file, (size += chunk.value.length));
      chunks.push(chunk.value);
    }
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

export function checkFileSize(file: string, bytes: number): void {
  if (bytes > LIMITS.fileBytes)
    throw fileFault(
      file,
      `the file is ${formatBytes(bytes)}, over the limit of ${formatBytes(LIMITS.fileBytes)}`,
      'limit-exceeded',
    );
}

/** A file's bytes, unpacked if they are gzipped. The ending does not tell, since a server may have unpacked them. */
export async function readContent(resource: Resource, task: Task): Promise<Uint8Array> {
  const bytes = await task.wait(resource.read(task.signal));
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const unpacked = new Blob([bytes as Uint8Array<ArrayBuffer>])
    .stream()
    .pipeThrough(new DecompressionStream('gzip'));
  return task.wait(collectBytes(unpacked, `${resource.name}, unpacked`)).catch((error: unknown) => {
    throw error instanceof CellwalkError
      ? error
      : fileFault(resource.name, 'this gzip file is damaged or cut short');
  });
}
