// Installs a browser for the GPU tests when the machine has none.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

// Node 20 cannot import TypeScript by itself.
const { module } = await runnerImport(fileURLToPath(new URL('../test/support/browser.ts', import.meta.url)));

if (!module.findTestBrowser()) {
  const useApt = process.getuid?.() === 0 && existsSync('/etc/debian_version');
  const commands = [
    ...(useApt
      ? ['apt-get update && apt-get install -y --no-install-recommends chromium fonts-liberation']
      : []),
    'npx playwright install chromium',
  ];
  for (const command of commands) {
    console.error(`No Chrome or Chromium found. Running: ${command}`);
    try {
      execSync(command, { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
    } catch (error) {
      console.error(error.message);
    }
    if (module.findTestBrowser()) process.exit(0);
  }
  console.error('Could not install a browser. Install Chrome or Chromium, or set CHROME_PATH to one.');
  process.exit(1);
}
