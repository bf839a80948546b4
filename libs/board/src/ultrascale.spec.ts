import { Command, decodeStream, findSite, frameDigest, readBitstream, Register } from '#bitstream';
import { Sections, siteName, Status, StreamWriter, ULTRASCALE_PLUS } from '#bitstream';
import { ASSUMED_SILICON, importBoard } from '#design';
import { createEmulator } from '#emulator';
import { corpusFile, describeWith } from '../../../test/support/prerequisites.js';
import { decoded, edited, listing, madeModule, placed } from '../../../test/support/ultrascale.js';
import { prioFile, setBits, zcu104, zu7 } from '../../../test/support/ultrascale.js';
import { driveSlots } from './index.js';

const boards = [];
afterEach(() => Promise.all(boards.splice(0).map((board) => board.close())));

/** An emulated board, with a record of what its port is sent. `fault` may spoil a write. */
function boardOf(shell, { switches = {}, traffic = {} } = {}) {
  const emulator = createEmulator({ ...shell, switches, clockHz: Infinity });
  boards.push(emulator);
  const tap = { sent: [], fault: (words) => words };
  const write = (words) => {
    tap.sent.push(words);
    return emulator.port.write(tap.fault(words));
  };
  const board = { ...emulator, port: { ...emulator.port, write } };
  const drivers = driveSlots(board, shell, {
    silicon: { ...ASSUMED_SILICON, ...switches },
    traffic,
  });
  return { emulator, tap, driver: (build) => drivers.get(build.slot.name) };
}

/** The stand-in's answer depends on every state cell, and on the cycle count. */
async function runOn(driver, cycles = 9000) {
  await driver.registers.step(cycles);
  return driver.registers.read(0);
}

async function undisturbed(shell, build, options) {
  const driver = boardOf(shell, options).driver(build);
  await driver.load(build);
  await driver.registers.step(5000);
  return runOn(driver);
}

/** Saves `build` beside a neighbour, lets a rival use the slot, and resumes it on another board. */
async function interrupted(shell, { build, rival, neighbour, spoil = (bits) => bits }, options) {
  const [home, away] = [boardOf(shell, options), boardOf(shell, options)];
  for (const each of [neighbour, build]) {
    await home.driver(each).load(each);
    await home.driver(each).registers.step(5000);
  }
  const { state } = await home.driver(build).save(build);
  await home.driver(build).load(rival);
  await away.driver(build).load(rival);
  await away.driver(build).registers.step(777);
  await away.driver(build).restore(build, { ...state, bits: spoil(state.bits) });
  return [await runOn(away.driver(build)), await runOn(home.driver(neighbour))];
}

async function expectNoTrace(shell, cast, options) {
  expect(await interrupted(shell, cast, options)).toEqual([
    await undisturbed(shell, cast.build, options),
    await undisturbed(shell, cast.neighbour, options),
  ]);
}

const gives = (words, command) =>
  words.some((word, at) => word === 0x30008001 && words[at + 1] === command);

describeWith(['corpus'], "Vivado's partials on an emulated xczu7ev", () => {
  let shell, cast;
  beforeAll(() => {
    ({ shell } = zcu104());
    const [build, rival, neighbour] = ['pr_0_uart', 'pr_0_gpio', 'pr_1_uart'].map((module) =>
      placed([prioFile(module)], shell),
    );
    cast = { build, rival, neighbour };
  });

  test.each([
    {},
    { traffic: { copies: false, differences: false } },
    ...Object.entries(ASSUMED_SILICON).map(([fact, value]) => ({ switches: { [fact]: !value } })),
  ])('a job resumes elsewhere, and neither it nor its neighbour can tell: %j', (options) =>
    expectNoTrace(shell, cast, options),
  );

  test('one lost bit would show', async () => {
    const spoil = (bits) => bits.with(100, bits[100] ^ 4);
    const [ending] = await interrupted(shell, { ...cast, spoil });
    expect(ending).not.toBe(await undisturbed(shell, cast.build));
  });

  test("our load leaves the frames that Vivado's file does, and runs as it does", async () => {
    const [ours, theirs] = [boardOf(shell), boardOf(shell)];
    await ours.driver(cast.build).load(cast.rival);
    await ours.driver(cast.build).load(cast.build);
    await theirs.emulator.port.write(readBitstream(prioFile('pr_0_uart').bytes, 'f').words);
    const expected = frameDigest(decoded(prioFile('pr_0_uart')).frames);
    expect([ours, theirs].map(({ emulator }) => frameDigest(emulator.frames()))).toEqual([
      expected,
      expected,
    ]);
    const { registers } = theirs.driver(cast.build);
    await registers.reset();
    await registers.setDecoupled(false);
    expect(await runOn({ registers })).toBe(await runOn(ours.driver(cast.build)));
  });

  test('a save gives no global signal, and leaves the frames as it found them', async () => {
    const { emulator, tap, driver } = boardOf(shell);
    await driver(cast.rival).load(cast.rival);
    await driver(cast.rival).registers.step(5000);
    const before = frameDigest(emulator.frames());
    tap.sent.length = 0;
    const { framesRead } = await driver(cast.rival).save(cast.rival);
    const signals = [Command.SHUTDOWN, Command.GRESTORE, Command.GCAPTURE, Command.AGHIGH];
    expect(signals.filter((each) => tap.sent.some((words) => gives(words, each)))).toEqual([]);
    expect(framesRead).toBeLessThanOrEqual(10);
    expect(frameDigest(emulator.frames())).toBe(before);
  });

  test("a save that fails with the mask open is not undone by a neighbour's load", async () => {
    const { build, neighbour } = cast;
    const { tap, driver } = boardOf(shell);
    await driver(build).load(build);
    await driver(build).registers.step(5000);
    tap.fault = (words) => {
      if (gives(words, Command.RCFG)) throw new Error('the cable fell out');
      return words;
    };
    await expect(driver(build).save(build)).rejects.toThrow('cable');
    tap.fault = (words) => words;
    await driver(neighbour).load(neighbour);
    await driver(build).restore(build, (await driver(build).save(build)).state);
    expect(await runOn(driver(build))).toBe(await undisturbed(shell, build));
  });

  test('after a damaged mask section, no global signal is sent', async () => {
    const { tap, driver } = boardOf(shell);
    tap.fault = (words) => (tap.sent.length === 1 ? words.with(200, words[200] ^ 1) : words);
    await expect(driver(cast.build).load(cast.build)).rejects.toThrow(/CRC_ERROR/);
    expect(tap.sent.some((words) => gives(words, Command.SHUTDOWN))).toBe(false);
  });

  test('clearing wipes the module, and keeps the static logic in its frames', async () => {
    const { emulator, driver } = boardOf(shell);
    await driver(cast.build).load(cast.build);
    await driver(cast.build).registers.step(5000);
    await driver(cast.build).clear();
    expect(emulator.stateCells('pr_0')).toEqual({ registers: [], memories: [], hidden: false });
    const [left, loaded] = [emulator.frames(), cast.build.frames];
    const framesOf = (name) => {
      const { address, frames } = findSite(zu7, name).column;
      return Array.from({ length: frames }, (_, minor) => address + minor);
    };
    for (const address of framesOf('SLICE_X99Y300')) {
      expect(left.get(address)).toEqual(loaded.get(address));
    }
    const luts = framesOf('SLICE_X93Y300').slice(0, 8);
    expect(luts.some((address) => left.get(address).some(Boolean))).toBe(false);
  });

  test("a BRAM's contents and latches move too", async () => {
    const { cells, tiles } = ULTRASCALE_PLUS;
    const ram = findSite(zu7, 'RAMB18_X3Y137');
    const readFirst = {
      address: ram.column.address + 5,
      offset: tiles.blockBits(ram.tile).start + 193,
    };
    const files = [
      edited('pr_0_gpio', ({ frames }) => setBits(frames, [readFirst])),
      listing('pr_0_gpio', zu7, [
        ...cast.rival.stateMap.cells,
        { ...cells.bramData(ram, 0), block: siteName(zu7, ram) },
      ]),
      {
        name: 'pr_0_gpio.cells',
        bytes: Buffer.from('hotseat-cells 1\nRAMB18_X3Y137/RAMB18E2_U m'),
      },
    ];
    const build = placed(files, shell);
    expect(build.stateMap.bitCount).toBe(117 + 18432 + 36);
    await expectNoTrace(shell, { ...cast, build });
  });

  describe('the emulator', () => {
    const sections = new Sections(zu7, 0);
    const packets = () => new StreamWriter(zu7);
    async function read(port, address, opening) {
      const request = opening(packets().begin()).command(Command.RCFG).address(address);
      await port.write(
        request
          .read(Register.FDRO, 93 * 2 + 25)
          .noop(64)
          .finish(),
      );
      const words = await port.read(93 * 2 + 25);
      await port.write(packets().desync().finish());
      return words.subarray(118);
    }

    test('shows flip-flops only through CTL1, inverted, and keeps their INIT cells', async () => {
      const { emulator, driver } = boardOf(shell, { switches: { maskScopesCapture: false } });
      await driver(cast.rival).load(cast.rival);
      const [address] = cast.rival.stateMap.frameAddresses.slice(-1);
      const cells = cast.rival.stateMap.cells.filter((cell) => cell.address === address);
      const ones = (frame) =>
        cells.filter(({ offset }) => (frame[offset >> 5] >>> offset) & 1).length;
      const capturing = (stream) => stream.control1(1 << 23, 1 << 23);
      // The reset has left every flip-flop at 0.
      expect(ones(await read(emulator.port, address, capturing))).toBe(cells.length);
      await driver(cast.rival).registers.step(5000);
      expect(ones(await read(emulator.port, address, capturing))).toBeLessThan(cells.length);
      const commanded = (stream) => stream.control1(1 << 23, 0).command(Command.GCAPTURE);
      expect(await read(emulator.port, address, commanded)).toEqual(cast.rival.frames.get(address));
    });

    test('does not start a module whose mask was never opened', async () => {
      const { emulator, driver } = boardOf(shell);
      await emulator.port.write(sections.closeLoad(sections.openLoad().frames(cast.rival.frames)));
      const proper = boardOf(shell);
      await proper.emulator.port.write(readBitstream(prioFile('pr_0_gpio').bytes, 'f').words);
      const answers = [];
      for (const { registers } of [driver(cast.rival), proper.driver(cast.rival)]) {
        await registers.setDecoupled(false);
        answers.push(await registers.read(0));
      }
      expect(answers[0]).not.toBe(answers[1]);
    });

    test('faults a global signal that would reach static logic', async () => {
      const { column } = findSite(zu7, 'SLICE_X99Y300');
      const { port } = boardOf(shell).emulator;
      await port.write(sections.mask(new Map([[column.address + 13, new Uint32Array(93)]])));
      await expect(port.write(sections.stop())).rejects.toThrow(/static logic beside slot pr_0/);
    });

    test('holds the interconnect high from AGHIGH until LFRM', async () => {
      const { port, logic } = boardOf(shell).emulator;
      await port.write(sections.stop());
      expect(logic.status & (Status.GHIGH_B | Status.EOS)).toBe(0);
      await port.write(sections.closeLoad(sections.openLoad()));
      expect(~logic.status & (Status.GHIGH_B | Status.EOS)).toBe(0);
    });
  });

  test.each([
    ['xcku040', 'openfpgaloader/spiOverJtag_xcku040-ffva1156.bit.gz'],
    ['xczu3eg', 'prjxray/xczu3eg.bit.gz'],
  ])(
    'an emulated %s takes a full stream, and holds what our decoder finds',
    async (device, file) => {
      const { words } = readBitstream(corpusFile(file), file);
      const emulator = createEmulator({ device, slots: [] });
      boards.push(emulator);
      await emulator.port.write(words);
      expect(emulator.logic.status & (Status.CRC_ERROR | Status.ID_ERROR | Status.EOS)).toBe(
        Status.EOS,
      );
      expect(frameDigest(emulator.frames())).toBe(frameDigest(decodeStream(words).frames));
    },
  );
});

describe.each([
  ['the first die of an xcvu9p', 'xcvu9p', { row: 6 }, { row: 7 }],
  ['its last die, beside a slot on another', 'xcvu9p', { row: 12 }, { row: 2 }],
  ['half a column of an xck26', 'xck26', { row: 0, tiles: [...Array(30).keys()] }, { row: 1 }],
  ['an xcku040', 'xcku040', { row: 1 }, { row: 2 }],
])('modules of our own making on %s', (_, part, here, there) => {
  const first = { xcvu9p: 7, xck26: 6, xcku040: 4 }[part];
  const made = (name, place, seed) => madeModule(part, { name, first, ...place, seed });
  const [a, b, c] = [made('a', here, 1), made('b', here, 9), made('c', there, 5)];
  const slots = [
    { name: 'here', ...a },
    { name: 'there', ...c },
  ];
  const { shell } = importBoard({ part, slots });
  const [build, rival, neighbour] = [a, b, c].map((files) => placed(Object.values(files), shell));

  test('resume elsewhere, and neither they nor their neighbours can tell', async () => {
    await expectNoTrace(shell, { build, rival, neighbour });
    const [ending] = await interrupted(shell, {
      build,
      rival,
      neighbour,
      spoil: (bits) => bits.with(0, bits[0] ^ 1),
    });
    expect(ending).not.toBe(await undisturbed(shell, build));
  });

  test('load from their files, through the first die', async () => {
    const { emulator } = boardOf(shell);
    for (const { bytes } of [a.clearing ?? [], a.partial].flat()) {
      await emulator.port.write(readBitstream(bytes, 'f').words);
    }
    expect(frameDigest(emulator.frames())).toBe(frameDigest(build.frames));
  });

  if (a.clearing) {
    test("are preceded by the outgoing module's clearing file", async () => {
      const { tap, driver } = boardOf(shell);
      await driver(build).load(build);
      tap.sent.length = 0;
      await driver(build).load(rival);
      const [outgoing, incoming] = [a, b].map(({ clearing }) => decoded(clearing).frames);
      expect(frameDigest(outgoing)).not.toBe(frameDigest(incoming));
      expect(frameDigest(decodeStream(tap.sent[0]).frames)).toBe(frameDigest(outgoing));
    });
  }
});
