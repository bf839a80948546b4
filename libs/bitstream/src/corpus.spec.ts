import { readdirSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { corpusFile, corpusPath, describeWith } from '../../../test/support/prerequisites.js';
import { checkStream, emitPartial, frameDigest, frameEcc, hex32, maskFor } from './index.js';
import { readBitstream, regionOfFrames, withEcc, writeBitstream } from './index.js';
import { convertFile, inspectFile } from './index.js';
import { decodeFile, refusal } from './streams.fixture.js';

const read = (file) => readBitstream(corpusFile(file), file);
const bytesOf = (words) => Buffer.from(words.buffer, words.byteOffset, words.byteLength);

describeWith(['corpus'], 'vendor bitstreams', () => {
  const expected = String(corpusFile('expected-frames.tsv'))
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));
  const partials = expected.filter(([, , frames]) => Number(frames) < 2000).map(([file]) => file);

  test.each(expected)('%s has the frames that a separate decoder found', (file, ...facts) => {
    const { idcode, frames, packets, partial } = decodeFile(corpusFile(file));
    expect([hex32(idcode), String(frames.size), frameDigest(frames)]).toEqual(facts);
    expect(packets.crcChecked).toBe(true);
    expect(partial).toBe(partials.includes(file));
  });

  test.each(partials)('%s is written again word for word, with a mask of our own', (file) => {
    const { device, frames, blanking } = decodeFile(corpusFile(file));
    const mask = maskFor(device, regionOfFrames(device, frames.keys()));
    const ours = emitPartial({ device, mask, blanking, frames });
    expect(bytesOf(ours).equals(bytesOf(read(file).words))).toBe(true);
  });

  test('an .rbt holds the same stream and header as its .bit', () => {
    const [rbt, bit] = [read('prjxray/bram.rbt.gz'), read('prjxray/bram.bit.gz')];
    expect([rbt.form, bit.form]).toEqual(['rbt', 'bit']);
    expect(bytesOf(rbt.words).equals(bytesOf(bit.words))).toBe(true);
    expect(rbt.header).toEqual(bit.header);
  });

  test("our .bit, .rbt and swapped .bin are the vendor's, but for the creator's name", () => {
    const bit = read('arithmetic/partial_adder.bit');
    const same = (form, file) => writeBitstream(bit, form).equals(corpusFile(file));
    expect(same('bit', 'arithmetic/partial_adder.bit')).toBe(true);
    expect(same('bin-swapped', 'arithmetic/partial_adder.bin')).toBe(true);

    const fromDesign = (file) => file.subarray(file.indexOf('Design name'));
    const ours = writeBitstream(read('prjxray/bram.bit.gz'), 'rbt');
    const theirs = gunzipSync(corpusFile('prjxray/bram.rbt.gz'));
    expect(fromDesign(ours).equals(fromDesign(theirs))).toBe(true);
  });

  test.each(['prio/xc7z020/pr_0_uart.bit', 'video/sobel_m1.bit', 'video/ascii_s4.bit'])(
    'every frame of %s has the ECC that we compute',
    (file) => {
      const { device, frames } = decodeFile(corpusFile(file));
      const wiped = new Map([...frames].map(([at, frame]) => [at, frame.slice()]));
      for (const frame of wiped.values()) frame[50] &= ~0x1fff;
      const before = frameDigest(wiped);
      expect(before).not.toBe(frameDigest(frames));
      expect(frameDigest(withEcc(device, wiped))).toBe(frameDigest(frames));
      expect(frameDigest(wiped)).toBe(before);
    },
  );

  test('in a full design only two clock manager frames have another ECC', () => {
    const { device, frames } = decodeFile(corpusFile('video/video.bit'));
    const odd = [...frames].filter(
      ([at, frame]) => frameEcc(device, frames, at) !== (frame[50] & 0x1fff),
    );
    expect(odd.map(([at]) => device.columnOf(at).kind)).toEqual(['clock', 'clock']);
  });

  test.each([
    ['prjxray/configuration_test.debug.bit', /debug bitstream.*DEBUGBITSTREAM/],
    ...readdirSync(corpusPath('torc'))
      .filter((file) => file.endsWith('.bit'))
      .map((file) => [`torc/${file}`, /the Virtex-II family/]),
  ])('%s is named as unsupported', (file, message) => {
    const error = refusal(() => decodeFile(corpusFile(file)));
    expect(error).toMatchObject({ code: 'unsupported', message: expect.stringMatching(message) });
  });

  test('the CRCs of a three-die UltraScale+ stream are checked without a table', () => {
    const { words } = read('openfpgaloader/spiOverJtag_xcvu9p-flga2104.bit.gz');
    expect(checkStream(words).crcChecked).toBe(true);
    words[words.lastIndexOf(0x30018001) + 1] ^= 1 << 28;
    expect(refusal(() => checkStream(words)).message).toMatch(/CRC .* does not match/);
  });
});

describeWith(['corpus'], 'any family', () => {
  test('a Virtex-II stream is inspected, and gets a header of its own part when converted', () => {
    const bin = convertFile(corpusFile('torc/Virtex2UnitTest.reference.bit'), 'f', 'bin');
    expect(inspectFile(convertFile(bin, 'f', 'bit'), 'f').facts).toMatchObject({
      ...{ family: 'Virtex-II', part: 'xc2v40', frameCount: 404, crcChecked: true },
      header: { part: '2v40' },
    });
  });
});
