import { fork } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import path from 'node:path';
import type { Board } from '#board';
import { HotseatError } from '#errors';
import { installedPath } from '#installation';
import { type EmulatorOptions, resolveOptions, type SlotPlace } from '../options.js';
import { onMessages, sendMessage } from './framing.js';
import { Link } from './link.js';
import { type Greeting, type HostSettings, portable, type Reply } from './messages.js';

/** Of the messages. A process that speaks another is replaced, so `close` must never change. */
const VERSION = 1;
const GREETING_LIMIT_MS = 15_000;

export interface HostedEmulator {
  /** Closing it ends the process. */
  board: Board;
  /** The same for as long as the process, and so what its slots hold, lasts. */
  id: string;
  /** Lets go of the board and leaves it as it is. */
  detach(): void;
}

async function dial(socketFile: string, slots: readonly SlotPlace[]) {
  const socket = connect(socketFile);
  const link = new Link({
    send: (request) => sendMessage(socket, request),
    hold: (held) => (held ? socket.ref() : socket.unref()),
  });
  onMessages(socket, (reply) => link.settle(reply as Reply));
  socket.on('error', () => socket.destroy());
  const closed = new Promise((resolve) => socket.once('close', resolve));
  void closed.then(() => link.died('process', 'its socket closed'));
  const patience = setTimeout(() => {
    const message = `the emulator behind ${socketFile} does not answer. End the process named in board.pid beside it.`;
    link.end(new HotseatError('timeout', message));
    socket.destroy();
  }, GREETING_LIMIT_MS);
  const greeting = (await link.ready.finally(() => clearTimeout(patience))) as Greeting;
  const board = link.board(slots, async () => {
    link.end();
    sendMessage(socket.ref(), { id: -1, to: 'board', method: 'close', args: [] });
    await closed;
  });
  const detach = (): void => {
    link.end();
    socket.destroy();
  };
  return { board, detach, ...greeting };
}

async function startHost(settings: HostSettings): Promise<void> {
  const child = fork(installedPath('dist/libs/emulator/src/remote/host.js'), {
    detached: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
    execArgv: [],
    // It runs tenants' circuits, and needs none of the agent's credentials.
    env: {},
  });
  child.send(settings, () => undefined);
  await Promise.race([once(child, 'message'), once(child, 'exit')]);
  if (child.connected) child.disconnect();
  child.unref();
}

/**
 * An emulated board in a process of its own, behind a socket in `folder`. One that is already there
 * is used as it stands, unless it was started with other options or another `key`.
 */
export async function attachEmulator(
  options: EmulatorOptions,
  { folder, key }: { folder: string; key: string },
): Promise<HostedEmulator> {
  const settings = portable(resolveOptions(options));
  const socketFile = path.resolve(folder, 'board.sock');
  const described = JSON.stringify([VERSION, key, settings]);
  const fingerprint = createHash('sha256').update(described).digest('hex');
  const found = await dial(socketFile, settings.slots).catch((error: unknown) => {
    if (error instanceof HotseatError && error.code === 'unavailable') return undefined;
    throw error;
  });
  if (found?.fingerprint === fingerprint) return found;
  await found?.board.close();
  const pidFile = path.resolve(folder, 'board.pid');
  await startHost({ settings, socketFile, pidFile, greeting: { id: randomUUID(), fingerprint } });
  return dial(socketFile, settings.slots);
}
