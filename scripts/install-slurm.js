// Unpacks Debian's Slurm and munge into node_modules/.test-tools/slurm, for the sweep. Installing them would need root, and
// would start their daemons for the whole machine.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const PACKAGES = ['slurmctld', 'slurmd', 'slurm-client', 'slurm-wlm-basic-plugins', 'munge'];
const folder = fileURLToPath(new URL('../node_modules/.test-tools/slurm', import.meta.url));

if (!existsSync(folder) && existsSync('/etc/debian_version')) {
  console.error('Fetching Slurm...');
  const cwd = `${folder}.unfinished`;
  mkdirSync(cwd, { recursive: true });
  const run = (command, ...args) =>
    execFileSync(command, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'], encoding: 'utf8' });
  if (process.getuid() === 0) run('apt-get', 'update');
  const plan = run('apt-get', 'install', '--simulate', '--no-install-recommends', ...PACKAGES);
  const missing = [...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
  run('apt-get', 'download', ...new Set([...PACKAGES, ...missing]));
  for (const file of readdirSync(cwd).filter((name) => name.endsWith('.deb'))) {
    run('dpkg', '-x', file, '.');
    rmSync(`${cwd}/${file}`);
  }
  // Debian's installer would link these to their usual names, by which the daemons recognise themselves.
  for (const name of readdirSync(`${cwd}/usr/sbin`).filter((file) => file.endsWith('-wlm')))
    renameSync(`${cwd}/usr/sbin/${name}`, `${cwd}/usr/sbin/${name.replace('-wlm', '')}`);
  renameSync(cwd, folder);
}
