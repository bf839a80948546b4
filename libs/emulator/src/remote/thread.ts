import { Worker } from 'node:worker_threads';
import type { Board } from '#board';
import { messageOf } from '#errors';
import { installedPath } from '#installation';
import { type EmulatorOptions, resolveOptions, type SlotPlace } from '../options.js';
import { Link } from './link.js';
import { portable, type Reply } from './messages.js';

export async function boardIn(worker: Worker, slots: readonly SlotPlace[]): Promise<Board> {
  const link = new Link({
    send: (request) => worker.postMessage(request),
    hold: (held) => (held ? worker.ref() : worker.unref()),
  });
  worker.on('message', (reply: Reply) => link.settle(reply));
  worker.on('error', (error) => link.died('thread', messageOf(error)));
  worker.on('exit', (code) => link.died('thread', `exit code ${code}`));
  await link.ready;
  return link.board(slots, async () => {
    link.end();
    worker.ref();
    await worker.terminate();
  });
}

/** An emulated board in a thread of its own, with its shell loaded and its slots blank. */
export async function startEmulator(options: EmulatorOptions): Promise<Board> {
  const workerData = portable(resolveOptions(options));
  // Some of the process's own flags, such as --input-type, would keep a worker from starting.
  const script = installedPath('dist/libs/emulator/src/remote/worker.js');
  return boardIn(new Worker(script, { workerData, execArgv: [] }), workerData.slots);
}
