import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { HOTSEAT } from './cli.js';
import { eventually } from './stack.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Returns a function that starts a process with only the given settings. The suite ends them. */
export function processesForSuite() {
  const all = [];
  afterAll(() => Promise.all(all.map((one) => one.stop('SIGKILL'))));
  return ([command, ...args], env = {}, cwd = undefined) => {
    const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env } });
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    child.stdout.resume();
    const exit = once(child, 'close').then(([code]) => code);
    const entries = () => log.split('\n').slice(0, -1).map(JSON.parse);
    const one = {
      exit,
      entries,
      log: () => log,
      signal: (name) => child.kill(name),
      stop: (name = 'SIGTERM') => (child.kill(name), exit),
      /** Waits for a line of the log with this message. */
      logged: (message) =>
        eventually(() => {
          const line = log.split('\n').find((text) => text.includes(`"msg":"${message}"}`));
          if (!line && child.exitCode !== null) throw new Error(`it ended: ${log}`);
          return line && JSON.parse(line);
        }),
    };
    all.push(one);
    return one;
  };
}

export const hotseatCommand = (...args) => [process.execPath, HOTSEAT, ...args];

export const SERVE_SETTINGS = {
  HOTSEAT_ADMIN_TOKEN: 'admin-secret-for-this-test',
  HOTSEAT_MASTER_KEY: 'c3'.repeat(32),
  HOTSEAT_GRPC_LISTEN: '127.0.0.1:0',
  HOTSEAT_HTTP_LISTEN: '127.0.0.1:0',
};

/** Prometheus's text, as a map from each series to its value. */
export async function scrape(http, token = undefined) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const text = await (await fetch(`${http}/metrics`, { headers })).text();
  const lines = text.split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => line.split(' ')).map(([k, v]) => [k, Number(v)]));
}

export async function readiness(http) {
  const response = await fetch(`${http}/readyz`);
  return { code: response.status, ...(await response.json()) };
}
