import fc from 'fast-check';
import { Status, writeBitstream, writePack } from '#bitstream';
import { openController } from '#drivers';
import { ControllerCommand, ControllerFault, ControllerRegister } from '#registers';
import { simulateController, streamOf, THESIS_STREAM_BYTES } from '../bench/controller-rtl.js';
import { describeWith } from './support/prerequisites.js';

const { FETCH, START, CHECK } = ControllerCommand;
const STARTED = 0x46107ffc;
const CALM = { latency: 5, pauses: 0, busErrorAt: -1, stallAt: -1, portHeld: 0, readLatency: 3 };
/** What a CHECK writes, on either side of the read itself. */
const STAT_SEQUENCE = Uint32Array.of(
  ...[0xffffffff, 0xbb, 0x11220044, 0xffffffff, 0xaa995566, 0x20000000, 0x2800e001],
  ...[0x20000000, 0x20000000, 0x20000000, 0x20000000, 0x30008001, 0xd],
  ...[0x20000000, 0x20000000, 0x20000000, 0x20000000],
);

/** The streams as they must appear on ICAP's pins, in hexadecimal. */
const onPins = (...streams) =>
  streams
    .map((words) => Buffer.from(writeBitstream({ words }, 'bin-bit-reversed')).toString('hex'))
    .join('');

describeWith(['iverilog'], "the reconfiguration controller's Verilog, under its driver", () => {
  const streams = [streamOf(6000, 1), streamOf(5004, 2), streamOf(256, 3)];
  let rtl, port;
  const command = (value) => rtl.registers.write(ControllerRegister.COMMAND, value);
  const written = () =>
    rtl
      .takePins()
      .map((word) => word.toString(16).padStart(8, '0'))
      .join('');
  async function set(settings) {
    for (const [verb, value] of Object.entries(settings)) await rtl.ask(verb, value);
  }
  async function expectLoad(entry, options) {
    written();
    await port.load(entry, options);
    expect(written()).toBe(onPins(streams[entry], STAT_SEQUENCE));
  }

  beforeAll(() => void (rtl = simulateController()));
  afterAll(() => rtl.close());
  beforeEach(async () => {
    await set({ ...CALM, stat: STARTED });
    port = await openController({ ...rtl, timeoutMs: 60_000 });
    await port.install(writePack(streams));
    written();
  });

  test.each([21, 250])('227,336 bytes keep ICAP busy, with a latency of %d', async (latency) => {
    const stream = streamOf(THESIS_STREAM_BYTES);
    expect(stream.byteLength).toBe(227_336);
    await port.install(writePack([streams[2], stream]));
    await set({ latency });
    await port.load(1);
    const pins = written();
    expect(pins.slice(96, 104)).toBe('5599aa66');
    expect(pins === onPins(stream, STAT_SEQUENCE)).toBe(true);
    const cycles = await rtl.ask('last');
    expect(cycles).toBeLessThanOrEqual(2 * latency + 3 + 227_336 / 4);
    expect(stream.length / cycles).toBeGreaterThanOrEqual(0.99);
  });

  test.each([1, 2, 33, 100])('a latency of %d is paid twice, or not at all', async (latency) => {
    await set({ latency });
    await expectLoad(0, { next: 1 });
    expect(await rtl.ask('first')).toBe(2 * latency + 4);
    expect(await rtl.ask('last')).toBe(2 * latency + 3 + streams[0].length);
    await expectLoad(1);
    expect([await rtl.ask('first'), await rtl.ask('last')]).toEqual([2, 1 + streams[1].length]);
  });

  test('a second load follows the first after one idle cycle', async () => {
    await set({ latency: 100 });
    await port.preload(0);
    await rtl.ask('run', 1000);
    await command(START);
    await command(FETCH | START | 1);
    await rtl.ask('settle', 10_000);
    expect(written()).toBe(onPins(streams[0], streams[1]));
    expect(await rtl.ask('last')).toBe(2 + streams[0].length + streams[1].length);
  });

  test('streams of any length arrive whole under random back-pressure', async () => {
    const lengths = fc.oneof(fc.integer({ min: 60, max: 1300 }), fc.constantFrom(64, 65, 1024));
    const runs = fc.record({
      words: fc.tuple(lengths, lengths),
      latency: fc.integer({ min: 1, max: 60 }),
      pauses: fc.integer({ min: 5, max: 80 }),
      next: fc.constantFrom(0, 1, undefined),
    });
    const arrives = async ({ words, latency, pauses, next }) => {
      const pair = words.map((count) => streamOf(4 * count, count));
      await set({ latency, pauses });
      await port.install(writePack(pair));
      await port.load(0, { next });
      await port.load(1);
      expect(written()).toBe(onPins(pair[0], STAT_SEQUENCE, pair[1], STAT_SEQUENCE));
    };
    await fc.assert(fc.asyncProperty(runs, arrives), { seed: 5, numRuns: 15, endOnFailure: true });
  });

  test('an abort at any cycle writes no stray word, and the next load is whole', async () => {
    await set({ latency: 9, pauses: 50 });
    await expectLoad(2);
    for (let cycles = 0; cycles < 90; cycles += 2) {
      await command(FETCH | START);
      await rtl.ask('run', cycles);
      if (cycles > 40) await command(FETCH | 1);
      await port.abort();
      expect(onPins(streams[0]).startsWith(written())).toBe(true);
      await expectLoad(2);
    }
  });

  const spoil = (offset, size) => () => rtl.buffer.write(16, Uint32Array.of(offset, size));
  test.each([
    ['BUS_ERROR', 'an error on the index', () => set({ busErrorAt: 16 })],
    ['BUS_ERROR', 'an error inside the stream', () => set({ busErrorAt: 4096 + 3000 })],
    ['BAD_ENTRY', 'an unused entry', spoil(0, 0)],
    ['BAD_ENTRY', 'a misaligned stream', spoil(4096 + 128, 400)],
    ['BAD_ENTRY', 'a fraction of a word', spoil(4096, 402)],
    ['BAD_ENTRY', 'a huge size', spoil(4096, 2 ** 26 + 400)],
    ['BAD_ENTRY', 'a huge offset', spoil(2 ** 26 + 4096, 400)],
    ['OUT_OF_RANGE', 'a stream beyond the pack', spoil(6 * 4096, 400)],
  ])('%s is reported for %s, and ICAP is aborted', async (bit, _, damage) => {
    await damage();
    const aborts = await rtl.ask('aborts');
    await expect(port.load(0)).rejects.toThrow(`${bit} is set`);
    expect(onPins(streams[0]).startsWith(written())).toBe(true);
    // One by the controller, and one by the driver.
    expect(await rtl.ask('aborts')).toBe(aborts + 2);
    await set(CALM);
    await expectLoad(1);
  });

  test('a stream is not followed past the end of the pack', async () => {
    await spoil(5 * 4096, 4100)();
    await expect(port.load(0)).rejects.toThrow('OUT_OF_RANGE is set');
  });

  test('a stalled memory is reported, and its late answers are dropped', async () => {
    await expectLoad(2);
    await set({ stallAt: 4096 + 1000 });
    const aborts = await rtl.ask('aborts');
    await command(FETCH | START);
    await rtl.ask('run', 66_000);
    expect(await rtl.registers.read(ControllerRegister.FAULT)).toBe(ControllerFault.STALLED);
    expect(await rtl.ask('aborts')).toBe(aborts + 1);
    expect(written()).toBe(onPins(streams[0].subarray(0, 250)));
    await set(CALM);
    await port.abort();
    expect(written()).toBe('');
    await expectLoad(1);
  });

  test.each([
    ['a CHECK', ControllerRegister.COMMAND, CHECK],
    ['a new BASE', ControllerRegister.BASE, 0],
  ])('%s is refused during a load', async (_, register, value) => {
    await expectLoad(2);
    await command(FETCH | START);
    await rtl.registers.write(register, value);
    expect(await rtl.registers.read(ControllerRegister.FAULT)).toBe(ControllerFault.REFUSED);
  });

  test.each([3, 4, 7])('STAT is read if it comes after %d cycles', async (readLatency) => {
    await set({ readLatency, stat: STARTED | Status.ID_ERROR });
    await expect(port.load(2)).rejects.toThrow('STAT is 0x4610fffc, with ID_ERROR set');
  });

  test("ICAP's own status is judged, and an earlier error is not blamed on a later load", async () => {
    await set({ portHeld: 1 });
    await expect(port.load(2)).rejects.toThrow(/SYNCED is clear.*PCAP_PR/);
    await set({ portHeld: 0, configErrorIn: 500 });
    await expect(port.load(0)).rejects.toThrow('CONFIG_ERROR is set');
    await expectLoad(1);
  });

  test('a stream that ends inside a packet fails, and the next loads', async () => {
    await expect(port.loadWhole(streams[0].subarray(0, 99))).rejects.toThrow('did not give STAT');
    await expectLoad(1);
  });
});
