import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { scratchFolder } from '../../../../test/support/cli.js';
import { describeWith } from '../../../../test/support/prerequisites.js';
import { BITSTREAM_FORMS, frameDigest, readBitstream, writeBitstream } from '../index.js';
import { decodeFile, refusal, smallPartial } from '../streams.fixture.js';

const partial = smallPartial();
const file = (form) => writeBitstream(partial, form);
const text = (form) => file(form).toString();
const digestOf = (bytes) => frameDigest(decodeFile(bytes).frames);
const digest = frameDigest(partial.frames);
const problem = (bytes) => refusal(() => decodeFile(Buffer.from(bytes))).message;

describe('one partial in every form', () => {
  test.each(BITSTREAM_FORMS)('%s is recognised by its content, gzipped or not', (form) => {
    for (const [bytes, gzipped] of [
      [file(form), false],
      [gzipSync(file(form)), true],
    ]) {
      expect(readBitstream(bytes, 'MISLEADING.BIT')).toMatchObject({ form, gzipped });
      expect(digestOf(bytes)).toBe(digest);
    }
  });

  test.each([
    ['bin', 'aa995566'],
    ['bin-swapped', '665599aa'],
    ['bin-bit-reversed', '5599aa66'],
    ['bin-swapped-bit-reversed', '66aa9955'],
  ])('%s spells the sync word %s', (form, sync) => {
    expect(file(form).toString('hex', 48, 52)).toBe(sync);
  });

  describe.each(['rbt', 'mcs'])('%s as editors and shells save it', (form) => {
    test.each([
      ['CRLF', (content) => Buffer.from(content.replaceAll('\n', '\r\n'))],
      ['a BOM', (content) => Buffer.from(`\ufeff${content}`)],
      ['UTF-16', (content) => Buffer.from(`\ufeff${content}`, 'utf16le')],
      ['lower case', (content) => Buffer.from(content.toLowerCase())],
      ['blanks', (content) => Buffer.from(content.replaceAll('\n', ' \n\n'))],
      ['no last newline', (content) => Buffer.from(content.trimEnd())],
    ])('with %s', (_, save) => expect(digestOf(save(text(form)))).toBe(digest));
  });

  test('an .rbt needs no header', () => {
    expect(digestOf(Buffer.from(text('rbt').split('\n').slice(7).join('\n')))).toBe(digest);
  });

  test('a .bit may hold notes and fields never seen before', () => {
    const design = 'top;SW_CRC=1a2b3c4d;COMPRESS=TRUE;NOVEL=é';
    const header = { design, part: 'hsv1', date: '2031/01/02', time: '03:04:05' };
    const bit = writeBitstream({ ...partial, header }, 'bit');
    const extended = Buffer.concat([
      bit.subarray(0, 13),
      Buffer.from('z\0\x02!\0'),
      bit.subarray(13),
    ]);
    expect(readBitstream(extended, 'f').header).toEqual(header);
    expect(digestOf(extended)).toBe(digest);
  });

  test('a header that is made up names the part, and says that the stream is partial', () => {
    expect(readBitstream(file('bit'), 'f').header).toMatchObject({
      part: 'hsv1',
      design: expect.stringContaining('PARTIAL=TRUE'),
    });
  });
});

describeWith(['objcopy'], 'Intel HEX against objcopy', () => {
  const scratch = scratchFolder();
  const words = new Uint32Array(40_003).fill(0x20000000);
  words.set(partial.words);
  const bin = writeBitstream({ words }, 'bin');
  const objcopy = (content, ...args) => {
    writeFileSync(scratch('in'), content);
    expect(spawnSync('objcopy', [...args, scratch('in'), scratch('out')]).status).toBe(0);
    return readFileSync(scratch('out'));
  };

  test('it reads ours', () => {
    const theirs = objcopy(writeBitstream({ words }, 'mcs'), '-I', 'ihex', '-O', 'binary');
    expect(theirs.equals(bin)).toBe(true);
  });

  test.each(['0', '0x400000'])('we read its image at %s', (origin) => {
    const mcs = objcopy(bin, '-I', 'binary', '-O', 'ihex', '--change-addresses', origin);
    expect(writeBitstream(readBitstream(mcs, 'f'), 'bin').equals(bin)).toBe(true);
  });
});

describe('a damaged file', () => {
  const TRAILING_NOOP_BYTES = 64;
  const cuts = (length) =>
    Array.from({ length: length - 1 }, (_, at) => at + 1).filter(
      (at) => at < 250 || at > length - 250 || at % 997 === 0,
    );

  test.each([
    ['bit', file('bit'), 0],
    ['bin', file('bin'), TRAILING_NOOP_BYTES],
    ['rbt', file('rbt'), 1],
    ['mcs', file('mcs'), 1],
    ['gzip', gzipSync(file('bit')), 0],
  ])('is refused as truncated wherever a %s is cut', (_, bytes, harmless) => {
    for (const at of cuts(bytes.length - harmless)) {
      expect(`${at}: ${problem(bytes.subarray(0, at))}`).toMatch(/truncated/);
    }
  });

  test.each([
    ['', /f is empty/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 151605\n', /git lfs pull/],
    ['<!DOCTYPE html><title>Not found</title>', /not a Xilinx bitstream/],
    [Buffer.from('ffffffffaa99556630a10007', 'hex'), /Spartan-6/],
    [Buffer.from('feffffea665599aa584e4c58', 'hex'), /Zynq boot image/],
  ])('that is %j is named', (content, message) => expect(problem(content)).toMatch(message));

  test('of text gets the line', () => {
    const edited = (form, edit) => {
      const lines = text(form).split('\n');
      lines.splice(19, 1, ...edit(lines[19]));
      return lines.join('\r\n');
    };
    expect(problem(edited('rbt', (line) => [`2${line.slice(1)}`]))).toMatch(/line 20 is not 32/);
    expect(problem(edited('rbt', () => []))).toMatch(/announces \d+ bits/);
    const flipped = (line) => [line.replace(/^(.{10})0/, '$11')];
    expect(problem(edited('mcs', flipped))).toMatch(/line 20 fails its checksum/);
    expect(problem(edited('mcs', () => []))).toMatch(/line 20: the address jumps/);
  });

  test('of gzip is refused as corrupt', () => {
    const bytes = gzipSync(file('bit'));
    bytes[bytes.length - 6] ^= 1;
    expect(problem(bytes)).toMatch(/corrupt: its gzip data/);
  });
});

describe('size limits', () => {
  const zeros = gzipSync(Buffer.alloc(16 << 20));
  const gigabytesOfZeros = Array(256).fill(zeros);

  test('gzip that expands to no bitstream is refused from its start', () => {
    expect(problem(Buffer.concat(gigabytesOfZeros))).toMatch(/not a Xilinx bitstream/);
  });

  test('gzip is not expanded past the limit of its form', () => {
    const bomb = Buffer.concat([gzipSync(file('bin')), ...gigabytesOfZeros]);
    expect(problem(bomb)).toMatch(/once gunzipped, holds more than the limit of 230000000 bytes/);
  });

  test('a caller may set a lower limit', () => {
    for (const bytes of [file('bit'), gzipSync(file('bit'))]) {
      expect(refusal(() => readBitstream(bytes, 'f', { maxBytes: 9000 })).code).toBe('too-large');
    }
  });
});
