// Turns bytes that a program already holds into a resource.
import * as z from 'zod/mini';
import { CellwalkError, messageOf } from '../core/errors.js';
import { describeValue, isRecord, parseOptions, strictObject } from '../core/validation.js';
import { checkFileSize } from './file-size.js';
import { readError, readResponse, resourceAt, type Resource } from './resource.js';

/** The content of a scene or model file. A Node `Buffer` is an `ArrayBufferView`. */
export type SceneBytes = ArrayBufferLike | ArrayBufferView | Blob | Response;

/** The content of a file, with what the content cannot tell. */
export type NamedBytes = {
  /** The content. */
  data: SceneBytes;
  /** The file's name, for messages. If it has the extension of a scene or model, that decides the format. */
  name?: string | undefined;
  /**
   * The URL or, in Node, the path that the file's references are relative to: the file's own, or a folder's with a slash
   * at its end. By default it is a `Response`'s URL. Other bytes without a base can refer only to absolute web URLs.
   */
  base?: string | URL | undefined;
};

/** Unlike `instanceof`, the tag also recognises a value from another realm, such as an iframe. */
export const tagOf = (value: unknown): unknown => isRecord(value) && Reflect.get(value, Symbol.toStringTag);

export const isBytes = (value: unknown): value is SceneBytes =>
  ArrayBuffer.isView(value) ||
  ['ArrayBuffer', 'SharedArrayBuffer', 'Blob', 'File', 'Response'].includes(String(tagOf(value)));

const namedBytesSchema = strictObject({
  data: z.custom<SceneBytes>(isBytes, {
    error: ({ input }) =>
      `expected an ArrayBuffer, a typed array, a Blob or a Response, found ${describeValue(input)}`,
  }),
  name: z.optional(z.string()),
  base: z.optional(
    z.custom<string | URL>((base) => typeof base === 'string' || tagOf(base) === 'URL', {
      error: ({ input }) => `expected a URL or a path, found ${describeValue(input)}`,
    }),
  ),
});

async function read(data: SceneBytes, name: string, signal?: AbortSignal): Promise<Uint8Array> {
  if ('bodyUsed' in data) {
    if (data.bodyUsed || data.body?.locked)
      throw readError(name, "the response's body has been read already");
    return readResponse(data, name, signal);
  }
  checkFileSize(name, 'size' in data ? data.size : data.byteLength);
  if ('size' in data) return new Uint8Array(await data.arrayBuffer());
  // A buffer that has been transferred is empty, and allows no view.
  if (data.byteLength === 0) return new Uint8Array();
  const bytes = ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
  // A worker would be sent all of a larger buffer, and `TextDecoder` refuses one that is shared or can be resized.
  const { buffer } = bytes;
  const isPlain = tagOf(buffer) === 'ArrayBuffer' && !Reflect.get(buffer, 'resizable');
  return isPlain && bytes.length === buffer.byteLength ? bytes : bytes.slice();
}

/** Returns the resource for `NamedBytes`. */
export function namedBytesResource(source: unknown): Resource {
  const { data, ...given } = parseOptions(namedBytesSchema, source, 'loadScene');
  const url = 'bodyUsed' in data && data.url ? data.url : undefined;
  const origin = url === undefined ? undefined : resourceAt(url);
  const name = given.name ?? ('name' in data ? String(data.name) : origin?.name) ?? 'bytes';
  const base = given.base === undefined ? origin : resourceAt(given.base);
  return {
    name,
    identity: name,
    read: (signal) =>
      read(data, name, signal).catch((error: unknown) => {
        throw error instanceof CellwalkError ? error : readError(name, messageOf(error), error);
      }),
    sibling(reference) {
      if (base) return base.sibling(reference);
      // Bytes may come from anyone, so they reach the disk or the page's own server only if the program says where.
      if (/^(https?|data):/i.test(reference)) return resourceAt(reference);
      throw readError(reference, 'bytes have no folder to look in; pass { data, base }, or a list of Files');
    },
  };
}
