import { setImmediate as turn } from 'node:timers/promises';
import { Command, emitPartial } from '#bitstream';
import { assembleEmulator } from '../emulator.js';
import { createEmulator } from '../index.js';
import { resolveOptions } from '../options.js';
import { decodeStandIn } from '../stand-in/stand-in.js';
import { design, device, emulate, load, readCells, send, slots } from '../two-slots.fixture.js';

const [a, b] = [design('a'), design('b')];
const withDecoder = (decode) => assembleEmulator(resolveOptions({ device, slots }), decode);
const failure = (code, cause) => ({ code, message: expect.stringContaining(cause) });

async function turns(count) {
  for (let done = 0; done < count; done++) await turn();
}

test('steps and handshakes are counted, and a reset is not', async () => {
  const slot = await load(emulate(), a);
  await slot.reset();
  expect([await slot.step(0), await slot.step(1234)]).toEqual([0, 1234]);
  await slot.read(0);
  expect(await slot.cycles()).toBe(1236);
});

test('the bus is closed to a slot that is decoupled, draining or blank', async () => {
  const board = emulate();
  const slot = board.slot('a');
  await expect(slot.read(0)).rejects.toMatchObject(failure('device', 'decoupled'));
  await slot.setDecoupled(false);
  await expect(slot.write(0, 1)).rejects.toMatchObject(failure('device', 'blank'));
  await load(board, a);
  await slot.drain();
  await expect(slot.read(0)).rejects.toMatchObject(failure('device', 'draining'));
  await slot.setDecoupled(false);
  expect(await slot.read(0)).toBeGreaterThanOrEqual(0);
});

test('frames cannot be written to a slot that is coupled or running', async () => {
  const board = emulate();
  const slot = await load(board, a);
  const words = emitPartial({ device, frames: a.frames });
  await expect(board.port.write(words)).rejects.toThrow('slot a was coupled');
  await slot.setDecoupled(true);
  await slot.start();
  await expect(board.port.write(words)).rejects.toThrow('slot a was running');
  await board.close();
});

test('slots take turns, and stop ends a step early', async () => {
  const board = emulate();
  const both = [await load(board, a), await load(board, b)];
  const steps = both.map((slot) => slot.step(2 ** 50));
  await expect(both[0].step(1)).rejects.toThrow('is running');
  await expect(both[0].setCycles(1)).rejects.toThrow('is running');
  await turns(6);
  for (const slot of both) await slot.stop();
  const ran = await Promise.all(steps);
  expect(ran).toEqual(await Promise.all(both.map((slot) => slot.cycles())));
  expect(Math.min(...ran)).toBeGreaterThan(0);
});

test('a running slot stands still from SHUTDOWN to START', async () => {
  const board = emulate();
  const slot = await load(board, a);
  await slot.start();
  await send(board, a.mask, Command.SHUTDOWN);
  const cycles = await slot.cycles();
  await turns(5);
  expect(await slot.cycles()).toBe(cycles);
  await send(board, a.mask, Command.START);
  await turns(5);
  expect(await slot.cycles()).toBeGreaterThan(cycles);
  await board.close();
});

test('a slot never outruns clockHz', async () => {
  const slot = await load(createEmulator({ device, slots, clockHz: 1000 }), a);
  const began = performance.now();
  for (let round = 0; round < 4; round++) await slot.step(13);
  expect(performance.now() - began).toBeGreaterThanOrEqual(50);
});

test('a circuit is decoded when it is needed, once for each load', async () => {
  let decoded = 0;
  const board = withDecoder((...frames) => (decoded++, decodeStandIn(...frames)));
  const slot = await load(board, a);
  expect(decoded).toBe(0);
  await slot.step(1);
  await load(board, b);
  await readCells(board, a.lutRam);
  await slot.read(0);
  expect(decoded).toBe(1);
});

test('an undecodable slot fails its calls with the cause, until it is loaded again', async () => {
  let sound = false;
  const board = withDecoder((...frames) => {
    if (sound) return decodeStandIn(...frames);
    throw new Error('a combinational loop');
  });
  const slot = await load(board, a);
  for (const call of [slot.step(1), slot.read(0), slot.start()].map((each) =>
    each.catch((e) => e),
  )) {
    expect(await call).toMatchObject(failure('job-failed', 'a combinational loop'));
  }
  sound = true;
  expect(await (await load(board, a)).step(5)).toBe(5);
});

test.each([
  ['error', 'with an error'],
  ['timeout', 'did not answer'],
])('a bus %s fails the job, and its cycles count', async (status, cause) => {
  const read = () => ({ status, value: 0, cycles: 7 });
  const board = withDecoder((...frames) => Object.assign(decodeStandIn(...frames), { read }));
  const slot = await load(board, a);
  await expect(slot.read(4)).rejects.toMatchObject(failure('job-failed', cause));
  expect(await slot.cycles()).toBe(7);
});

test.each([-1, 0.5, NaN])('refuses %d as a count, an address or a value', async (number) => {
  const slot = await load(emulate(), a);
  for (const call of [
    () => slot.step(number),
    () => slot.read(number),
    () => slot.write(0, number),
  ]) {
    await expect(call()).rejects.toMatchObject({ code: 'invalid-input' });
  }
});

test.each([
  [{ switches: { maskScopesCaptur: true } }, 'no switch "maskScopesCaptur"'],
  [{ switches: { maskScopesCapture: 'no' } }, 'true or false'],
  [{ clockHz: 0 }, 'above 0'],
  [{ slots: [slots[0], slots[0]] }, 'two slots are named a'],
  [{ slots: [slots[0], { ...slots[0], name: 'c' }] }, 'a and c share column 56'],
])('refuses the options %#', (options, cause) => {
  expect(() => createEmulator({ device, slots, ...options })).toThrow(cause);
});
