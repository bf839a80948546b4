// An emulator's own process. Like an FPGA, it keeps its configuration when its agent dies.
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { answer, emulatorFrom } from './answer.js';
import { onMessages, sendMessage } from './framing.js';
import { type HostSettings, READY_ID, type Request } from './messages.js';

const ORPHAN_MS = 60_000;
const OWNER_ONLY = 0o177;

const [{ settings, socketFile, pidFile, greeting }] = (await once(process, 'message')) as [
  HostSettings,
];
const board = emulatorFrom(settings);
let orphaned = setTimeout(quit, ORPHAN_MS);

function quit(): void {
  void board.close();
  for (const file of [socketFile, pidFile]) rmSync(file, { force: true });
  process.exit();
}

/** Resolves once the client has gone, and nothing that it sent can still reach the port. */
async function serve(socket: Socket): Promise<void> {
  if (socket.destroyed) return;
  clearTimeout(orphaned);
  let transfer: Promise<unknown> = Promise.resolve();
  onMessages(socket, (message) => {
    const request = message as Request;
    if (request.method === 'close') quit();
    const replied = answer(board, request).then((reply) => sendMessage(socket, reply));
    if (request.to === 'port') transfer = replied;
  });
  sendMessage(socket, { id: READY_ID, value: greeting });
  await new Promise((resolve) => socket.once('close', resolve));
  await transfer;
  orphaned = setTimeout(quit, ORPHAN_MS);
}

let turns = Promise.resolve();
const server = createServer((socket) => {
  socket.on('error', () => socket.destroy());
  turns = turns.then(() => serve(socket));
});
process.once('SIGTERM', quit);
const umask = process.umask(OWNER_ONLY);
rmSync(socketFile, { force: true });
writeFileSync(pidFile, `${process.pid}\n`);
await once(server.listen(socketFile), 'listening');
process.umask(umask);
// An agent that died meanwhile cannot be told, and its successor finds the socket.
process.send?.('listening', () => undefined);
