import { readdirSync } from 'node:fs';
import { corpusFile, corpusPath, describeWith } from '../../../test/support/prerequisites.js';
import { checkLogicLocations, checkStream, decodeStream, describePart, Device } from './index.js';
import { emitPartial, findDevice, findSite, formatDeviceFile, frameDigest } from './index.js';
import { formatLogicLocations, framesWithWrongEcc, inspectFile, maskFor } from './index.js';
import { optimizeStream, PAD_FRAME, parseDeviceFile, parseLogicLocations } from './index.js';
import { readBitstream, readPackets, rectangle, Register, regionFrames } from './index.js';
import { regionOfPartial, StreamWriter, ULTRASCALE, ULTRASCALE_PLUS } from './index.js';
import { registerDevice, withMaskBits, writeBitstream } from './index.js';
import { refusal } from './streams.fixture.js';

const wordsOf = (file) => readBitstream(corpusFile(file), file).words;
const bytesOf = (words) => Buffer.from(words.buffer, words.byteOffset, words.byteLength);
const vu9p = findDevice('xcvu9p');

test.each([
  [ULTRASCALE, 0x010000101000, 0xad50008dd007],
  [ULTRASCALE_PLUS, 0x110100011000, 0x6a7b200a7005],
])("the ECC gives the vectors of Project U-Ray's algorithm (%#)", (family, first, counting) => {
  const frame = new Uint32Array(family.frameWords);
  expect(family.ecc(frame.with(0, 1))).toBe(first);
  expect(family.ecc(frame.map((_, word) => word))).toBe(counting);
});

test.each(['xczu7ev-ffvc1156-2-e', 'XCK26-SFVC784-2LV-c', 'vu9p-flga2104', 'xcku040-ffva1156'])(
  '%s names a part',
  (name) => expect(name.toLowerCase()).toContain(findDevice(name).name.slice(2)),
);

describe('.ll files', () => {
  // Lines of Vivado's that Bitfiltrator quotes, for an xcu250 and an xcku025.
  const FLIP_FLOP = 'Bit 10585634 0x0000670c 2 SLR0 1 Block=SLICE_X53Y0 Latch=AQ Net=q';
  const LUT_RAM = 'Bit 23341243 0x0000e403 475 SLR1 0 Block=SLICE_X118Y249 Ram=F:16';
  const BRAM = 'Bit 103815936 0x00800100 0 SLR0 0 Block=RAMB36_X2Y0 RAM=B:BIT0';
  /** As much of the xcu250 as they need: two dies, up to the last column named. */
  const columns =
    'GFNMMNGMNMMNMMNMMNMBNMMNFIFNMMNMBNMMNGMNMMNMMNMMNMMNMMNGMNMMNGMNMBNMMNGMNMMNMMNU' +
    'NMMNGMNMMNMMNMMNMMNMMNGMNMBNMMNGMNMBNMMNGMNMMNMMNMMNMMNMMNGMNMMNMMNGMNMMNMMNMMNM' +
    'MNMMNGMNMBNMMNMBNMMNGMNMMNMMNGMNMMNUNMMNMMNGMNMMNMMNMBNMMNGMNMGFXFNMM';
  const u250 = new Device({
    ...vu9p.description,
    dies: vu9p.description.dies.slice(0, 2),
    top: Array(8).fill({ columns, content: 8 }),
  });
  const parse = (...lines) =>
    parseLogicLocations(Buffer.from(['Revision 3', ...lines].join('\n')), 'f');
  const check = (device, ...lines) => checkLogicLocations(device, parse(...lines), 'f');

  test("Vivado's offsets, sites and dies are ours", () => {
    expect(check(u250, FLIP_FLOP, LUT_RAM)).toBe(2);
    expect(() => check(findDevice('xcku025'), BRAM)).not.toThrow();
  });

  test.each([
    [FLIP_FLOP.replace('SLR0 1', 'SLR2 1'), /die 1 is SLR0, not SLR2/],
    [FLIP_FLOP.replace('SLR0 1', 'SLR1 0'), /that cell is bit 2 of frame 0x1000670c/],
    [FLIP_FLOP.replace('SLR0 1', 'SLR0 3'), /there is no bit/],
    [FLIP_FLOP.replace('SLR0 1', 'SLR0 16'), /no part has a die numbered 16/],
    [FLIP_FLOP.replace('0x0000', '0x1000'), /not a frame address/],
  ])('a wrong die is refused (%#)', (line, message) => {
    expect(refusal(() => check(u250, line)).message).toMatch(message);
  });

  test('on UltraScale, a bit outside the tile that it names is refused', () => {
    const line = BRAM.replace('X2Y0', 'X2Y1');
    expect(refusal(() => check(findDevice('xcku025'), line)).message).toMatch(
      /X2Y1 does not hold bit 0/,
    );
  });

  test('ours name the die as Vivado does', () => {
    expect(formatLogicLocations(u250, parse(FLIP_FLOP)).replace(/ +/g, ' ')).toContain(FLIP_FLOP);
  });
});

describe('a stream for several dies', () => {
  const region = rectangle({ rows: [12, 12], columns: [3, 4] });
  const mask = maskFor(vu9p, region);
  const blank = new Map(regionFrames(vu9p, region).map((at) => [at, new Uint32Array(93)]));
  const frames = new Map([...blank, ...withMaskBits(vu9p, blank, mask, true)]);

  test('reaches the last of them through the others', () => {
    const stream = decodeStream(emitPartial({ device: vu9p, frames, mask }));
    expect([...stream.frames.keys()].map((at) => at >>> 28)).toEqual(Array(32).fill(2));
    expect(frameDigest(stream.frames)).toBe(frameDigest(frames));
    expect(frameDigest(stream.mask)).toBe(frameDigest(mask));
  });

  test('is read the same way on UltraScale', () => {
    const { top, ...ku040 } = findDevice('xcku040').description;
    const dies = [0x0390d093, 0x03902093].map((idcode, slr) => ({ idcode, slr }));
    const names = { name: 'twodies', idcode: dies[0].idcode };
    const device = registerDevice({ ...ku040, ...names, dies, top: [...top, ...top] });
    const upper = new Map([[device.column(7, 3).address, new Uint32Array(123).fill(5)]]);
    const { frames: read } = decodeStream(emitPartial({ device, frames: upper }));
    expect([[...read.keys()], frameDigest(read)]).toEqual([[0x10040180], frameDigest(upper)]);
  });

  const nested = (outer, inner) =>
    new StreamWriter(outer).begin().passOn(inner.begin().desync().finish()).desync().finish();

  test.each([
    [nested(vu9p, new StreamWriter(vu9p, 2)), /SLR0 has IDCODE 0x04b24093, and not the 0x04b22093/],
    [nested(findDevice('xcku5p'), new StreamWriter(vu9p, 1)), /die 2, and xcku5p has 1/],
  ])('is refused if they are not those of its part (%#)', (words, message) => {
    expect(refusal(() => decodeStream(words)).message).toMatch(message);
  });
});

describeWith(['corpus'], 'UltraScale and UltraScale+ files', () => {
  const partials = readdirSync(corpusPath('prio/xczu7ev'))
    .filter((file) => file.endsWith('.bit'))
    .map((file) => `prio/xczu7ev/${file}`);

  // The counts are the sums of Bitfiltrator's, for the same part or one of the same die.
  test.each([
    ['prjxray/xcku035.bit.gz', 'xcku035', 32510],
    ['prjxray/xczu3eg.bit.gz', 'xczu3eg', 14952],
    ['openfpgaloader/spiOverJtag_xcku040-ffva1156.bit.gz', 'xcku040', 32510],
    ['openfpgaloader/spiOverJtag_xcku5p-ffvb676.bit.gz', 'xcku5p', 41460],
    ['openfpgaloader/spiOverJtag_xcvu9p-flga2104.bit.gz', 'xcvu9p', 215400],
  ])('%s writes each frame once, and passes every CRC and ECC', (file, part, count) => {
    const { device, frames, earlier, packets } = decodeStream(wordsOf(file));
    expect([device.name, frames.size, device.frameCount]).toEqual([part, count, count]);
    expect([earlier.size, packets.crcChecked]).toEqual([0, true]);
    expect(framesWithWrongEcc(device, frames)).toEqual([]);
  });

  test.each(['xcku035', 'xczu3eg'])('the addresses that %s.bit.gz names are our order', (part) => {
    const named = new Set();
    for (const { register, data } of readPackets(wordsOf(`prjxray/${part}.bit.gz`), part)) {
      if (register === Register.FAR) named.add(data[0]);
    }
    const { order, family } = findDevice(part);
    const ours = [...order.filter((address) => address !== PAD_FRAME), family.closingAddress];
    expect([...named].join()).toBe(ours.join());
  });

  test.each(partials)('%s passes every ECC, and is written again word for word', (file) => {
    const words = wordsOf(file);
    const { device, frames, mask, packets } = decodeStream(words);
    expect([packets.crcChecked, packets.commands.DESYNC]).toEqual([true, 4]);
    expect(framesWithWrongEcc(device, frames)).toEqual([]);
    expect(bytesOf(emitPartial({ device, frames, mask })).equals(bytesOf(words))).toBe(true);
  });

  test.each([0, 1, 2, 3])("the tiles that pr_%d's mask opens are those of its Pblock", (slot) => {
    const { device, frames, mask } = decodeStream(wordsOf(`prio/xczu7ev/pr_${slot}_uart.bit`));
    const own = regionOfPartial(device, frames, mask)
      .columns.filter(({ tiles }) => !tiles)
      .map(({ row, column }) => device.column(row, column));
    const pblock = String(corpusFile(`prio/xczu7ev/pr_${slot}.xdc`));
    const [first, last, dsp, bram] = [/\{(SLICE\w+)/, /:(SLICE\w+)/, /(DSP\w+)/, /(RAMB36\w+)/].map(
      (site) => findSite(device, site.exec(pblock)[1]).column,
    );
    const between = device.rows[first.row].columns.slice(first.index, last.index + 1);
    const sites = (columns) => columns.filter(({ kind }) => kind !== 'interconnect');
    // Vivado snaps each of these Pblocks to leave out its last column.
    expect(sites(own)).toEqual(sites(between).slice(0, sites(own).length));
    expect(sites(between).length - sites(own).length).toBe(1);
    expect(own).toEqual(expect.arrayContaining([dsp, bram]));
  });

  test('a changed bit shows in the ECC', () => {
    const { device, frames } = decodeStream(wordsOf(partials[0]));
    const [address, frame] = [...frames][200];
    frames.set(address, frame.with(70, frame[70] ^ 0x400));
    expect(framesWithWrongEcc(device, frames)).toEqual([address]);
  });

  test('optimizing keeps the frames and the mask, in fewer words', () => {
    const words = wordsOf(partials[1]);
    const [before, after] = [words, optimizeStream(words)].map((each) => decodeStream(each));
    expect(after.packets.registers.MFWR).toBeGreaterThan(256);
    expect(frameDigest(after.frames)).toBe(frameDigest(before.frames));
    expect(frameDigest(after.mask)).toBe(frameDigest(before.mask));
  });

  test('of a part with no table, packets and CRCs are checked, and the rest said to be lacking', () => {
    const unknown = new Device({ ...vu9p.description, dies: undefined, idcode: 0x0484a093 });
    const words = new StreamWriter(unknown)
      .begin()
      .burst(0, [new Uint32Array(93), new Uint32Array(93)])
      .crc()
      .desync()
      .finish();
    expect(inspectFile(writeBitstream({ words }, 'bin'), 'f').facts).toMatchObject({
      ...{ idcode: '0x0484a093', family: 'UltraScale+', part: null, frameDigest: null },
      crcChecked: true,
      lacks: expect.stringMatching(/geometry.*hotseat device import/),
    });
    words[words.length - 40] ^= 1;
    const damaged = writeBitstream({ words }, 'bin');
    expect(refusal(() => inspectFile(damaged, 'f')).message).toMatch(/CRC .* does not match/);
    expect(() => checkStream(words)).toThrow(/corrupt/);
  });
});

describeWith(['corpus'], "Bitfiltrator's summaries", () => {
  const files = readdirSync(corpusPath('bitfiltrator')).filter((file) => file.endsWith('.json'));

  test.each(files)('%s has our frames and sites, and imports as our table', (file) => {
    const summary = JSON.parse(String(corpusFile('bitfiltrator', file)));
    const device = findDevice(summary.device);
    const rows = Object.values(summary.slrs)
      .toSorted((a, b) => a.slr_idx - b.slr_idx)
      .flatMap((die) => Object.values(die.rowMajors));
    const ours = device.rows.map(({ columns }) => {
      const sites = (...kinds) =>
        Object.fromEntries(
          columns
            .filter(({ kind, hidden }) => kinds.includes(kind) && !hidden)
            .map(({ siteX, index }) => [siteX, index]),
        );
      return [
        columns.map(({ frames }) => frames),
        sites('clbll', 'clblm'),
        sites('dsp'),
        sites('bram'),
      ];
    });
    expect(ours).toEqual(
      rows.map((row) => [
        row.num_minors_per_std_colMajor,
        ...[row.clb_colMajors, row.dsp_colMajors, row.bram_reg_colMajors].map((each) => each ?? {}),
      ]),
    );

    const imported = describePart(corpusFile('bitfiltrator', file), file, {});
    expect(imported).toEqual({ ...device.description, jtagIdcode: undefined });
    const stored = Buffer.from(formatDeviceFile(device.description));
    expect(parseDeviceFile(stored, 'f')).toEqual(device.description);
  });
});

describeWith(['corpus'], "Project U-Ray's database", () => {
  const { cells } = ULTRASCALE_PLUS;
  const column = { address: 0, contentAddress: 0 };
  const spelled = ({ address, offset }) =>
    [address, offset].map((each) => String(each).padStart(2, '0')).join('_');
  /** The bit that each feature sets, by its name within the tile. */
  const features = (file) =>
    new Map(
      String(corpusFile('prjuray-db', file))
        .split('\n')
        .map((line) => line.replace(/^\w+\./, '').split(' '))
        .map(([name, ...bits]) => [name, bits.find((bit) => !bit.startsWith('!'))]),
    );
  const range = (length) => Array.from({ length }, (_, at) => at);
  const wrongIn = (db, pairs) => pairs.filter(([name, bit]) => db.get(name) !== spelled(bit));

  test.each(['clel_l', 'clel_r', 'clem', 'clem_r'])('places the cells of %s as we do', (tile) => {
    const slice = { column, tile: 0, side: 0 };
    const pairs = [
      ...cells.flipFlops.map(({ bel }, index) => [`${bel}.INIT.V0`, cells.flipFlop(slice, index)]),
      ...cells.luts.flatMap((letter, lut) => [
        ...range(64).map((bit) => [`${letter}LUT.INIT[${bit}]`, cells.lutBit(slice, lut, bit)]),
        ...(tile.startsWith('clem')
          ? [
              [`${letter}LUT.MODE.RAM`, cells.lutIsRam(slice, lut)],
              [`${letter}LUT.MODE.SRL`, cells.lutIsShiftRegister(slice, lut)],
            ]
          : []),
      ]),
    ];
    expect(wrongIn(features(`segbits_${tile}.db`), pairs)).toEqual([]);
  });

  test.each([0, 1])('places the bits of RAMB18 %d as we do', (half) => {
    const [ram, bel] = [{ column, tile: 0, half }, cells.bramBels.halves[half]];
    const content = (field, bit) =>
      `${bel}.${field}_${(bit >> 8).toString(16).toUpperCase().padStart(2, '0')}[${bit & 255}]`;
    expect(
      wrongIn(features('segbits_bram.block_ram.db'), [
        ...range(16384).map((bit) => [content('INIT', bit), cells.bramData(ram, bit)]),
        ...range(2048).map((bit) => [content('INITP', bit), cells.bramParity(ram, bit)]),
      ]),
    ).toEqual([]);
    const settings = ['A', 'B'].flatMap((letter, port) => [
      [`${bel}.DO${letter}_REG.V1`, cells.bramOutputRegister(ram, port)],
      ...range(18).map((bit) => [`${bel}.INIT_${letter}[${bit}]`, cells.bramLatch(ram, port, bit)]),
    ]);
    expect(wrongIn(features('segbits_bram.db'), settings)).toEqual([]);
  });
});
