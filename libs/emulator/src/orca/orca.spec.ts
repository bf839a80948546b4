import { findOrcaPart, ORCA_MODES } from '#bitstream/devices';
import * as spell from '../../../../test/support/orca-streams.js';
import { OrcaChain } from './chain.js';
import { OrcaEmulator } from './device.js';

const { address, bytesOf, counted, data, device, HEADER, LITERAL, PART_ID, stream } = spell;

function emulator(settings = {}, options = {}) {
  const fpga = new OrcaEmulator({ part: findOrcaPart('OR4E2'), partId: PART_ID, ...options });
  fpga.streamSettings = settings;
  return fpga;
}
const clock = (fpga, digits) => Array.from(digits, (bit) => fpga.clock(Number(bit))).join('');
const cells = (fpga, at, memory = 'array') => fpga.cells(memory, at).join('').replace(/0+$/, '');
const ONE_FRAME = stream(data('1'));

function loaded(settings = {}, digits = ONE_FRAME) {
  const fpga = emulator(settings);
  clock(fpga, digits);
  return fpga;
}

describe('loading', () => {
  test('a stream spelled bit by bit fills the array and the block RAM', () => {
    const fpga = loaded({}, LITERAL);
    expect(fpga.state).toBe('operation');
    expect(cells(fpga, 5)).toBe(`1001${'0'.repeat(894)}11`);
    expect(cells(fpga, 2, 'ram')).toBe(`${'1'.repeat(18)}${'0'.repeat(511 * 18 - 1)}1`);
  });

  test.each(spell.FAULTY)(
    '%s is an error of the kind %s, which lasts until RESET',
    (_, kind, digits) => {
      const fpga = loaded({}, digits + ONE_FRAME);
      expect([fpga.state, fpga.error, fpga.pins.init, fpga.pins.done]).toEqual([
        'idle',
        kind,
        false,
        false,
      ]);
      fpga.pulse('reset');
      clock(fpga, ONE_FRAME);
      expect([fpga.state, fpga.error, fpga.pins.init]).toEqual(['operation', undefined, true]);
    },
  );

  test('DONE waits for the length count, and never comes if it has gone by', () => {
    const pieces = [HEADER, device([data('1')])];
    expect(loaded({}, counted(pieces, -1) + '1'.repeat(99)).state).toBe('configuration');
    const fpga = loaded({}, counted(pieces, 10));
    expect(fpga.state).toBe('configuration');
    clock(fpga, '11');
    expect(fpga.state).toBe('start-up');
  });

  test.each(ORCA_MODES)('mode $pins, $name, takes one bit order only', ({ pins, name }) => {
    const digits = ONE_FRAME.padEnd(1152, '1');
    const mirrored = digits.replace(/.{8}/g, (byte) => [...byte].reverse().join(''));
    const done = [digits, mirrored].map((each) => {
      const fpga = emulator({}, { modePins: pins });
      fpga.write(bytesOf(each));
      return fpga.pins.done;
    });
    expect(done).toEqual(/serial|MPI/.test(name) ? [true, false] : [false, true]);
  });
});

describe('states', () => {
  test('INIT holds a device in initialization, after which the mode is sampled', () => {
    const fpga = loaded();
    fpga.hold('init', true);
    fpga.pulse('prgm');
    fpga.modePins = '0000';
    clock(fpga, ONE_FRAME);
    expect([fpga.state, fpga.mode.pins, cells(fpga, 0)]).toEqual(['initialization', '1111', '']);
    expect(fpga.pins).toEqual({
      init: false,
      done: false,
      hdc: true,
      ldc: false,
      outputsActive: false,
      gsr: true,
    });
    fpga.hold('init', false);
    expect([fpga.state, fpga.mode.name]).toEqual(['configuration', 'master serial']);
  });

  test('RESET aborts a configuration, and leaves an operating device alone', () => {
    const [loading, operating] = [loaded({}, ONE_FRAME.slice(0, -24)), loaded()];
    for (const fpga of [loading, operating]) fpga.hold('reset', true);
    expect([loading.state, operating.state]).toEqual(['initialization', 'operation']);
  });

  test.each([
    [{}, [1, 1, 1]],
    [{ doneActive: 3 }, [3, 3, 3]],
    [{ doneActive: 4, outputsActive: 1, gsrInactive: 2 }, [4, 1, 2]],
    [{ doneActive: 2, outputsActive: 1, gsrInactive: 4, syncToDone: true }, [2, 3, 6]],
    [{ doneActive: 2, outputsActive: 1, syncToDone: true }, [2, 1, 2]],
  ])('with %j, DONE, the outputs and GSR move at edges %j', (settings, edges) => {
    const fpga = loaded(settings, ONE_FRAME.slice(0, -8));
    const seen = Array.from({ length: 8 }, () => [fpga.pins, fpga.clock(1)][0]);
    const events = [(pins) => pins.done, (pins) => pins.outputsActive, (pins) => !pins.gsr];
    expect(events.map((event) => seen.findIndex(event))).toEqual(edges);
  });

  test('DONE held low from outside stops start-up', () => {
    const fpga = emulator();
    fpga.hold('done', true);
    clock(fpga, ONE_FRAME);
    expect([fpga.state, fpga.pins.gsr]).toEqual(['start-up', true]);
    fpga.hold('done', false);
    expect([fpga.state, fpga.pins.gsr]).toEqual(['operation', false]);
  });

  test.each([true, false])(
    'a partial load keeps the rest only if the load before said so: %s',
    (keep) => {
      const settings = (on) => ({ keepConfiguration: on, keepOutputs: on, keepRegisters: on });
      const fpga = loaded(settings(keep), stream(data('1'), data('11')));
      fpga.streamSettings = settings(!keep);
      fpga.pulse('prgm');
      expect(fpga.pins).toMatchObject({ done: false, outputsActive: keep, gsr: !keep });
      clock(fpga, stream(address(1), data('101')));
      expect([fpga.state, cells(fpga, 0), cells(fpga, 1)]).toEqual([
        'operation',
        keep ? '1' : '',
        '101',
      ]);
    },
  );
});

describe('readback', () => {
  test('is disabled by default, and before operation', () => {
    expect(() => loaded().readback()).toThrow(/disables it/);
    expect(() => emulator({ readback: 'command' }).readback()).toThrow(/state is configuration/);
  });

  test('once means once for each configuration', () => {
    const fpga = loaded({ readback: 'once' });
    expect(fpga.readback()).toHaveLength(1796 * 115);
    expect(() => fpga.readback()).toThrow(/allows one/);
    fpga.pulse('prgm');
    clock(fpga, ONE_FRAME);
    expect(fpga.readback()).toHaveLength(1796 * 115);
  });

  test('on command, it shows the cells as they are each time', () => {
    const fpga = loaded({ readback: 'command' });
    const first = () => Buffer.from(fpga.readback().subarray(0, 115));
    expect(first()).toEqual(bytesOf(`01 1${'0'.repeat(899)} 00 01100000 11111111`));
    fpga.flip(0, 899);
    expect(first()).toEqual(bytesOf(`01 1${'0'.repeat(898)}1 00 01100100 11111111`));
  });
});

describe('a daisy chain', () => {
  const [lead, second] = [device([data('1')]), device([data('11', 1284)], 7)];
  const digits = counted([HEADER, lead, second]);
  const follower = (partId) => emulator({}, { part: findOrcaPart('OR4E4'), partId });

  test("DOUT repeats the header, is high for the device's own frames, and passes the rest", () => {
    expect(clock(emulator(), digits)).toBe(digits.replace(lead, '1'.repeat(lead.length)));
  });

  test('each device takes its own frames, and all start together', () => {
    const devices = [emulator(), follower(7)];
    new OrcaChain(devices).write(bytesOf(digits));
    expect(devices.map((fpga) => `${fpga.state} ${cells(fpga, 0)}`)).toEqual([
      'operation 1',
      'operation 11',
    ]);
  });

  test("one device's error holds INIT and DONE low for all", () => {
    const chain = new OrcaChain([emulator(), follower(8)]);
    chain.write(bytesOf(digits));
    expect([chain.init, chain.devices[0].pins.done, chain.devices[1].error]).toEqual([
      false,
      false,
      'id',
    ]);
  });

  test('slave parallel mode cannot lead, and only slave serial mode can follow', () => {
    const parallel = emulator({}, { modePins: '1001' });
    expect(() => new OrcaChain([parallel, emulator()])).toThrow(/no DOUT/);
    expect(() => new OrcaChain([emulator(), parallel])).toThrow(/slave serial/);
  });
});
