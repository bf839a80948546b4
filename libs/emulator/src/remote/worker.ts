import { parentPort, workerData } from 'node:worker_threads';
import { answer, emulatorFrom } from './answer.js';
import { type PortableSettings, READY_ID, type Reply, type Request } from './messages.js';

const board = emulatorFrom(workerData as PortableSettings);
const send = (reply: Reply): void => parentPort?.postMessage(reply);

parentPort?.on('message', (request: Request) => void answer(board, request).then(send));
send({ id: READY_ID });
