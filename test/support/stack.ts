import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { AdminClient, HotseatClient } from '#sdk';
import { hotseat, HOTSEAT, NO_EXTRA_ROOTS } from './cli.js';

/** So that a developer's own services are never touched. */
const ISOLATED = { DATABASE_URL: '', REDIS_URL: '', HOTSEAT_ADMIN_TOKEN: '', HOTSEAT_LOG: '' };

/** Polls until `look` gives something truthy, and returns that. */
export async function eventually(look) {
  const deadline = Date.now() + 60_000;
  while (Date.now() < deadline) {
    const found = await look();
    if (found) return found;
    await sleep(20);
  }
  throw new Error(`never came true: ${look}`);
}

/** A process's children and their command lines. Linux only. */
export const childrenOf = (pid) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .split(' ')
    .filter(Boolean)
    .map((child) => ({ pid: Number(child), command: commandOf(child) }));

/** Empty once the process has ended. Linux only. */
export function commandOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
  } catch {
    return '';
  }
}

export function unlessEnded(error) {
  if (error.code !== 'refused') throw error;
}

/** Starts `hotseat dev` on free ports, and returns once it is ready. */
export async function startStack({ boards = [], data = undefined, env = {} } = {}) {
  const args = ['dev', '--ports', 'auto', '--json', ...boards.flatMap((file) => ['--board', file])];
  const child = spawn(process.execPath, [HOTSEAT, ...args, ...(data ? ['--data', data] : [])], {
    env: { ...process.env, ...ISOLATED, ...NO_EXTRA_ROOTS, ...env },
  });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const closed = once(child, 'close');
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), closed]);
  if (typeof line !== 'string') throw new Error(`hotseat dev ended: ${log}`);

  const ready = JSON.parse(line);
  const as = (token) => ({ url: ready.grpc, token });
  const cliAs =
    (token) =>
    (...words) =>
      hotseat(words, { HOTSEAT_URL: ready.grpc, HOTSEAT_TOKEN: token });
  const admin = new AdminClient(as(ready.adminToken));
  const clients = [admin];
  const connect = (token) => {
    const client = new HotseatClient(as(token));
    clients.push(client);
    return { token, client, cli: cliAs(token) };
  };
  const overseer = connect(ready.adminToken).client;
  return {
    ...ready,
    pid: child.pid,
    admin,
    adminCli: cliAs(ready.adminToken),
    log: () => log,
    connect,
    tenant: async (name, limits = {}) => connect((await admin.createTenant(name, limits)).token),
    /** Cancels every job, ends every cordon, and waits until all slots are free. */
    async clear() {
      const states = ['queued', 'starting', 'running', 'saving', 'suspended'];
      const live = await overseer.listJobs({ states });
      await Promise.all(live.map(({ id }) => overseer.cancel(id).catch(unlessEnded)));
      for (const { name, cordoned } of await admin.boards.list()) {
        if (cordoned) await admin.boards.uncordon(name);
      }
      await eventually(async () =>
        (await admin.boards.list()).every(({ slots }) =>
          slots.every(({ state }) => state === 'free'),
        ),
      );
    },
    /** Returns the exit status. */
    async stop(signal = 'SIGTERM') {
      for (const client of clients) client.close();
      child.kill(signal);
      return (await closed)[0];
    },
  };
}

/** Waits for a job's first event of one kind, and returns it. */
export async function eventOfKind(client, id, kind) {
  for await (const event of client.events(id)) if (event.kind === kind) return event;
  throw new Error(`job ${id} ended without being ${kind}: ${(await client.getJob(id)).reason}`);
}

/** Submits a job, and returns it once it has started. */
export async function started(client, spec) {
  const { id } = await client.submit(spec);
  await eventOfKind(client, id, 'started');
  return client.getJob(id);
}

/** Polls a job until `test` holds of it, and returns it. */
export const jobOnce = (client, id, test) =>
  eventually(async () => {
    const job = await client.getJob(id);
    return test(job) && job;
  });

/** All the events of a job, once it has ended. */
export async function historyOf(client, id, options = {}) {
  const events = [];
  for await (const event of client.events(id, options)) events.push(event);
  return events;
}

/** An example's steps, as those that set it going and those that collect its results. */
export const halves = (steps) => [
  steps.filter((step) => step.write),
  steps.filter((step) => !step.write),
];
