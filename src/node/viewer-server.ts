// Serves the viewer and one scene, on loopback. A file's URL path is its path on disk, so that every
// reference in the scene resolves as it does on disk. Only the scene's folder and the files that the scene
// refers to are served.
import { createReadStream } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Task } from '../core/task.js';
import { loadFile } from '../io/load-scene.js';
import { observeReads, resourceAt } from '../io/resource.js';
import { findIgnoringCase } from './files.js';

const HOST = '127.0.0.1';
const SITE_PATH = '/cellwalk-viewer/';
const MAX_FOLLOWED = 10_000;
const CONTENT_TYPES = new Map(
  Object.entries({
    '.html': 'text/html',
    '.js': 'text/javascript',
    '.css': 'text/css',
    '.svg': 'image/svg+xml',
    '.png': 'image/png',
  }),
);

const realPathOf = async (path: string) => realpath(await findIgnoringCase(path));

/** Whether `path` is inside `folder`. Hidden files and folders, such as .env and .git, are excluded. */
function isWithin(folder: string, path: string): boolean {
  const inner = relative(folder, path);
  return !isAbsolute(inner) && !inner.split(sep).some((name) => name.startsWith('.'));
}

/** Returns the files that loading a scene reads, up to its first error. */
async function filesReadBy(scene: string): Promise<Set<string>> {
  const paths: string[] = [];
  const resource = observeReads(resourceAt(pathToFileURL(scene)), ({ identity }) => {
    if (typeof identity === 'string' && identity.startsWith('file:')) paths.push(fileURLToPath(identity));
  });
  await loadFile(resource, new Task('load')).catch(() => undefined);
  return new Set(await Promise.all(paths.map(realPathOf)));
}

/** Tells one state of a file from the next, whether an editor writes it in place or puts another file in its place. */
const stampOf = (path: string) =>
  findIgnoringCase(path)
    .then((found) => stat(found))
    .then(
      ({ ino, size, mtimeMs }) => `${ino} ${size} ${mtimeMs}`,
      () => 'missing',
    );

/** Counts the changes to the files that the page has asked for. The page polls this, in src/viewer/work/follow-file.ts. */
class Revisions {
  private readonly stamps = new Map<string, string>();
  /** A server that starts again on the same port must not repeat a number. */
  private count = Date.now();

  async follow(path: string): Promise<void> {
    if (!this.stamps.has(path) && this.stamps.size < MAX_FOLLOWED) this.stamps.set(path, await stampOf(path));
  }

  async latest(): Promise<string> {
    for (const path of this.stamps.keys()) {
      const stamp = await stampOf(path);
      if (stamp !== this.stamps.get(path)) this.count++;
      this.stamps.set(path, stamp);
    }
    return String(this.count);
  }
}

/** Starts the server, and returns the viewer's URL. `scene` must be an absolute path. */
export async function serveViewer(site: string, scene: string | undefined, port: number): Promise<URL> {
  const [siteFolder, scenePath, folder] = await Promise.all(
    [site, scene, scene && dirname(scene)].map(async (path) => path && realPathOf(path)),
  );
  // The scene's files are listed only when one outside its folder is requested, and again after each reload.
  let referenced: Promise<Set<string>> | undefined;
  const revisions = new Revisions();

  const find = async (pathname: string): Promise<{ path: string; type?: string } | undefined> => {
    if (pathname.startsWith(SITE_PATH)) {
      const path = await realpath(
        join(site, decodeURIComponent(pathname.slice(SITE_PATH.length)) || 'index.html'),
      );
      return siteFolder && isWithin(siteFolder, path)
        ? { path, type: CONTENT_TYPES.get(extname(path)) }
        : undefined;
    }
    if (!scene || !folder || pathname.startsWith('//')) return undefined;
    const asked = fileURLToPath(`file://${pathname}`);
    // A file that is missing from the scene's folder may yet come.
    if (isWithin(dirname(scene), asked)) await revisions.follow(asked);
    const path = await realPathOf(asked);
    if (path === scenePath) referenced = undefined;
    const isServed =
      path === scenePath || isWithin(folder, path) || (await (referenced ??= filesReadBy(scene))).has(path);
    if (!isServed) return undefined;
    await revisions.follow(asked);
    return { path };
  };

  const respond = async ({ url = '', method, headers }: IncomingMessage, response: ServerResponse) => {
    // Checking the Host header prevents DNS rebinding, where another site points its own name at loopback.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '')) return response.writeHead(403).end();
    if (method !== 'GET') return response.writeHead(405).end();
    if (url === '/') return response.writeHead(302, { location: start }).end();
    if (url === `${SITE_PATH}revision`)
      return response
        .writeHead(200, { 'cache-control': 'no-store', 'cross-origin-resource-policy': 'same-origin' })
        .end(await revisions.latest());
    const found = await find(url.replace(/\?.*/, '')).catch(() => undefined);
    const stats = found && (await stat(found.path));
    if (!found || !stats?.isFile()) return response.writeHead(404).end();
    response.writeHead(200, {
      // The user's files get a generic type, so that none can run as a page or a script.
      'content-type': found.type ?? 'application/octet-stream',
      'content-length': stats.size,
      'x-content-type-options': 'nosniff',
      'cross-origin-resource-policy': 'same-origin',
      'cache-control': 'no-cache',
    });
    return pipeline(createReadStream(found.path), response);
  };

  const start =
    SITE_PATH +
    (scene
      ? `?${new URLSearchParams({ scene: pathToFileURL(scene).pathname }).toString().replaceAll('%2F', '/')}`
      : '');
  const server = createServer(
    (request, response) => void respond(request, response).catch(() => response.destroy()),
  );
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, HOST, resolve));
  return new URL(start, `http://${HOST}:${(server.address() as AddressInfo).port}`);
}
