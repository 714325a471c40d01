// Runs Debian's Slurm as a cluster of one node, for one test. Its files are in a temporary folder, and it listens only on
// loopback.
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { delimiter } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, inject, onTestFinished } from 'vitest';
import { outputOf } from './command.js';
import { run, temporaryFolder } from './machine.js';

const WAIT = { timeout: 60_000, interval: 200 };

async function freePorts(address, count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts the cluster, and stops it when the test ends. Returns the environment for its commands, and a way to run one. */
export async function startSlurm(skip) {
  const usr = `${inject('root')}/node_modules/.test-tools/slurm/usr`;
  if (!existsSync(usr)) skip('scripts/install-slurm.js has not unpacked Slurm, which it does only on Debian');
  // Slurm can bind only to every address, or to that of the host's name.
  const { address } = await lookup(hostname(), 4);
  if (!address.startsWith('127.'))
    skip(`the host's name leads to ${address}, so Slurm would not be on loopback`);

  const libraries = `${usr}/lib/${readdirSync(`${usr}/lib`).find((name) => name.includes('linux'))}`;
  const home = temporaryFolder({ 'gres.conf': 'Name=gpu File=/dev/null\nName=gpu File=/dev/zero\n' });
  const [controllerPort, nodePort] = await freePorts(address, 2);
  const { username } = userInfo();
  const settings = {
    ClusterName: 'farm',
    SlurmctldHost: `${hostname().split('.')[0]}(${address})`,
    SlurmctldPort: controllerPort,
    SlurmdPort: nodePort,
    CommunicationParameters: 'NoCtldInAddrAny,NoInAddrAny',
    SlurmUser: username,
    SlurmdUser: username,
    // A requeued job waits until its credential has expired.
    AuthInfo: `socket=${home}/munge.socket,cred_expire=5`,
    PluginDir: `${libraries}/slurm-wlm`,
    PlugStackConfig: `${home}/plugstack.conf`,
    StateSaveLocation: `${home}/state`,
    SlurmdSpoolDir: `${home}/spool`,
    SlurmctldPidFile: `${home}/slurmctld.pid`,
    SlurmdPidFile: `${home}/slurmd.pid`,
    MailProg: '/bin/true',
    ProctrackType: 'proctrack/pgid',
    SelectType: 'select/cons_tres',
    SelectTypeParameters: 'CR_CPU_Memory',
    SchedulerParameters: 'sched_interval=1,batch_sched_delay=0',
    GresTypes: 'gpu',
    // The node claims the hardware that the recipe asks for, whatever this machine has.
    SlurmdParameters: 'config_overrides',
    NodeName: `one NodeHostname=${hostname().split('.')[0]} NodeAddr=${address} CPUs=8 RealMemory=32768 Gres=gpu:2`,
    PartitionName: 'all Nodes=one Default=YES',
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(`${home}/slurm.conf`, lines.join(''));
  writeFileSync(`${home}/munge.key`, randomBytes(128), { mode: 0o600 });
  for (const folder of ['state', 'spool']) mkdirSync(`${home}/${folder}`);

  // Variables from a real cluster must not lead the commands there.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO|SCONTROL)_/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    SLURM_CONF: `${home}/slurm.conf`,
    PATH: [`${usr}/bin`, process.env.PATH].join(delimiter),
    LD_LIBRARY_PATH: [libraries, `${libraries}/slurm-wlm`].join(delimiter),
  };
  const slurm = async (command, ...args) =>
    (await outputOf(run(`${usr}/bin/${command}`, args, { env }))).trim();
  // These hooks run in reverse order, so the jobs end first and munge ends last.
  const startDaemon = (name, ...args) => {
    const daemon = run(`${usr}/sbin/${name}`, args, { env, cwd: home });
    onTestFinished(async ({ task }) => {
      daemon.child.kill();
      const { stderr } = await daemon;
      if (task.result?.state === 'fail') console.error(`${name}:\n${stderr}`);
    });
  };
  const mungeFiles = [
    'key-file=munge.key',
    'socket=munge.socket',
    'pid-file=munge.pid',
    'seed-file=munge.seed',
  ];
  // munge wants its socket in a folder that all users can enter, unless it is forced. This one is for one user only.
  startDaemon(
    'munged',
    '--foreground',
    '--force',
    ...mungeFiles.map((file) => `--${file.replace('=', `=${home}/`)}`),
  );
  await expect.poll(() => existsSync(`${home}/munge.socket`), WAIT).toBe(true);
  startDaemon('slurmctld', '-D');
  startDaemon('slurmd', '-D', '-N', 'one', '-d', `${usr}/sbin/slurmstepd`);
  await expect.poll(() => slurm('sinfo', '--noheader', '--format=%T'), WAIT).toBe('idle');
  onTestFinished(async () => {
    await slurm('scancel', '--partition=all');
    for (let tries = 0; tries < 100 && (await slurm('squeue', '--noheader')); tries++) await setTimeout(200);
  });

  // The kernel lists each socket's address in hex, with its bytes reversed. 0A is the state of listening.
  const listening = [...readFileSync('/proc/net/tcp', 'utf8').matchAll(/: (\w{8}):(\w{4}) \S+ 0A/g)];
  const own = listening.filter(([, , port]) => [controllerPort, nodePort].includes(parseInt(port, 16)));
  expect(own.map(([, host]) => host.slice(-2))).toEqual(['7F', '7F']);
  return { env, slurm, sbatch: `${usr}/bin/sbatch` };
}
