import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import {
  decodeStream,
  emitPartial,
  findDevice,
  frameDigest,
  PAD_FRAME,
  readBit,
  readBitstream,
  withEcc,
  writeBitstream,
} from '#bitstream';
import { hotseat, scratchFolder } from './support/cli.js';
import { corpusFile, corpusPath, describeWith } from './support/prerequisites.js';
import { placed, prioFile, setBits, zcu104 } from './support/ultrascale.js';

const FRAME_BYTES = 404;
const decode = (path) => decodeStream(readBitstream(readFileSync(path), path).words);

/** The raw big-endian readback of a device that holds these frames and nothing else. */
function readbackOf({ device, frames }, frameBytes = FRAME_BYTES, leadBytes = frameBytes) {
  const bytes = Buffer.alloc(leadBytes + device.imageFrames * frameBytes);
  for (const [address, frame] of frames) {
    const start = leadBytes + device.indexOf(address) * frameBytes;
    frame.forEach((word, index) => bytes.writeUInt32BE(word, start + 4 * index));
  }
  return bytes;
}

/** `byte/bits` for each byte in which two readbacks differ, outside word 50 with its ECC. */
function changes(a, b) {
  const found = [];
  for (let at = 0; at < b.length; at++) {
    if (a[at] !== b[at] && (at % FRAME_BYTES) >> 2 !== 50) found.push([at, a[at] ^ b[at]]);
  }
  return found;
}

describeWith(['corpus'], 'hotseat state', () => {
  const file = scratchFolder();
  const uart = corpusPath('prio/xc7z020/pr_0_uart.bit');
  const sample = corpusPath('readback/sample1_correct.data');
  const state = (...args) => hotseat(['state', ...args]);

  async function refusal(...args) {
    const { code, stderr } = await state(...args, '-o', file('none'));
    expect(code).not.toBe(0);
    expect(existsSync(file('none'))).toBe(false);
    expect(stderr.trim().split('\n')).toHaveLength(1);
    return stderr;
  }

  beforeAll(async () => {
    writeFileSync(file('uart.data'), readbackOf(decode(uart)));
    await state('extract', uart, file('uart.data'), '-o', file('uart.state'));
  });

  test('carries exactly the 632 changed bits of a real readback into its design', async () => {
    const device = findDevice('xc7z020');
    const golden = corpusFile('readback/golden_binary.data');
    const words = new Uint32Array(new Uint8Array(golden).buffer);
    const frames = new Map(
      device.order
        .slice(0, device.imageFrames)
        .map((address, index) => [address, words.subarray(101 * (index + 1), 101 * (index + 2))])
        .filter(([address]) => address !== PAD_FRAME),
    );
    const build = file('golden.bin');
    writeFileSync(build, writeBitstream({ words: emitPartial({ device, frames }) }, 'bin'));

    // The design uses BRAM, and the readback ends before it.
    expect(await refusal('extract', build, sample, '--little-endian')).toMatch(/too short.*BRAM/);
    const flags = ['--little-endian', '--skip-bram', '--json'];
    const saved = await state('extract', build, sample, ...flags, '-o', file('s'));
    expect(saved.json.notes[0]).toMatch(/BRAM contents are left out/);
    expect(saved.json.notes.join()).not.toMatch(/differs from the build/);
    await state('apply', build, file('s'), '-o', file('golden.bit'));

    const restored = decode(file('golden.bit'));
    const changed = changes(readbackOf(restored).swap32(), golden);
    expect(changed).toEqual(changes(golden, readFileSync(sample)));
    expect(changed.map(([, bits]) => bits.toString(2).replaceAll('0', '')).join('')).toHaveLength(
      632,
    );
    expect(restored.mask.size).toBe(3 * 74);
  });

  test('applied to the state that a build starts in, writes what Vivado wrote', async () => {
    writeFileSync(file('uart.gz'), gzipSync(readFileSync(uart)));
    await state('apply', file('uart.gz'), file('uart.state'), '-o', file('same.bit'));
    expect(readFileSync(file('same.bit')).equals(readFileSync(uart))).toBe(true);
  });

  test('restores BRAM contents without their write-inhibit bits, and keeps mask and blanking', async () => {
    const mirror = corpusPath('video/mirror_s4.bit');
    const build = decode(mirror);
    const address = 0x00c00200;
    const frames = new Map(build.frames).set(address, build.frames.get(address).slice());
    frames.get(address).set([0xdeadbeef, 0, 0, 0, 0x20001]);
    writeFileSync(file('mirror.data'), readbackOf({ ...build, frames }));
    await state('extract', mirror, file('mirror.data'), '-o', file('m'));
    await state('apply', mirror, file('m'), '-o', file('m.bit'));

    const restored = decode(file('m.bit'));
    expect([...restored.frames.get(address).subarray(0, 5)]).toEqual([0xdeadbeef, 0, 0, 0, 1]);
    const text = (some) => [...some].join();
    expect(text(restored.mask)).toBe(text(build.mask));
    expect(text(restored.blanking)).toBe(text(build.blanking));
  });

  test('on UltraScale+, skips the pipeline words, and carries a flip-flop and no static bit', async () => {
    const path = corpusPath('prio/xczu7ev/pr_0_gpio.bit');
    const build = decode(path);
    const { shell } = zcu104();
    const { stateMap } = placed([prioFile('pr_0_gpio')], shell);
    const flipFlop = stateMap.cells.find(({ kind }) => kind === 'flip-flop');
    const flipped = (...bits) => {
      const frames = new Map(build.frames);
      for (const bit of bits)
        setBits(frames, [bit], readBit(frames.get(bit.address), bit.offset) ^ 1);
      return frames;
    };
    const unused = { ...flipFlop, offset: 2975 };
    // UG570: frames of 93 words, after one pad frame and 25 words.
    const readback = readbackOf({ ...build, frames: flipped(flipFlop, unused) }, 4 * 93, 4 * 118);
    writeFileSync(file('plus.data'), readback);
    const saved = await state('extract', path, file('plus.data'), '--json', '-o', file('plus'));
    expect(saved.json.notes).toEqual([]);
    await state('apply', path, file('plus'), '-o', file('plus.bit'));

    const restored = decode(file('plus.bit'));
    expect(frameDigest(restored.frames)).toBe(
      frameDigest(withEcc(build.device, flipped(flipFlop))),
    );
    expect(frameDigest(restored.mask)).toBe(frameDigest(build.mask));
  });

  test('takes a full bitstream with its .ll file', async () => {
    const build = corpusPath('logic-location/uart-tx/uart_tx.bit');
    const ll = ['--ll', corpusPath('logic-location/uart-tx/project_r.ll'), '--json'];
    writeFileSync(file('tx.data'), readbackOf(decode(build)));
    const saved = await state('extract', build, file('tx.data'), ...ll, '-o', file('tx'));
    const applied = await state('apply', build, file('tx'), ...ll, '-o', file('tx.bit'));
    expect(saved.json).toMatchObject({ bitCount: 37, notes: [] });
    expect(applied.json.stateDigest).toBe(saved.json.stateDigest);
  });

  test('refuses a short readback, and one in the other byte order', async () => {
    writeFileSync(file('short'), readFileSync(file('uart.data')).subarray(0, 100_000));
    expect(await refusal('extract', uart, file('short'))).toMatch(/too short: it has 100000 bytes/);
    expect(await refusal('extract', uart, file('uart.data'), '--little-endian')).toMatch(
      /Leave out --little-endian/,
    );
  });

  test('refuses a damaged snapshot, and one of another build', async () => {
    writeFileSync(file('damaged'), readFileSync(file('uart.state')).fill(0x55, 60, 64));
    expect(await refusal('apply', uart, file('damaged'))).toMatch(/damaged.*checksum/);
    const other = corpusPath('prio/xc7z020/pr_1_uart.bit');
    expect(await refusal('apply', other, file('uart.state'))).toMatch(/of another build/);
  });

  test('refuses a build with buried state, by name', async () => {
    expect(await refusal('extract', corpusPath('video/grey_s4.bit'), sample)).toMatch(
      /buried state.*DSP48_X\d+Y\d+ \(DSP registers A, M, P\)/,
    );
  });
});
