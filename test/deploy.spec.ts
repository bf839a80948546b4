// Without Docker or systemd: their files' own commands and settings, run as local processes.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { parse } from 'yaml';
import { lfsr } from '#examples';
import { installedPath } from '#installation';
import { AdminClient, HotseatClient } from '#sdk';
import { scratchFolder } from './support/cli.js';
import { postgresForSuite, sql } from './support/postgres.js';
import { describeWith } from './support/prerequisites.js';
import { freePort, processesForSuite, readiness, scrape } from './support/processes.js';
import { eventually } from './support/stack.js';

const launch = processesForSuite();
const scratch = scratchFolder();
const emptyDatabase = postgresForSuite();
const read = (file) => readFileSync(installedPath(file), 'utf8');
const { services } = parse(read('docker-compose.yml'), { merge: true });
const SECRETS = [
  'POSTGRES_PASSWORD',
  'REDIS_PASSWORD',
  'HOTSEAT_ADMIN_TOKEN',
  'HOTSEAT_MASTER_KEY',
];
const dotEnv = Object.fromEntries(SECRETS.map((name) => [name, randomBytes(32).toString('hex')]));

test('no secret has a default, agents get none, and only loopback is published', () => {
  const uses = read('docker-compose.yml').match(/(?<!\$)\$\{.*?\}/g);
  expect(new Set(uses.map((use) => /^\$\{(\w+):\?/.exec(use)?.[1]))).toEqual(new Set(SECRETS));
  expect(JSON.stringify([services['agent-1'], services['agent-2']])).not.toContain('${');
  const ports = Object.values(services).flatMap((service) => service.ports ?? []);
  expect(ports).toEqual(['127.0.0.1:7420:7420', '127.0.0.1:7421:7421']);
});

describeWith(['redis-server', 'redis-cli'], 'docker-compose.yml, as local processes', () => {
  const running = {};
  const ports = {};
  let grpc, http, superuser;

  /** Fills in .env, and moves each host, port and folder of a container to one of this test's. */
  function localise(name, text) {
    const volume = services[name].volumes?.[0].split(':')[0] ?? name;
    mkdirSync(scratch(volume), { recursive: true });
    const hosts = new RegExp(`(${Object.keys(services).join('|')}|0\\.0\\.0\\.0):(?=\\d)`, 'g');
    return text
      .replace(hosts, '127.0.0.1:')
      .replace(/\b(5432|6379|7420|7421|7430)\b/g, (port) => ports[port === '7430' ? name : port])
      .replace(/\/var\/lib\/hotseat|\/app\b/g, (at) => scratch(at === '/app' ? 'app' : volume))
      .replace(/\$\$|\$\{(\w+):\?.*?\}/g, (_, key) => (key ? dotEnv[key] : '$'));
  }

  function run(name, words, extra = []) {
    const env = Object.entries(services[name].environment).map(([k, v]) => [k, localise(name, v)]);
    const PATH = `${scratch('path')}:${process.env.PATH}`;
    const command = [...words.map((word) => localise(name, word)), ...extra];
    return launch(command, { ...Object.fromEntries(env), PATH }, scratch('app'));
  }

  function start(name, extra = []) {
    const {
      image,
      command,
      entrypoint = image === 'hotseat:local' ? ['hotseat'] : [],
    } = services[name];
    return (running[name] = run(name, [...entrypoint, ...command], extra));
  }

  async function healthy(name) {
    const [form, ...words] = services[name].healthcheck.test;
    return (await run(name, form === 'CMD' ? words : ['sh', '-c', ...words]).exit) === 0;
  }

  const startRedis = () => start('redis', ['--bind', '127.0.0.1', '--port', String(ports[6379])]);

  beforeAll(async () => {
    // The image holds what the Dockerfile's last stage copies, and nothing else.
    mkdirSync(scratch('app'));
    for (const [, from, to] of read('Dockerfile').matchAll(/--from=build \/app\/(\S+) (\S+)/g)) {
      if (from === 'node_modules') symlinkSync(installedPath(from), scratch('app', to));
      else cpSync(installedPath(from), scratch('app', to), { recursive: true });
    }
    mkdirSync(scratch('path'));
    chmodSync(scratch('app/bin/hotseat.js'), 0o755);
    symlinkSync(scratch('app/bin/hotseat.js'), scratch('path/hotseat'));

    const url = await emptyDatabase();
    const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = services.postgres.environment;
    const secret = localise('postgres', password);
    const role = new URL(url).username === user ? 'ALTER' : 'CREATE';
    await sql(url, `CREATE DATABASE ${user}`);
    await sql(url, `${role} ROLE ${user} LOGIN SUPERUSER PASSWORD '${secret}'`);
    superuser = Object.assign(new URL(url), { username: user, password: secret }).href;
    ports[5432] = new URL(url).port;
    for (const key of [6379, 7420, 7421, 'agent-1', 'agent-2']) ports[key] = await freePort();
    [grpc, http] = [`127.0.0.1:${ports[7420]}`, `http://127.0.0.1:${ports[7421]}`];
  });

  test('comes up, passes its health checks, and runs a job', async () => {
    for (const name of ['redis', 'control-plane', 'agent-1'])
      expect(await healthy(name)).toBe(false);
    startRedis();
    await eventually(() => healthy('redis'));
    await start('control-plane').logged('ready');
    expect(await healthy('control-plane')).toBe(true);
    for (const board of [1, 2]) {
      const enrol = start(`enrol-${board}`);
      expect([await enrol.exit, enrol.log()]).toEqual([0, '']);
      start(`agent-${board}`);
    }
    await eventually(async () => (await scrape(http))['hotseat_boards{state="online"}'] === 2);
    expect([await healthy('agent-1'), await healthy('agent-2')]).toEqual([true, true]);
    expect(await start('enrol-1').exit).toBe(0);

    const admin = new AdminClient({ url: grpc, token: dotEnv.HOTSEAT_ADMIN_TOKEN });
    const client = new HotseatClient({ url: grpc, token: (await admin.createTenant('me')).token });
    try {
      expect(await admin.listTokens({ role: 'agent' })).toHaveLength(2);
      await client.pushDesign('lfsr', lfsr.package);
      const { results } = await client.run({ design: 'lfsr', steps: lfsr.steps() });
      expect(results).toEqual(lfsr.expected());
    } finally {
      admin.close();
      client.close();
    }
  }, 120_000);

  test('is unready while Postgres is away, and then shows no figures of the fleet', async () => {
    await sql(superuser, 'ALTER DATABASE hotseat ALLOW_CONNECTIONS false');
    const cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'hotseat'";
    await sql(superuser, cut);
    await eventually(async () => (await readiness(http)).checks.postgres === 'failed');
    await eventually(async () => (await scrape(http)).hotseat_census_ok === 0);
    const fleet = /^hotseat_(jobs|slots|boards|longest|operations_pending)/;
    expect(Object.keys(await scrape(http)).filter((series) => fleet.test(series))).toEqual([]);
    await sql(superuser, 'ALTER DATABASE hotseat ALLOW_CONNECTIONS true');
    await eventually(async () => (await readiness(http)).code === 200);
  });

  test('is unready while Redis hangs, and never logs its password', async () => {
    running.redis.signal('SIGSTOP');
    const checks = { postgres: 'ok', queue: 'failed', blobs: 'ok' };
    expect(await readiness(http)).toEqual({ code: 503, status: 'unready', checks });
    running.redis.signal('SIGCONT');
    await eventually(async () => (await readiness(http)).code === 200);

    await running.redis.stop();
    start('redis', ['--bind', '127.0.0.1', '--port', String(ports[6379]), '--requirepass', 'new']);
    await eventually(() => running['control-plane'].log().includes('WRONGPASS'));
    for (const secret of Object.values(dotEnv))
      expect(running['control-plane'].log()).not.toContain(secret);
  });

  test('each part exits with 0 on SIGTERM, even without its queue', async () => {
    for (const name of ['agent-1', 'agent-2', 'control-plane'])
      expect([name, await running[name].stop()]).toEqual([name, 0]);
  });
});

describeWith(['systemd-analyze'], "the agent's unit", () => {
  test('passes "systemd-analyze verify" without a warning', () => {
    const unit = scratch('hotseat-agent@board-1.service');
    cpSync(installedPath('deploy/hotseat-agent@.service'), unit);
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', unit], { encoding: 'utf8' });
    expect([status, stderr]).toEqual([0, '']);
  });
});
