import { gzipSync } from 'node:zlib';
import * as spell from '../../../../test/support/orca-streams.js';
import { changedFrames, compareOrcaReadback, decodeOrca, encodeOrca } from '../index.js';
import { findOrcaMode, findOrcaPart, formatMif, formatOrcaMask, mirrorBytes } from '../index.js';
import { ORCA_FORMAT, ORCA_MODES, parseMif, parseOrcaBitList, parseOrcaMask } from '../index.js';
import { readOrcaFile, withZeroFrames } from '../index.js';
import { refusal } from '../streams.fixture.js';

const { address, bytesOf, counted, data, device, framed, HEADER, LITERAL, PART_ID, stream } = spell;
const OR4E2 = findOrcaPart('or4e2');
const decode = (digits, expected = []) => decodeOrca(bytesOf(digits), 'a.bit', expected).loads;
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const expectStream = (loads, digits) => expect(hex(encodeOrca(loads))).toBe(hex(bytesOf(digits)));
const problem = (action) => refusal(action).message;

describe("the document's figures", () => {
  test('the example of byte mirroring', () => {
    const raw = bytesOf('1111 1111 1111 0010 0000 0000 1111 1111 1100 1000 1111 1111');
    const mirrored = bytesOf('1111 1111 0100 1111 0000 0000 1111 1111 0001 0011 1111 1111');
    expect(hex(mirrorBytes(raw))).toBe(hex(mirrored));
    expect(readOrcaFile(mirrored, 'a').mirrored).toBe(true);
  });

  test.each([
    ['OR4E2', 1796, 900, 1_616_400],
    ['OR4E4', 2436, 1284, 3_127_824],
    ['OR4E6', 3076, 1540, 4_737_040],
  ])('Table 6: an %s has %i frames of %i bits', (name, count, size, total) => {
    const [last] = decode(stream(address(count - 1), data('1', size)));
    expect(last.part.name).toBe(name);
    expect(last.part.frameCount * last.part.frameBits).toBe(total);
    const full = encodeOrca([{ ...withZeroFrames(last, true), addressing: 'increment' }]);
    expect(decodeOrca(full, name).lengthCount).toBe(8 + 184 + total + 20 * count);
  });

  test('Table 1: eleven modes, and no other', () => {
    expect(ORCA_MODES.map((mode) => `${mode.pins} ${mode.dataBits} ${mode.megahertz}`).join()).toBe(
      '0000 1 10,0100 8 10,0101 8 10,1000 1 1.25,1001 8 null,1010 8 null,1011 16 null,' +
        '1100 8 1.25,1101 8 1.25,1110 32 null,1111 1 null',
    );
    expect(problem(() => findOrcaMode('0001'))).toMatch(/selects no configuration mode/);
  });
});

describe('streams', () => {
  test('one spelled bit by bit is read, and written again the same', () => {
    const [load] = decode(LITERAL);
    expect(load).toMatchObject({ partId: PART_ID, part: OR4E2, addressing: 'explicit' });
    expect(hex(load.frames.get(5))).toBe(`09${'00'.repeat(111)}03`);
    expect(formatMif(load.blocks)).toMatch(/^0400 : 3FFFF( 00000){7}\n05F8 :( 00000){7} 00001\n$/);
    expectStream([load], LITERAL);
  });

  test('addresses are incremental or explicit, and zero frames can be skipped', () => {
    const [load] = decode(stream(data('1'), data(''), data('11'), data('101')));
    expectStream(
      [withZeroFrames(load, false)],
      stream(data('1'), address(2), data('11'), data('101')),
    );
    expectStream(
      [{ ...load, addressing: 'explicit' }],
      stream(...['1', '', '11', '101'].flatMap((bits, at) => [address(at), data(bits)])),
    );
  });

  test('block RAM stands alone, and the address of block 63 is no postamble', () => {
    const { RAM_HEADER, ramAddress, ramData, FINISH } = spell;
    const digits = counted([
      RAM_HEADER,
      ramData(1),
      ramData(2),
      ramAddress(63),
      ramData(3),
      FINISH,
    ]);
    const [load] = decode(digits);
    expect([...load.blocks.keys()]).toEqual([0, 1, 63]);
    expectStream([load], digits);
    expect(problem(() => encodeOrca([load, load]))).toMatch(/device 0 has no ID frame/);
  });

  test('a partial load holds the frames that changed, those that became zero too', () => {
    const [before] = decode(stream(data('1'), data('1'), data('1')));
    const [after] = decode(stream(data('1'), address(2), data('11'), data('')));
    expectStream(
      [changedFrames(before, after)],
      stream(address(1), data(''), address(2), data('11')),
    );
  });

  test('a daisy chain has one header, and parts may differ', () => {
    const digits = counted([HEADER, device([data('1', 1540)], 1), device([data('1')], 2)]);
    const loads = decode(digits);
    expect(loads.map(({ part, partId }) => `${part.name} ${partId}`)).toEqual([
      'OR4E6 1',
      'OR4E2 2',
    ]);
    expectStream(loads, digits);
    expect(problem(() => decode(digits, [{ partId: 1 }]))).toMatch(/chain of 2, not of 1/);
    const full = withZeroFrames(loads[0], true);
    expect(refusal(() => encodeOrca([full, full, full, full])).code).toBe('too-large');
  });

  test.each(spell.FAULTY)('%s is an error of the kind %s', (_, kind, digits) => {
    const expected = [{ partId: PART_ID }];
    expect(problem(() => decode(digits, expected))).toMatch(new RegExp(`${kind} error`, 'i'));
  });

  test("an error in a larger part's only frame is still named for what it is", () => {
    const digits = spell.flipped(stream(data('1'.repeat(1540), 1540)), 300);
    expect(problem(() => decode(digits))).toMatch(/checksum error: frame 0, at byte 20/);
  });

  test("another part's frames are an ID error", () => {
    expect(problem(() => decode(stream(data('1', 1284)), [{ part: OR4E2 }]))).toMatch(
      /ID error.*OR4E4/,
    );
  });

  test('a wrong length count, a cut, and bytes after the end are refused', () => {
    const pieces = [HEADER, device([data('1')])];
    expect(problem(() => decode(counted(pieces, -1)))).toMatch(/length count is 1111 bits/);
    expect(problem(() => decode(counted(pieces, 9)))).toMatch(/truncated/);
    expect(problem(() => decode(counted(pieces).repeat(2)))).toMatch(/follows the postamble/);
    for (let end = 16; end < 1112; end += 8) {
      expect(problem(() => decode(counted(pieces).slice(0, end)))).toMatch(/truncated/);
    }
  });
});

describe('files', () => {
  const bit = bytesOf(LITERAL);
  const rbt = `ORCA ASCII Bitstream\r\nPart: or4e2\r\n${LITERAL.replace(/.{80}/g, '$&\r\n')}`;

  test.each([
    ...['bit', 'bin', 'bin-bit-reversed', 'rbt', 'mcs'].map((form) => [
      form,
      ORCA_FORMAT.convert(bit, 'a', form),
    ]),
    ['an .rbt with a header', Buffer.from(rbt)],
    ['an .rbt in UTF-16', Buffer.from(`\ufeff${rbt}`, 'utf16le')],
    [
      'a .bit with comments',
      Buffer.concat([Buffer.from('\xff\0Part: or4e2\0\xff', 'latin1'), bit]),
    ],
  ])('%s is claimed, and holds the same stream', (_, file) => {
    expect(ORCA_FORMAT.claims(file)).toBe(true);
    expect(hex(readOrcaFile(gzipSync(file), 'a').stream)).toBe(hex(bit));
    expect(ORCA_FORMAT.inspect(file, 'a').facts).toMatchObject({
      part: 'OR4E2',
      idcode: '0x1a2b3',
      frameCount: 1,
    });
  });

  test('an .rbt is the same bits as text', () => {
    expect(String(ORCA_FORMAT.convert(bit, 'a', 'rbt')).replaceAll('\n', '')).toBe(LITERAL);
    expect(problem(() => readOrcaFile(Buffer.from(`${rbt}\n0120`), 'a'))).toMatch(/line 135 holds/);
    expect(problem(() => readOrcaFile(Buffer.from(`${rbt}1`), 'a'))).toMatch(/not whole bytes/);
  });

  test('nothing damaged is converted, and no words are swapped', () => {
    const broken = bytesOf(spell.flipped(LITERAL, 5000));
    expect(refusal(() => ORCA_FORMAT.convert(broken, 'a', 'rbt')).code).toBe('corrupt');
    expect(refusal(() => ORCA_FORMAT.convert(bit, 'a', 'bin-swapped')).code).toBe('unsupported');
  });

  test('the digest ignores addressing and zero frames, and nothing else', () => {
    const digest = (...frames) =>
      ORCA_FORMAT.inspect(bytesOf(stream(...frames)), 'a').facts.frameDigest;
    expect(digest(data(''), data('1'))).toBe(digest(address(1), data('1')));
    expect(digest(data('1'))).not.toBe(digest(address(1), data('1')));
  });
});

describe('.mif files', () => {
  const parse = (text, block = 0) => parseMif(Buffer.from(text), 'a.mif', block);

  test("the document's example, with zeros where it gives nothing", () => {
    const words = Array(512).fill(0);
    words.splice(0xa0, 4, 0x03, 0xf3, 0x3e, 0x4f);
    words.splice(0xb2, 2, 0x3b, 0x9f);
    const blocks = parse('A0 : 03 F3 3E 4F\nB2 : 3B 9F\n', 7);
    expectStream(
      [{ addressing: 'explicit', frames: new Map(), blocks }],
      counted([spell.RAM_HEADER, spell.ramAddress(7), spell.ramData(...words), spell.FINISH]),
    );
    expect(parse(formatMif(blocks))).toEqual(blocks);
  });

  test('a line runs on into the next block', () => {
    expect([...parse('1ff: 1 2').keys()]).toEqual([0, 1]);
  });

  test.each([
    ['0 : 40000', /line 1: "40000" does not fit/],
    ['\n7FFF : 1 2', /line 2: a word lies past address 7FFF/],
    ['0 : 1 2\n1 : 3', /line 2: address 1 already/],
    ['0 : 1G', /"1G" is not a hexadecimal/],
    ['WIDTH=8;', /Intel's/],
    ['# nothing', /holds no data/],
  ])('%j is refused', (text, message) => expect(problem(() => parse(text))).toMatch(message));
});

describe('masks', () => {
  // Three frames stand for a part, so that each test is quick.
  const part = { ...OR4E2, frameCount: 3 };
  const list = (text) => parseOrcaBitList(Buffer.from(text), 'bits', part);
  const [unused, userRam] = [list('0-1 : 0'), list('1 : 9-10')];
  const [design] = decode(stream(data('011'), data('0001')));
  const line = (bits, fill, checksum) => `01${bits.padEnd(900, fill)}00${checksum}11111111`;
  const lines = (options) => formatOrcaMask(part, options).trim().split('\n');
  const maskOf = (options) => ({ part, frames: lines(options).map((each) => each.slice(2, 902)) });
  const readback = (...frames) =>
    frames.map((bits) => framed(`01${bits.padEnd(902, '0')}`)).join('\n');

  test('format 0 has V and X, and an X at bit 2 masks bit 2 of the checksum', () => {
    expect(lines({ ignored: [unused] }).slice(1)).toEqual([
      line('X', 'V', 'VVXVVVVV'),
      line('', 'V', 'VVVVVVVV'),
    ]);
  });

  test("format 1 has the design's bits, and format 2 masks user RAM too", () => {
    expect(lines({ design: design.frames, ignored: [unused] })).toEqual([
      line('X11', '0', '01X11000'),
      line('X001', '0', '01X00100'),
      line('', '0', '01000000'),
    ]);
    expect(lines({ design: design.frames, ignored: [unused, userRam] })[1]).toBe(
      line('X00100000XX', '0', '01XXX100'),
    );
  });

  test('each format compares what it does not mask', () => {
    const read = Buffer.from(readback('111', '0001000001', ''));
    const compare = (options, given = undefined) =>
      compareOrcaReadback(read, 'r', maskOf(options), given);
    const inRam = {
      comparedBits: 2698,
      differingBits: 1,
      differences: [{ frame: 1, bit: 9, expected: 0 }],
      damagedFrames: [],
    };
    expect(compare({ ignored: [unused] }, { ...design, part })).toEqual(inRam);
    expect(compare({ design: design.frames, ignored: [unused] })).toEqual(inRam);
    expect(compare({ design: design.frames, ignored: [unused, userRam] }).differingBits).toBe(0);
    expect(problem(() => compare({}))).toMatch(/generic mask holds no values/);
  });

  test('a readback that is damaged or short is told from one that differs', () => {
    const mask = maskOf({ design: design.frames });
    const damaged = bytesOf(spell.flipped(readback('011', '0001', ''), 905));
    expect(compareOrcaReadback(damaged, 'r', mask)).toMatchObject({
      differingBits: 0,
      damagedFrames: [0],
    });
    expect(problem(() => compareOrcaReadback(damaged.subarray(1), 'r', mask))).toMatch(
      /whole readback/,
    );
  });

  test.each([
    [line('1', '0', '01000000'), /line 1: the checksum/],
    [line('', 'Z', '01000000'), /only 0, 1, V and X/],
    ['01VV', /920 for an OR4E2/],
    [line('', '0', '01000000'), /has 1 frames, and an OR4E2 has 1796/],
  ])('a bad mask is refused (%#)', (text, message) => {
    expect(problem(() => parseOrcaMask(Buffer.from(text), 'm'))).toMatch(message);
  });

  test('a list of bits stays inside the part', () => {
    expect(problem(() => list('0 : 900'))).toMatch(/"900" is not a bit from 0 to 899/);
    expect(problem(() => list('2-1 : 0'))).toMatch(/"2-1" is not a frame/);
  });
});
