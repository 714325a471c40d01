// Runs `npm ci` when node_modules lacks a package of the lock file, or holds another version of it.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);
const readJson = (url) => JSON.parse(readFileSync(url, 'utf8'));

const isCurrent = ([folder, locked]) => {
  const manifest = new URL(`${folder}/package.json`, root);
  if (!existsSync(manifest)) return Boolean(locked.optional);
  return readJson(manifest).version === locked.version;
};

const packages = Object.entries(readJson(new URL('package-lock.json', root)).packages);
if (!packages.filter(([folder]) => folder !== '').every(isCurrent)) {
  console.error('Installing packages...');
  // No package needs its install script.
  execSync('npm ci --ignore-scripts --include=dev --include=optional', { cwd: root, stdio: 'inherit' });
  execSync('npm run build', { cwd: root, stdio: 'inherit' });
}
