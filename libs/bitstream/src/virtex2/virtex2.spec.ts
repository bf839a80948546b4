import { corpusFile, describeWith } from '../../../../test/support/prerequisites.js';
import {
  buildOf,
  closed,
  listingOf,
  noise,
  opened,
  UP_COUNTER,
} from '../../../../test/support/virtex2.js';
import { Command, decodeVirtex2, emitVirtex2Resume, findVirtex2, readBitstream } from '../index.js';
import { VIRTEX2_DIALECT, VIRTEX2_PARTS, Virtex2Register as R, Virtex2Writer } from '../index.js';
import { refusal, smallPartial } from '../streams.fixture.js';

const small = findVirtex2('xc2v40');
const wordsOf = (file) => readBitstream(corpusFile('torc', file), file).words;
const problem = (words) => refusal(() => VIRTEX2_DIALECT.check(words, 'f')).message;

describeWith(['corpus'], "ISE's Virtex-II streams", () => {
  test.each([
    ['Virtex2UnitTest.reference.bit', 'xc2v40', 404, 2, false],
    ['xc2v40.debug.bit', 'xc2v40', 404, 405 + 1, true],
    ['xc2v1000.debug.bit', 'xc2v1000', 1104, 1105 + 32 + 1, true],
  ])('%s decodes, with every CRC passing', (file, part, frameCount, checks, debug) => {
    const words = wordsOf(file);
    const { device, crcChecks, announced } = decodeVirtex2(words);
    expect(VIRTEX2_DIALECT.claims(words)).toBe(true);
    expect(VIRTEX2_DIALECT.inspect(words, file).facts).toMatchObject({
      part,
      family: 'Virtex-II',
      frameCount,
      partial: false,
      crcChecked: true,
    });
    expect(crcChecks).toBe(checks);
    expect(announced).toEqual(debug ? device.order : []);
    expect(device.part.checkedByRealFile).toBe(true);
  });

  test('a flipped bit or a cut is noticed in any word that matters', () => {
    const words = wordsOf('xc2v40.debug.bit');
    const second = words.indexOf(0x200);
    const end = words.length - 4;
    for (let at = 4; at < end; at = at === second ? end - 40 : at + 1) {
      if (words[at - 1] === 0x30010001 && at < 8) continue;
      const flipped = words.with(at, words[at] ^ 0x400);
      expect(problem(flipped)).toMatch(/corrupt|truncated|no Virtex-II/);
    }
    expect(problem(words.with(second, 0x400))).toMatch(/announces frame 0x00000400 .* 0x00000200/);
    for (const length of [30, 47, end - 2])
      expect(problem(words.slice(0, length))).toMatch('truncated');
  });

  test("resuming a full stream keeps all of ISE's words, and adds its own before START", () => {
    const words = wordsOf('Virtex2UnitTest.reference.bit');
    const changed = new Map([[0x60200, noise(small, 1)]]);
    const resumed = emitVirtex2Resume(decodeVirtex2(words), changed, 'f');
    const start = words.length - 12;
    expect(resumed.subarray(0, start + 1).join()).toBe(words.subarray(0, start + 1).join());
    expect(decodeVirtex2(resumed).frames.get(0x60200)).toEqual(changed.get(0x60200));
    expect(decodeVirtex2(resumed).commands.GRESTORE).toBe(2);
  });
});

test("each part's frames account for its published bitstream length", () => {
  // As U-Boot lists them, but for its 2557857 for the xc2v500, which is not whole bytes. They
  // hold one pad frame and 39 words of commands.
  const bits = [
    338208, 597408, 1591584, 2557856, 3749408, 5166240, 6808352, 9589408, 14220192, 19752096,
    26185120,
  ];
  const devices = VIRTEX2_PARTS.map(({ name }) => findVirtex2(name));
  expect(devices.map((d) => 32 * ((d.order.length + 1) * d.frameWords + 39))).toEqual(bits);
});

test("flip-flops lie where Xilinx's HWICAP driver has them", () => {
  // It counts from the bottom of a CLB of 80 bits, above 96 bits of I/O, in a frame sent top first.
  for (const [x, y, bit] of [
    [0, 0, 17],
    [0, 1, 57],
    [1, 0, 19],
    [1, 1, 59],
  ]) {
    const { address, offset } = small.cellOf({ x, y, latch: 'YQ' });
    expect(address).toBe(0x60400);
    expect(32 * (small.frameWords - 1 - (offset >> 5)) + (offset & 31)).toBe(96 + bit);
  }
});

test('parts are found under the names that the tools give them', () => {
  for (const name of ['2v1000bg575', 'XC2V1000-4FG456C'])
    expect(findVirtex2(name).name).toBe('xc2v1000');
  for (const name of ['xc2vp4', 'xc2v100', '']) expect(() => findVirtex2(name)).toThrow('xc2v8000');
});

test('only Virtex-II is claimed', () => {
  const naming = (idcode) => new Virtex2Writer().sync().write(R.IDCODE, [idcode]).desync().finish();
  const [pro, spartan3, laterRevision] = [0x0123e093, 0x01414093, 0x51028093].map(naming);
  const others = [pro, spartan3, smallPartial().words, new Uint32Array(), pro.slice(0, 2)];
  expect(others.filter(VIRTEX2_DIALECT.claims)).toEqual([]);
  expect(decodeVirtex2(laterRevision).device.name).toBe('xc2v1000');
  expect(problem(naming(0x01078093))).toMatch('unknown Virtex-II');
});

describe('streams of our own', () => {
  const at = (address) => opened(small).write(R.FAR, [address]).command(Command.WCFG);
  const two = [...noise(small, 1), ...noise(small, 2)];

  test('a partial holds its columns and no pad frame', () => {
    const { frames, partial } = buildOf(small, [{ x: 0 }, { x: 4 }]);
    expect([partial, frames.size]).toEqual([true, 44]);
    expect(frames.get(0xa2a00)).toEqual(noise(small, 0xa2a00));
  });

  test('MFWR copies the last frame of a burst to each address', () => {
    const writer = at(0x60000).write(R.FDRI, two).command(Command.MFW).write(R.MFWR, [0, 0]);
    const { frames } = decodeVirtex2(closed(writer.write(R.FAR, [0x80000]).write(R.MFWR, [0, 0])));
    expect([...frames]).toEqual([
      [0x60000, noise(small, 1)],
      [0x60200, noise(small, 2)],
      [0x80000, noise(small, 2)],
    ]);
  });

  test('a stream with its CRC turned off is reported as unchecked', () => {
    const ending = (cor) =>
      opened(small).write(R.COR, [cor]).write(R.CRC, [0xdefc]).desync().finish();
    expect(VIRTEX2_DIALECT.inspect(ending(1 << 29), 'f').facts.crcChecked).toBe(false);
    expect(problem(ending(0))).toMatch('CRC');
  });

  test.each([
    ['sets frames of 27 words', opened(small).write(R.FLR, [26])],
    ['names a second part', opened(small).write(R.IDCODE, [0x01028093])],
    ['without the WCFG', opened(small).write(R.FDRI, two)],
    ['a frame of xc2v40 has 26', at(0).write(R.FDRI, [1, 2, 3])],
    ['0x00000800, which xc2v40 lacks', at(0x800).write(R.FDRI, two)],
    ['past the last', at(small.order.at(-1)).write(R.FDRI, [...two, ...two])],
    ['without the MFW', at(0).write(R.MFWR, [0, 0])],
    ['before any was written', at(0).command(Command.MFW).write(R.MFWR, [0, 0])],
    ['unknown command 15', opened(small).command(15)],
    ['encrypted', opened(small).write(R.KEY, [0])],
  ])('refusal: %s', (cause, writer) => expect(problem(closed(writer))).toMatch(cause));
});

describe('.ll files', () => {
  test("the paper's agrees with our geometry", () => {
    expect(listingOf(UP_COUNTER).flipFlops).toHaveLength(28);
  });

  test.each([
    ['X15Y79', 'X15Y78', /line 2: XQ of SLICE_X15Y78 is bit 156 of frame 0x00140200/],
    ['X15Y79', 'X15Y80', /has no SLICE_X15Y80/],
    ['0x00140200', '0x00140201', /has no frame 0x00140201/],
    [' 116 ', ' 3392 ', /outside a frame \(0 to 3391\)/],
    ['631028', '627636', /is at 631028, not 627636/],
    ['Latch=XQ', 'Latch=AQ', /not the XQ or YQ/],
    ['Latch=XQ', '', /should name a Block, and a Latch/],
  ])('%s as "%s" is refused', (from, to, message) => {
    expect(() => listingOf(UP_COUNTER.replace(from, to))).toThrow(message);
  });

  test('the wrong part is refused, and the right one named', () => {
    expect(() => listingOf(UP_COUNTER, 'xc2v2000')).toThrow('The file fits xc2v1000');
  });
});
