import { emitPartial, findDevice, findSite, Sections, siteName, StreamWriter } from '#bitstream';
import { rectangle, regionFrames, ULTRASCALE_PLUS, withMaskBits } from '#bitstream';
import { countCells } from '#context';
import { corpusFile, describeWith } from '../../../test/support/prerequisites.js';
import { decoded, edited, fileOf, listing, madeModule } from '../../../test/support/ultrascale.js';
import { placed, PRIO_SLOTS, prioFile, setBits } from '../../../test/support/ultrascale.js';
import { zcu104, zu7 } from '../../../test/support/ultrascale.js';
import { admitDesign, decodeShell, encodeShell, explainMove, formatBoardFile } from './index.js';
import { decodeBuild, importBoard, parseBoardFile, relocatePartial } from './index.js';
import { summariseBoard } from './index.js';

const { cells, tiles } = ULTRASCALE_PLUS;
const text = (name, content) => ({ name, bytes: Buffer.from(content) });

describeWith(['corpus'], "Vivado's UltraScale+ partials", () => {
  const admit = (...files) => admitDesign(files, [zcu104().shell]);
  const site = (name) => findSite(zu7, name);
  const inTile = ({ column, tile }, minor, bit) => ({
    address: column.address + minor,
    offset: tiles.blockBits(tile).start + bit,
  });

  test('a shell survives its board file and its stored form', () => {
    const { shell } = zcu104();
    const again = parseBoardFile(Buffer.from(formatBoardFile(zcu104())), 'board.yaml').shell;
    expect([again, decodeShell(encodeShell(shell))].map(({ digest }) => digest)).toEqual([
      shell.digest,
      shell.digest,
    ]);
    expect(again.slots.map(({ region }) => region)).toEqual(
      shell.slots.map(({ region }) => region),
    );
  });

  test('the other module of each slot teaches the same shell', () => {
    const slots = PRIO_SLOTS.map((name) => ({ name, partial: prioFile(`${name}_uart`) }));
    expect(importBoard({ part: 'xczu7ev', slots }).shell.digest).toBe(zcu104().shell.digest);
  });

  // Counted by a separate script, from the settings in Project U-Ray's database.
  test.each([
    ['gpio', { 'flip-flop': 117, 'shift-register': 0 }],
    ['uart', { 'flip-flop': 114, 'shift-register': 18 }],
  ])(
    '%s has the same state in every slot, and none of the static logic beside it',
    (name, count) => {
      const design = admit(...PRIO_SLOTS.map((slot) => prioFile(`${slot}_${name}`)));
      expect(design).toMatchObject({ preemptible: true, buried: [] });
      expect(design.builds.map(({ slotName }) => slotName)).toEqual(PRIO_SLOTS);
      for (const { bytes } of design.builds) {
        expect(countCells(decodeBuild(bytes).stateMap)).toMatchObject({ ...count, bram: 0 });
      }
    },
  );

  /** The sections of pr_0's partial, with one bit turned over in some of them. */
  function flipped(bit, inSections) {
    const { frames, mask } = decoded(prioFile('pr_0_uart'));
    const open = withMaskBits(zu7, frames, mask, false);
    const passes = [open, new Map([...frames, ...open]), withMaskBits(zu7, frames, mask, true)];
    const [first, third, fourth] = passes.map((pass, at) => {
      const copy = new Map(pass);
      const value = (copy.get(bit.address)?.[bit.offset >> 5] >>> bit.offset) & 1;
      if (inSections.includes([1, 3, 4][at])) setBits(copy, [bit], 1 - value);
      return copy;
    });
    const sections = new Sections(zu7, 0);
    const load = sections.closeLoad(sections.openLoad().frames(third));
    const stream = new StreamWriter(zu7);
    for (const words of [sections.mask(first), sections.stop(), load, sections.mask(fourth)]) {
      stream.verbatim(words);
    }
    return fileOf('changed.bit', stream.finish());
  }
  const maskBitOf = (name) => tiles.maskBit(site(name).column, site(name).tile);

  test.each([[[1]], [[3]], [[4]], [[1, 3]], [[1, 3, 4]]])(
    'one of its own mask bits, changed in sections %j, is refused',
    (sections) => {
      expect(admit(flipped(maskBitOf('SLICE_X93Y317'), [])).builds).toHaveLength(1);
      expect(() => admit(flipped(maskBitOf('SLICE_X93Y317'), sections))).toThrow(
        /bit 838 of frame 0x0014b10d.*The mask decides/s,
      );
    },
  );

  test.each(['SLICE_X86Y300', 'SLICE_X99Y359', 'DSP48E2_X11Y130'])(
    'opening the mask of the static %s is refused',
    (name) => {
      expect(() => admit(flipped(maskBitOf(name), [3]))).toThrow(/which protects static logic/);
    },
  );

  test('a change to static logic in a shared frame is refused', () => {
    const bit = cells.lutBit(site('SLICE_X99Y310'), 2, 17);
    expect(() => admit(flipped(bit, [3]))).toThrow(/changes the static logic.*frame 0x0014bd02/s);
  });

  test.each([
    ["a neighbour's", site('SLICE_X100Y300').column.address, /0x0014c300 is outside slot pr_0/],
    ["the shell's", site('SLICE_X60Y0').column.address, /0x00006f00 is outside slot pr_0/],
  ])('a frame of %s is refused', (_, address, message) => {
    const file = edited('pr_0_uart', ({ frames }) => frames.set(address, new Uint32Array(93)));
    expect(() => admit(file)).toThrow(message);
  });

  test('a partial that would clear UltraRAM, or capture, is refused', () => {
    const { frames, mask } = decoded(prioFile('pr_0_uart'));
    const before = (packets) =>
      fileOf(
        'f.bit',
        packets(new StreamWriter(zu7).begin())
          .desync()
          .verbatim(emitPartial({ device: zu7, frames, mask }))
          .finish(),
      );
    expect(() => admit(before((stream) => stream.command(6)))).toThrow(/gives the command/);
    expect(() => admit(before((stream) => stream.control1(1 << 23, 1 << 23)))).toThrow(
      /changes the bits 0x00800000 of CTL1/,
    );
  });

  test('frames never move to another slot, even one of the same columns and static tiles', () => {
    const { shell } = zcu104();
    const [, one, , three] = shell.slots;
    expect(one.staticRouting.size).toBe(three.staticRouting.size);
    const builds = [decodeBuild(admit(prioFile('pr_1_uart')).builds[0].bytes)];
    const move = explainMove(builds, { shell, slot: 'pr_1' }, { shell, slot: 'pr_3' });
    expect(move).toEqual({ legal: false, reason: expect.stringMatching(/shell's routes/) });
    expect(() => relocatePartial(prioFile('pr_1_uart'), shell, 'pr_3')).toThrow(/shell's routes/);
    const forced = relocatePartial(prioFile('pr_1_uart'), shell, 'pr_3', { force: true });
    expect(forced).toMatchObject({ frameCount: 1086, cutsStaticRouting: true });
  });

  test('a job with scan access may move between families, and one without may not', () => {
    const zynq = { name: 'zynq.bit', bytes: corpusFile('prio/xc7z020/pr_0_gpio.bit') };
    const places = [
      {
        shell: importBoard({ part: 'xc7z020', slots: [{ name: 'z', partial: zynq }] }).shell,
        slot: 'z',
      },
      { shell: zcu104().shell, slot: 'pr_0' },
    ];
    const move = (...more) => {
      const { builds } = admitDesign(
        [zynq, prioFile('pr_0_gpio'), ...more],
        places.map(({ shell }) => shell),
      );
      return explainMove(
        builds.map(({ bytes }) => decodeBuild(bytes)),
        ...places,
      );
    };
    const scan = { stateClass: 'a'.repeat(64), bitCount: 64, warmUpCycles: 0 };
    const manifest = JSON.stringify({
      format: 'hotseat-instrumentation',
      version: 1,
      top: 'gpio',
      scan,
    });
    expect(move(text('gpio.manifest.json', manifest))).toMatchObject({ legal: true, kind: 'scan' });
    expect(move()).toMatchObject({ legal: false, reason: expect.stringMatching(/parts differ/) });
  });

  describe('hard blocks', () => {
    const ram = site('RAMB18_X3Y126');
    const using = (...bits) => edited('pr_0_gpio', ({ frames }) => setBits(frames, bits));
    // WRITE_MODE_A is READ_FIRST.
    const PLAIN = inTile(ram, 5, 46);
    const ll = listing('pr_0_gpio', zu7, [
      ...placedCells(),
      { ...cells.bramData(ram, 0), block: siteName(zu7, ram) },
    ]);
    function placedCells() {
      const { stateMap } = placed([prioFile('pr_0_gpio')], zcu104().shell);
      return stateMap.cells.map((cell, at) => ({ ...cell, net: `q[${at}]` }));
    }
    const cellMap = (bel) => text('pr_0_gpio.cells', `hotseat-cells 1\n${bel} memory\n`);
    const RAM = cellMap('RAMB18_X3Y126/RAMB18E2_L');

    test('a BRAM is saved once a .ll and a cell map have shown what it is', () => {
      const { stateMap, buried } = placed([using(PLAIN), ll, RAM], zcu104().shell);
      expect([buried, stateMap.named]).toEqual([[], true]);
      expect(countCells(stateMap)).toMatchObject({ bram: 1, 'bram-latch': 1, 'flip-flop': 117 });
    });

    const WIDE = [inTile(ram, 5, 49), inTile(ram, 5, 208)];
    test.each([
      ['unproven', 'RAMB36_X3Y63', /only a \.ll file/, [using(PLAIN)]],
      ['unproven', 'RAMB36_X3Y63', /not a FIFO/, [using(PLAIN), ll]],
      [
        'unproven',
        'RAMB36_X3Y63',
        /FIFO pointers/,
        [using(PLAIN), ll, cellMap('RAMB18_X3Y126/FIFO18E2')],
      ],
      ['unproven', 'RAMB36_X3Y63', /ECC/, [using(...WIDE), ll, cellMap('RAMB36_X3Y63/RAMB36E2')]],
      ['unproven', 'RAMB18_X3Y126', /address latch/, [using(inTile(ram, 4, 101)), ll, RAM]],
      ['registered-bram', 'RAMB18_X3Y126', /port B/, [using(inTile(ram, 4, 61)), ll, RAM]],
      ['dsp', 'DSP48E2_X12Y124', /registers/, [using(inTile(site('DSP48E2_X12Y124'), 6, 30))]],
    ])('%s state at %s is buried (%#)', (kind, where, detail, files) => {
      expect(admit(...files)).toMatchObject({
        preemptible: false,
        buried: [{ kind, site: where, detail: expect.stringMatching(detail) }],
      });
    });

    test('a .ll that leaves out a flip-flop is refused', () => {
      const short = listing('pr_0_gpio', zu7, placedCells().slice(1));
      expect(() => admit(prioFile('pr_0_gpio'), short)).toThrow(/omits the flip-flop SLICE_X9/);
    });
  });

  test.each([
    [{}, /Give --static, or --part/],
    [{ part: 'xczu3eg' }, /built for xczu7ev, not xczu3eg/],
    [{ part: 'xczu7ev', driver: 'pcap' }, /pcap driver is for 7-series parts/],
    [
      {
        part: 'xczu7ev',
        staticDesign: { name: 'top.bit', bytes: corpusFile('prio/xc7z020/prio.bit') },
      },
      /top.bit is built for xc7z020, not xczu7ev/,
    ],
  ])('an import is refused (%#)', (sources, message) => {
    const slots = [{ name: 'a', partial: prioFile('pr_0_gpio') }];
    expect(() => importBoard({ ...sources, slots })).toThrow(message);
  });
});

test('UltraRAM that is in use is buried', () => {
  const column = zu7.column(0, 114);
  const region = rectangle({ rows: [0, 0], columns: [114, 114] });
  const build = (...bits) => {
    const blank = () => regionFrames(zu7, region).map((at) => [at, new Uint32Array(93)]);
    const [frames, mask] = [new Map(blank()), new Map(blank().slice(0, 1))];
    const each = Array.from({ length: 60 }, (_, tile) => tiles.clbBits(tile).start + 24);
    setBits(
      mask,
      each.map((offset) => ({ address: column.address, offset })),
    );
    setBits(frames, bits);
    return fileOf('u.bit', emitPartial({ device: zu7, frames, mask }));
  };
  const board = importBoard({ part: 'xczu7ev', slots: [{ name: 'u', partial: build() }] });
  const { shell } = board;
  expect(summariseBoard(board).caveats).toContainEqual(expect.stringMatching(/UltraRAM in slot u/));
  expect(admitDesign([build()], [shell]).preemptible).toBe(true);
  expect(admitDesign([build({ address: column.address + 6, offset: 99 })], [shell]).buried).toEqual(
    [expect.objectContaining({ kind: 'uram', site: 'column 114 of row 0' })],
  );
});

test('a slot on two dies is refused, as is one that its driver cannot reach', () => {
  const [below, above] = [4, 5].map((row) => madeModule('xcvu9p', { name: 'm', row, first: 7 }));
  const both = [below, above].map(({ partial }) => decoded(partial));
  const [frames, mask] = ['frames', 'mask'].map(
    (key) => new Map(both.flatMap((each) => [...each[key]])),
  );
  const partial = fileOf('m.bit', emitPartial({ device: findDevice('xcvu9p'), frames, mask }));
  const learn = (files, driver) =>
    importBoard({ part: 'xcvu9p', driver, slots: [{ name: 'a', ...files }] });
  expect(() => learn({ partial })).toThrow(/several dies.*one SLR/);
  expect(() => learn(below, 'hwicap')).toThrow(/reaches one die, and slot a is on another/);
  expect(learn(above, 'hwicap').shell.slots).toHaveLength(1);
});

describe('UltraScale, with files of our own making', () => {
  const made = (name, more = {}) => madeModule('xcku040', { name, row: 1, first: 4, ...more });
  const { shell } = importBoard({ part: 'xcku040', slots: [{ name: 'a', ...made('base') }] });
  const { partial, clearing, ll } = made('top', { seed: 7 });
  const admit = (...files) => admitDesign(files, [shell]);

  test('the clearing file is kept with the build, and the .ll gives all of its state', () => {
    const build = placed([ll, clearing, partial], shell);
    expect([build.buried, build.stateMap.named, build.stateMap.bitCount]).toEqual([[], true, 9]);
    expect(build.blanking).toEqual(decoded(clearing).frames);
  });

  test('LUT RAM is taken bit by bit, under the name that a cell map gives it', () => {
    const device = findDevice('xcku040');
    const { column } = findSite(device, 'SLICE_X2Y60');
    const ram = { kind: 'lut', id: 'C', bit: 5 };
    const bit = { address: column.address + 1, offset: 9, block: 'SLICE_X2Y60', ram };
    const lines = String(listing('top', device, [bit]).bytes)
      .split('\n')
      .slice(2)
      .join('\n');
    const files = [
      text('top.ll', ll.bytes + lines),
      text('top.cells', 'hotseat-cells 1\nSLICE_X2Y60/C6LUT m'),
    ];
    expect(placed([partial, clearing, ...files], shell).stateMap.cells).toContainEqual({
      ...{ kind: 'ram-bit', name: 'm[5]' },
      ...{ address: bit.address, offset: 9 },
    });
  });

  test.each([
    ['no .ll', [], /only a \.ll file/],
    [
      "another module's .ll",
      [{ ...made('other').ll, name: 'top.ll' }],
      /flip-flops that the .ll file omits/,
    ],
  ])('with %s it runs, but is not preemptible', (_, files, detail) => {
    const { preemptible, buried } = admit(partial, clearing, ...files);
    expect([preemptible, buried[0].detail]).toEqual([false, expect.stringMatching(detail)]);
  });

  const named = ({ bytes }) => ({ name: 'top_clear.bit', bytes });
  test.each([
    ['no clearing file', [partial], /without the clearing file.*_clear\.bit/],
    ['a clearing file alone', [clearing], /belongs to none.*uart_clear\.bit/],
    [
      "another slot's",
      [partial, named(made('x', { row: 2 }).clearing)],
      /outside the slot of top.bit/,
    ],
    [
      'one that opens less',
      [partial, named(made('x', { tiles: [1, 2, 3] }).clearing)],
      /mask of slot a/,
    ],
    ['one that opens nothing', [partial, named(partial)], /top_clear.bit opens no mask/],
  ])('%s is refused', (_, files, message) => expect(() => admit(...files)).toThrow(message));
});
