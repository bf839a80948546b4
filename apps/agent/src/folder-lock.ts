import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import path from 'node:path';
import { HotseatError } from '#errors';

/** `sun_path` on macOS, where it is shortest, less its terminator. */
const MAX_SOCKET_PATH_BYTES = 103;
export const OWNER_ONLY = 0o600;

async function isHeld(file: string): Promise<boolean> {
  const socket = connect(file);
  return once(socket, 'connect')
    .then(
      () => true,
      (error: unknown) => (error as NodeJS.ErrnoException).code === 'EAGAIN',
    )
    .finally(() => socket.destroy());
}

/** Keeps other agents out until it is closed. A socket dies with its process, unlike a pid file. */
export async function lockFolder(folder: string): Promise<Server> {
  const file = path.join(folder, 'agent.sock');
  if (Buffer.byteLength(file) > MAX_SOCKET_PATH_BYTES) {
    throw new HotseatError(
      'invalid-input',
      `${file} is longer than the ${MAX_SOCKET_PATH_BYTES} bytes that a socket's path may have. Give --state a shorter path, or a link to this one.`,
    );
  }
  const listen = async (): Promise<Server> => {
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen(file), 'listening');
    chmodSync(file, OWNER_ONLY);
    return server;
  };
  return listen().catch(async (error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    if (await isHeld(file)) {
      throw new HotseatError(
        'refused',
        `another agent is using ${folder}. Stop it, or give each agent a --state folder of its own.`,
      );
    }
    rmSync(file, { force: true });
    return listen();
  });
}
