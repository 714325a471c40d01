// The files of one run of a query command. It keeps track of them, so that no output replaces an input or another output.
import { extname } from 'node:path';
import { resourceAt, type Resource } from '../../../io/resource.js';
import { identityOf, identityOfResource, prepareOutput } from '../../files.js';
import { usageError } from '../arguments.js';

export interface Output {
  path: string;
  /** The extension in lower case, with its dot. */
  extension: string;
  write(content: Uint8Array | string): void;
}

export class Workspace {
  /** The path of each output, by its identity. */
  private readonly outputs = new Map<string, string>();

  /** Checks that a file can be written. Call it before reading any input. */
  async output(path: string, extensions: string[]): Promise<Output> {
    const [extension, identity] = [extname(path).toLowerCase(), await identityOf(path)];
    if (!extensions.includes(extension))
      throw usageError(`cannot write "${path}": expected a name that ends in ${extensions.join(' or ')}`);
    if (this.outputs.has(identity)) throw usageError(`cannot write "${path}": it is another output too`);
    this.outputs.set(identity, path);
    return { path, extension, write: await prepareOutput(path) };
  }

  async optionalOutput(path: string | undefined, extensions: string[]): Promise<Output | undefined> {
    return path === undefined ? undefined : this.output(path, extensions);
  }

  /** Returns a file to read. Reading it, or a file that it refers to, fails if that file is also an output. */
  input(location: string): Resource {
    return this.guarded(resourceAt(location));
  }

  private guarded(resource: Resource): Resource {
    return {
      ...resource,
      read: async (signal) => {
        const bytes = await resource.read(signal);
        const identity = await identityOfResource(resource);
        const output = identity && this.outputs.get(identity);
        if (output) throw usageError(`cannot write "${output}": it is an input of this command`);
        return bytes;
      },
      sibling: (reference) => this.guarded(resource.sibling(reference)),
    };
  }
}
