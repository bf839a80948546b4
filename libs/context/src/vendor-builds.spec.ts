import { createHash } from 'node:crypto';
import { findDevice, PAD_FRAME, rectangle, regionOfFrames } from '#bitstream';
import { corpusFile, describeWith } from '../../../test/support/prerequisites.js';
import { blankFrames, differences, setBit, vendorBuild, vendorListing } from './builds.fixture.js';
import {
  countCells,
  decodeStateMap,
  encodeStateMap,
  extractState,
  findBuriedState,
  mapState,
  patchState,
  planCapture,
  relocateFrames,
  relocateStateMap,
} from './index.js';

const z020 = findDevice('xc7z020');
const verdict = ({ device, frames }) => findBuriedState(device, frames);
const place = ({ address, offset }) => `${address}/${offset}`;
const noise = (map) =>
  new Uint8Array(
    createHash('shake256', { outputLength: Math.ceil(map.bitCount / 8) }).digest(),
  ).map((byte, index) => byte & (2 ** Math.min(8, map.bitCount - 8 * index) - 1));

function image(file) {
  const words = new Uint32Array(new Uint8Array(corpusFile(file)).buffer);
  const frames = z020.order
    .map((address, index) => [address, words.subarray(101 * (index + 1), 101 * (index + 2))])
    .filter(([address, frame]) => address !== PAD_FRAME && frame.length === 101);
  return new Map(frames);
}

/** Each feature of a Project X-Ray tile, with the `[minor, bit]` pairs that it sets. */
const segbits = (tile) =>
  corpusFile(`prjxray-db/zynq7/segbits_${tile}.db`)
    .toString()
    .trim()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([name, ...bits]) => ({
      name,
      bits: bits.filter((bit) => bit[0] !== '!').map((bit) => bit.split('_').map(Number)),
    }));

function tileWith(columnIndex, features) {
  const column = z020.column(0, columnIndex);
  const minors = Array.from({ length: column.frames }, (_, minor) => column.address + minor);
  const frames = blankFrames(z020, minors);
  for (const [minor, offset] of features.flatMap(({ bits }) => bits)) {
    setBit(frames, { address: column.address + minor, offset });
  }
  return { device: z020, frames };
}

describeWith(['corpus'], 'the verdict on Vivado builds', () => {
  const prio = [0, 1, 2, 3, 4, 5].flatMap((slot) =>
    ['gpio', 'led_pattern', 'uart'].map((module) => `prio/xc7z020/pr_${slot}_${module}.bit`),
  );
  const inverts = 'l0 m0 m1 m2 s0 s1 s2 s3 s4 s5'.split(' ').map((s) => `video/invert_${s}.bit`);

  test.each([...prio, ...inverts, 'video/mirror_s4.bit'])('%s is preemptible', (file) => {
    expect(verdict(vendorBuild(file))).toEqual([]);
  });

  test.each([
    ['grey_s4', 'dsp', 1, 'DSP registers A, M, P'],
    // Its sixth DSP has every register bypassed.
    ['sobel_m1', 'dsp', 5, 'DSP registers A, M'],
    ['ascii_s4', 'registered-bram', 1, 'BRAM output register on port A'],
  ])('%s has buried state: %s', (name, kind, count, detail) => {
    const buried = verdict(vendorBuild(`video/${name}.bit`));
    expect(buried.map((each) => each.kind)).toEqual(Array(count).fill(kind));
    expect(buried[0]).toMatchObject({ site: expect.stringMatching(/^(DSP48|RAMB18)_X/), detail });
  });

  test.each([0, 1])('DSP %i is clear only with all twelve registers bypassed', (half) => {
    const bypass = new RegExp(`DSP_${half}\\.([AB]REG_0|Z\\w+REG\\[0\\])$`);
    const bypasses = segbits('dsp_l').filter(({ name }) => bypass.test(name));
    expect(bypasses).toHaveLength(12);
    expect(verdict(tileWith(9, bypasses))).toEqual([]);
    for (const kept of bypasses) {
      const register = /\.Z?([A-Z]+)REG/.exec(kept.name)[1];
      const others = bypasses.filter((each) => each !== kept);
      expect(verdict(tileWith(9, others))).toEqual([
        { kind: 'dsp', site: `DSP48_X0Y${half}`, detail: `DSP register ${register}` },
      ]);
    }
  });

  test.each([
    [/Y1.(IN_USE|FIFO_MODE)/, 'fifo'],
    [/Y1.(IN_USE|DOB_REG)/, 'registered-bram'],
  ])('a BRAM with %s is buried as %s', (wanted, kind) => {
    const features = segbits('bram_l').filter(({ name }) => wanted.test(name));
    expect(verdict(tileWith(6, features))).toMatchObject([{ kind, site: 'RAMB18_X0Y1' }]);
  });
});

describeWith(['corpus'], 'a state map from the bitstream alone', () => {
  test.each([
    ['invert_s4', { bram: 0, 'lut-ram': 0, 'shift-register': 0 }],
    ['pass_m1', { bram: 0, 'lut-ram': 0, 'shift-register': 0 }],
    ['mirror_s4', { bram: 6, 'bram-latch': 6 }],
    ['ascii_s4', { bram: 2 }],
    ['sobel_m1', { bram: 3, 'shift-register': 31 }],
  ])('of %s has %j', (name, counts) => {
    expect(countCells(mapState(vendorBuild(`video/${name}.bit`)))).toMatchObject(counts);
  });

  test.each([
    ['clblm_l', 2],
    ['clbll_l', 18],
  ])('keeps a flip-flop of %s for each input that it can select', (tile, column) => {
    const features = segbits(tile);
    const inputs = features.filter(({ name }) => /FFMUX\./.test(name));
    expect(inputs.length).toBeGreaterThan(60);
    for (const input of inputs) {
      const init = features.find(({ name }) => name === input.name.replace(/MUX\..*/, '.ZINI'));
      const { cells } = mapState(tileWith(column, [input]));
      expect(cells.map(({ address, offset }) => [address & 127, offset])).toEqual(init.bits);
    }
  });

  test('has what the .ll of uart-tx lists, but for ten outputs that bypass their flip-flop', () => {
    const found = new Set(
      mapState(vendorBuild('logic-location/uart-tx/uart_tx.bit')).cells.map(place),
    );
    const listed = vendorListing('logic-location/uart-tx/project_r.ll');
    const extra = listed.filter((bit) => !found.has(place(bit)));
    expect([found.size, listed.length, extra.length]).toEqual([27, 37, 10]);
    for (const { latch, net } of extra) {
      expect(latch).toMatch(/MUX$/);
      expect(net).not.toMatch(/_reg|bitCount</);
    }
  });

  test('finds exactly the 632 bits that changed in a real readback', () => {
    const golden = image('readback/golden_binary.data');
    const sample = image('readback/sample1_correct.data');
    const changed = differences(sample, golden);
    expect(changed).toHaveLength(632);

    const map = mapState({ device: z020, frames: golden, skipBramContents: true });
    const restored = patchState(map, golden, extractState(map, sample));
    const isEcc = (bit) => bit.split('/')[1] >= 1600 && bit.split('/')[1] < 1613;
    expect(differences(golden, restored).filter((bit) => !isEcc(bit))).toEqual(changed);
  });

  test('refuses a build that uses a BRAM and does not write its contents', () => {
    const { device, frames } = vendorBuild('video/mirror_s4.bit');
    const logic = new Map([...frames].filter(([address]) => address >>> 23 === 0));
    expect(() => mapState({ device, frames: logic })).toThrow(
      /contents of RAMB18_X4Y20.*not write/,
    );
  });
});

describeWith(['corpus'], 'a state map with a .ll file', () => {
  const foo = () => vendorListing('logic-location/fpgajtag/foo.ll');
  const listingOf = (map) =>
    map.cells.map(({ address, offset }, line) => ({
      address,
      offset,
      readbackOffset: z020.indexOf(address) * 3232 + offset,
      net: `net${line}`,
      line,
    }));

  test('is named after the nets of uart-tx', () => {
    const locations = vendorListing('logic-location/uart-tx/project_r.ll');
    const map = mapState({ ...vendorBuild('logic-location/uart-tx/uart_tx.bit'), locations });
    expect(map.named).toBe(true);
    expect(map.cells.map(({ name }) => name)).toEqual(locations.map(({ net }) => net).sort());
  });

  test("takes the slot's part of a whole-device file", () => {
    const build = vendorBuild('prio/xc7z020/pr_0_gpio.bit');
    const own = listingOf(mapState(build));
    const elsewhere = foo().filter(({ address }) => !build.frames.has(address));
    const map = mapState({ ...build, locations: [...elsewhere, ...own] });
    expect([map.named, map.bitCount]).toEqual([true, own.length]);
  });

  test.each([
    ['prio/xc7z020/pr_0_uart.bit', 'flip-flop'],
    ['prio/xc7z020/pr_0_uart.bit', 'shift-register'],
    ['video/mirror_s4.bit', 'bram'],
  ])('is refused for %s if the file omits a %s', (file, kind) => {
    const build = vendorBuild(file);
    const map = mapState(build);
    const omitted = map.cells.findIndex((cell) => cell.kind === kind);
    const locations = listingOf(map).toSpliced(omitted, 1);
    expect(() => mapState({ ...build, locations })).toThrow(`omits the ${kind} `);
  });

  test('is refused if the file is for another part', () => {
    const locations = vendorListing('logic-location/uart-tx/project_r.ll');
    const build = vendorBuild('prio/xc7z020/pr_0_gpio.bit');
    expect(() => mapState({ ...build, locations })).toThrow(/line \d+: .* on xc7z020/);
  });

  test('stores the flip-flop positions of foo.ll in at most 8.5 bits each', () => {
    const locations = foo()
      .filter(({ latch }) => latch)
      .map((bit) => ({ ...bit, net: undefined }));
    const frames = blankFrames(z020, [...new Set(locations.map(({ address }) => address))]);
    const stored = encodeStateMap(mapState({ device: z020, frames, locations }));
    expect(decodeStateMap(stored).cells.map(place).sort()).toEqual(locations.map(place).sort());
    expect((8 * stored.length) / 2267).toBeLessThan(8.5);
  });

  test('covers every bit that ISE lists for a RAMB36, and no other', () => {
    // The file is of the first BRAM of a row of an xc7a100t; here it moves one row down.
    const listed = vendorListing('torc/Virtex7-BRAM_L-map.ll');
    const settings = z020.columnOf(0x00c20000).address + 27;
    for (const bit of listed) bit.address += 0x00c20000 - 0x00c00000;
    const frames = blankFrames(z020, [settings, ...new Set(listed.map(({ address }) => address))]);
    for (const offset of [99, 221]) setBit(frames, { address: settings, offset });
    const map = mapState({ device: z020, frames });
    const ones = patchState(map, frames, new Uint8Array(map.bitCount / 8).fill(255));
    const content = differences(frames, ones).filter((bit) => parseInt(bit) >>> 23 === 1);
    expect(content.sort()).toEqual(listed.map(place).sort());
  });
});

describeWith(['corpus'], 'saving and restoring a Vivado build', () => {
  test('gpio is saved by reading 2 of its 72 frames', () => {
    const build = vendorBuild('prio/xc7z020/pr_0_gpio.bit');
    const plan = planCapture(mapState(build));
    expect([plan.frameCount, build.frames.size, plan.words]).toEqual([2, 72, 4 * 101]);
  });

  test('mirror_s4 has its latches read before its BRAM contents', () => {
    const { reads } = planCapture(mapState(vendorBuild('video/mirror_s4.bit')));
    expect(reads.at(-1)).toMatchObject({ blockType: 1, frameCount: 128 });
    expect(reads.slice(0, -1).map(({ blockType }) => blockType)).not.toContain(1);
    expect(reads.map(({ address }) => address)).toContain(0x00401c1b);
  });

  test.each(['prio/xc7z020/pr_0_uart.bit', 'video/mirror_s4.bit'])(
    '%s takes a state and gives it back, and its own state restores every word that Vivado wrote',
    (file) => {
      const build = vendorBuild(file);
      const map = decodeStateMap(encodeStateMap(mapState(build)));
      const patched = patchState(map, build.frames, noise(map));
      expect(differences(build.frames, vendorBuild(file).frames)).toEqual([]);
      expect(Buffer.compare(extractState(map, patched), noise(map))).toBe(0);
      expect(mapState({ ...build, frames: patched }).stateClass).toBe(map.stateClass);
      const back = patchState(map, patched, extractState(map, build.frames));
      expect(differences(back, build.frames)).toEqual([]);
    },
  );

  test('write-inhibit bits are no state, and are cleared for the BRAMs restored', () => {
    const build = vendorBuild('video/mirror_s4.bit');
    const map = mapState(build);
    const readback = new Map([...build.frames].map(([address, frame]) => [address, frame.slice()]));
    for (const address of map.frameAddresses.filter((each) => each >>> 23 === 1)) {
      for (const word of [4, 14, 24]) readback.get(address)[word] |= 0x20000;
    }
    const restored = patchState(map, readback, extractState(map, readback));
    expect(differences(restored, build.frames)).toEqual([]);
  });

  test('relocation to the other half of the chip keeps the state class and the state', () => {
    const { device, frames } = vendorBuild('video/mirror_s4.bit');
    const from = regionOfFrames(device, frames.keys());
    const other = vendorBuild('video/invert_s2.bit');
    const to = regionOfFrames(device, other.frames.keys());
    const map = mapState({ device, frames });
    const moved = relocateFrames(device, patchState(map, frames, noise(map)), from, to);
    const movedMap = relocateStateMap(map, from, to);
    expect([...moved.keys()]).toEqual([...other.frames.keys()].sort((a, b) => a - b));
    expect(encodeStateMap(mapState({ device, frames: moved }))).toEqual(encodeStateMap(movedMap));
    expect(Buffer.compare(extractState(movedMap, moved), noise(map))).toBe(0);
    expect(mapState(other).stateClass).not.toBe(map.stateClass);

    const small = rectangle({ rows: [0, 0], columns: [2, 3] });
    expect(() => relocateFrames(device, frames, from, small)).toThrow(/columns and the target 2/);
  });
});
