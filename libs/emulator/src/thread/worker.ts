import { parentPort, workerData } from 'node:worker_threads';
import { Device } from '#bitstream/devices';
import { HotseatError, messageOf } from '#errors';
import { createEmulator } from '../create.js';
import { READY_ID, type Reply, type Request, type WorkerSettings } from './messages.js';

type Methods = Record<string, (...args: unknown[]) => Promise<unknown>>;

const { description, ...settings } = workerData as WorkerSettings;
const board = createEmulator({ ...settings, device: new Device(description) });
const send = (reply: Reply): void => parentPort?.postMessage(reply);

async function serve({ id, slot, method, args }: Request): Promise<void> {
  try {
    const target: object = slot === undefined ? board.port : board.slot(slot);
    send({ id, value: await (target as Methods)[method](...args) });
  } catch (error) {
    const code = error instanceof HotseatError ? error.code : 'internal';
    send({ id, error: { code, message: messageOf(error) } });
  }
}

parentPort?.on('message', (request: Request) => void serve(request));
send({ id: READY_ID });
