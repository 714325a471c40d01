// What a shot works with: the built command, and the built viewer in Chrome. Each shot has a temporary folder of its own.
import { spawn, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright';
import { createServer, runnerImport } from 'vite';

const COMMAND = resolve('dist/cli.js');
const CLASH_FOUND = 3;
/** A software adapter on a busy machine can take minutes over one picture. */
const TIMEOUT_MS = 600_000;

/** Calls `make` with the tools, and then closes whatever it opened. */
export async function withTools(make) {
  const cwd = mkdtempSync(join(tmpdir(), 'cellwalk-pictures-'));
  const closers = [() => rmSync(cwd, { recursive: true })];
  cpSync('scenes', join(cwd, 'scenes'), { recursive: true });

  /** Options other than the window's size go to Playwright's `newPage`. */
  async function browse(address, { width = 1100, height = 680, ...options } = {}) {
    const { module } = await runnerImport(resolve('test/support/browser.ts'));
    const browser = await chromium.launch(module.launchOptions({ showsWebGpu: true }));
    closers.push(() => browser.close());
    const page = await browser.newPage({ viewport: { width, height }, colorScheme: 'light', ...options });
    page.setDefaultTimeout(TIMEOUT_MS);
    await page.goto(address);
    return page;
  }

  const tools = {
    /** Returns the bytes of a file in the shot's folder, which starts with a copy of scenes/. */
    read: (name) => readFileSync(join(cwd, name)),

    /** Writes text, bytes, or an object as JSON. */
    write(name, content) {
      const isRaw = typeof content === 'string' || ArrayBuffer.isView(content);
      writeFileSync(join(cwd, name), isRaw ? content : JSON.stringify(content, undefined, 2));
    },

    /** Runs the command in the shot's folder. Spaces separate the arguments. */
    cellwalk(line) {
      const { status } = spawnSync(process.execPath, [COMMAND, ...line.split(' ')], {
        cwd,
        stdio: 'inherit',
      });
      if (status !== 0 && status !== CLASH_FOUND) throw new Error(`Failed: cellwalk ${line}`);
    },

    /** Renders a scene, given as an object or as a file's name, and returns the PNG. */
    render(scene, flags) {
      if (typeof scene !== 'string') tools.write('picture.json', scene);
      tools.cellwalk(`render ${typeof scene === 'string' ? scene : 'picture.json'} ${flags} -o picture.png`);
      return tools.read('picture.png');
    },

    /**
     * Opens the viewer as `cellwalk view` serves it, and returns Playwright's page, whose `screenshot()` a shot can return.
     * `file` is in the shot's folder, and `link` is what follows the # of a viewer link. Other options go to `browse`.
     */
    async viewer({ file, link, ...options } = {}) {
      const words = [COMMAND, 'view', '--no-open', ...(file ? [file] : [])];
      const server = spawn(process.execPath, words, { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
      closers.push(() => server.kill());
      const { value: address } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
      if (!address) throw new Error(`Failed: cellwalk ${words.slice(1).join(' ')}`);
      return browse(link ? `${address}#${link}` : address, options);
    },

    /** Serves the shot's index.html with Vite, as in a user's project, and returns Playwright's page. */
    async app(options) {
      const server = await createServer({
        root: cwd,
        configFile: false,
        resolve: { alias: { cellwalk: resolve('dist/index.js') } },
        server: { host: '127.0.0.1', fs: { allow: [cwd, resolve('.')] } },
      });
      closers.push(() => server.close());
      return browse((await server.listen()).resolvedUrls.local[0], options);
    },

    /** Waits until the viewer's picture has all its samples. */
    finished: (page) => page.waitForSelector('#picture[data-stage=done]'),
  };

  try {
    return await make(tools);
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
