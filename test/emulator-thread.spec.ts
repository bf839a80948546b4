import { Worker } from 'node:worker_threads';
import { startEmulator } from '#emulator';
import { boardIn } from '../libs/emulator/src/remote/thread.js';
import {
  design,
  device,
  emulate,
  load,
  readCells,
  slots,
} from '../libs/emulator/src/two-slots.fixture.js';

const a = design('a');

describe('an emulator in its own thread', () => {
  let board;
  beforeAll(async () => (board = await startEmulator({ device, slots })));
  afterAll(() => board.close());

  test('gives the results of one in this thread', async () => {
    const play = async (each) => {
      const slot = await load(each, a);
      await slot.write(0x10, 7);
      await slot.step(20_000);
      return [await slot.read(0), await slot.cycles(), await readCells(each, a.lutRam)];
    };
    expect(await play(board)).toEqual(await play(emulate()));
  });

  test('keeps the codes of errors', async () => {
    await expect(board.slot('b').read(0)).rejects.toMatchObject({ code: 'device', exitCode: 1 });
    await expect(board.slot('b').step(-1)).rejects.toMatchObject({ code: 'invalid-input' });
    expect(() => board.slot('c')).toThrow('Its slots are: a, b');
  });

  test('answers during a step, which closing then fails', async () => {
    const step = board.slot('b').step(2 ** 40);
    await board.slot('b').stop();
    expect(await step).toBe(await board.slot('b').cycles());
    const endless = board
      .slot('b')
      .step(2 ** 40)
      .catch((error) => error);
    await board.close();
    expect(await endless).toMatchObject({ code: 'unavailable' });
    await expect(board.port.read(1)).rejects.toThrow('closed');
  });
});

test('a dead thread fails open and later calls', async () => {
  const script = `const { parentPort } = require('node:worker_threads');
    parentPort.postMessage({ id: 0 });
    parentPort.on('message', () => { throw new Error('out of luck'); });`;
  const board = await boardIn(new Worker(script, { eval: true }), slots);
  const failure = { code: 'unavailable', message: expect.stringContaining('out of luck') };
  for (let call = 0; call < 2; call++) {
    await expect(board.port.read(1)).rejects.toMatchObject(failure);
  }
  expect(await board.lost).toMatchObject(failure);
});
