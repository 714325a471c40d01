// Compiles AssemblyScript to WebAssembly during the build, the tests and `npm start`, so that no binary is committed.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import type { Plugin } from 'vite';

const QUERY = '?assembly';
const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
const compilerManifest = createRequire(import.meta.url).resolve('assemblyscript/package.json');
/** Compiling takes seconds, and a build needs each module for the library, the site and the workers. */
const CACHE = join(dirname(compilerManifest), '../.cache/cellwalk');

/** Makes `import binary from './module.js?assembly'` give that module's WebAssembly, in Base64. */
export const assemblyScriptPlugin: Plugin = {
  name: 'assemblyscript',
  enforce: 'pre',
  async load(id) {
    if (!id.endsWith(QUERY)) return undefined;
    const entry = id.slice(0, -QUERY.length);
    const hash = createHash('sha256').update(JSON.stringify([relative(dirname(entry), entry), FLAGS]));
    for (const file of [compilerManifest, ...(await sourcesOf(entry))]) {
      hash.update(await readFile(file));
      this.addWatchFile(file);
    }
    const cached = join(CACHE, `${hash.digest('hex')}.wasm`);
    const binary = await readFile(cached).catch(() => compile(entry, cached));
    return `export default "${binary.toString('base64')}";`;
  },
};

/** A module may import from its own folder, and the layouts and the maths in the folder above. */
async function sourcesOf(entry: string): Promise<string[]> {
  const filesIn = async (folder: string, ending: string) =>
    (await readdir(folder)).filter((name) => name.endsWith(ending)).map((name) => join(folder, name));
  return [
    ...(await filesIn(dirname(entry), '.ts')),
    ...(await filesIn(dirname(dirname(entry)), 'layout.ts')),
    ...(await filesIn(dirname(dirname(entry)), 'maths.ts')),
  ];
}

async function compile(entry: string, target: string): Promise<Buffer> {
  const { main } = await import('assemblyscript/asc');
  const outputs: Buffer[] = [];
  const baseDir = dirname(dirname(entry));
  const { error, stderr } = await main(
    [relative(baseDir, entry), '--baseDir', baseDir, '--outFile', 'module.wasm', ...FLAGS],
    { writeFile: (_name, contents) => void outputs.push(Buffer.from(contents)) },
  );
  if (error) throw new Error(`${entry} does not compile: ${error.message}\n${stderr.toString()}`);
  // Several processes may compile at once, and none may read a file that another has half written.
  const temporary = `${target}.${crypto.randomUUID()}`;
  await mkdir(CACHE, { recursive: true });
  await writeFile(temporary, outputs[0]);
  await rename(temporary, target);
  return outputs[0];
}
