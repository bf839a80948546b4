import { corpusFile, describeWith } from '../../../../test/support/prerequisites.js';
import { refusal } from '../streams.fixture.js';
import { bramsOf, Device, findDevice, findSite, listDevices, lookUpDevice } from './index.js';
import { PAD_FRAME, rectangle, regionColumns, regionFrames, regionOfFrames } from './index.js';
import { siteName, slicesOf, VIRTUAL_SLOTS } from './index.js';

const zynq = findDevice('xc7z020');
const columnsOf = (device) => device.rows.flatMap((row) => row.columns);
const count = (device, kind) =>
  columnsOf(device).filter((column) => column.kind === kind && !column.hidden).length;

describe('finding a part', () => {
  test.each([
    'xc7z020',
    'XC7Z020',
    '7z020clg400',
    'xc7z020clg484-1',
    'xc7z020-1clg400c',
    0x43727093,
  ])('%s is the xc7z020', (key) => expect(findDevice(key)).toBe(zynq));

  test.each(['xc7z0200', 'xc7z02', '', 0x03727092])('%j is not a part', (key) => {
    expect(lookUpDevice(key)).toBeUndefined();
    expect(refusal(() => findDevice(key)).message).toMatch(/hotseat device list/);
  });

  test('a device crosses to another thread as its description', () => {
    expect(new Device(structuredClone(zynq.description)).rows).toEqual(zynq.rows);
  });
});

describe('geometry', () => {
  test("an xc7z020's image has the frames of Vivado's full stream and mask", () => {
    expect([zynq.imageFrames, zynq.order.length - zynq.imageFrames]).toEqual([10008, 228]);
  });

  test.each(listDevices().map((device) => [device.name, device]))(
    'the frames of %s ascend, and each is found at its place',
    (_, device) => {
      const addresses = device.order.filter((address) => address !== PAD_FRAME);
      expect(addresses.every((address, at) => at === 0 || address > addresses[at - 1])).toBe(true);
      expect(addresses.every((at) => device.order[device.indexOf(at)] === at)).toBe(true);
    },
  );

  // DS180 and DS190. A PCIe block takes the place of five BRAMs.
  test.each([
    ['xc7z010', 80, 60],
    ['xc7z020', 220, 140],
    ['xc7z030', 400, 265 + 5],
    ['xc7z045', 900, 545 + 5],
    ['xc7a50t', 120, 75 + 5],
    ['xc7a100t', 240, 135 + 5],
    ['xc7a200t', 740, 365 + 5],
    ['xc7k70t', 240, 135 + 5],
    ['xc7k325t', 840, 445 + 5],
  ])('%s has the %i DSPs and the BRAM of its data sheet', (part, dsps, brams) => {
    const device = findDevice(part);
    expect([20 * count(device, 'dsp'), 10 * count(device, 'bram')]).toEqual([dsps, brams]);
  });

  test.each([
    ['xc7z010', 17600, 6000],
    ['xc7z020', 53200, 17400],
  ])('%s has %i LUTs, of which %i can be memory', (part, luts, memory) => {
    const [plain, mixed] = ['clbll', 'clblm'].map((kind) => count(findDevice(part), kind));
    expect([400 * (plain + mixed), 200 * mixed]).toEqual([luts, memory]);
  });
});

describe('sites', () => {
  test.each([
    ['xc7z020', 'SLICE_X36Y50', 0x00400d00],
    ['xc7z010', 'SLICE_X13Y49', 0x00400d80],
    ['xc7z010', 'RAMB36_X0Y9', 0x00400b00],
    ['xc7z010', 'DSP48_X0Y19', 0x00400c80],
  ])("on %s, %s is in the column where Vivado's partials have it", (part, name, address) => {
    const site = findSite(findDevice(part), name);
    expect([site.column.address, siteName(findDevice(part), site)]).toEqual([address, name]);
  });

  test('every slice and RAM has a name of its own, which leads back to it', () => {
    const device = findDevice('xc7z010');
    const sites = columnsOf(device).flatMap((c) => [...slicesOf(device, c), ...bramsOf(device, c)]);
    const found = sites.map((site) => findSite(device, siteName(device, site)));
    const key = ({ type, column, tile, side, half }) => [type, column.address, tile, side, half];
    expect(sites.length).toBe(4400 + 120);
    expect(found.map(key).join()).toBe(sites.map(key).join());
  });

  test.each(['SLICE_X0Y50', 'SLICE_X114Y0', 'SLICE_X0Y150', 'IOB_X0Y0'])('%s is none', (name) => {
    expect(findSite(zynq, name)).toBeUndefined();
  });
});

describe('regions', () => {
  test('a BRAM column brings its content', () => {
    const region = rectangle({ rows: [1, 1], columns: [55, 56] });
    const frames = regionFrames(zynq, region);
    expect([frames.length, frames[0], frames.at(-1)]).toEqual([36 + 28 + 128, 0x401b80, 0xc0027f]);
    expect(regionOfFrames(zynq, [0xc00200, 0x401b85])).toEqual(region);
  });

  test('one past the edge is refused with the range', () => {
    const region = rectangle({ rows: [0, 0], columns: [73, 74] });
    expect(refusal(() => regionFrames(zynq, region)).message).toMatch(/columns 0 to 73/);
  });

  test('the virtual slots hold the same resources, and only two in the same order', () => {
    const [s0, s1, s2] = VIRTUAL_SLOTS.map(({ region }) =>
      regionColumns(findDevice('hsv1'), region).map(({ kind }) => kind),
    );
    const resources = ['bram', ...Array(4).fill('clbll'), ...Array(6).fill('clblm'), 'dsp'];
    expect(s1).toEqual(s0);
    expect(s2).not.toEqual(s0);
    expect([s0.toSorted(), s2.toSorted()]).toEqual([resources, resources]);
  });
});

test('the frame ECC gives the known answers', () => {
  const frame = (word) => Uint32Array.from({ length: 101 }, (_, index) => word(index));
  expect(zynq.family.ecc(frame((index) => (index === 0 ? 1 : 0)))).toBe(0x0320);
  expect(zynq.family.ecc(frame((index) => index))).toBe(0x0d61);
});

describeWith(['corpus'], "cell positions against Project X-Ray's database", () => {
  const { cells } = zynq.family;
  /** Compares each line that `pattern` matches with `position`, and counts them. */
  function compare(file, base, pattern, position) {
    const lines = String(corpusFile(`prjxray-db/zynq7/segbits_${file}.db`)).split('\n');
    const matching = lines.map((line) => [line, pattern.exec(line)]).filter(([, match]) => match);
    const wrong = matching.filter(([line, match]) => {
      const { address, offset } = position(...match.slice(1));
      const bits = line.split(' ').map((bit) => bit.split('_').map(Number).join());
      return !bits.includes([address - base, offset].join());
    });
    expect(wrong.map(([line]) => line)).toEqual([]);
    return matching.length;
  }

  test.each([
    ['clblm_l', 2, 8],
    ['clblm_r', 3, 8],
    ['clbll_l', 20, 0],
    ['clbll_r', 45, 0],
  ])('%s', (file, index, flags) => {
    const column = zynq.column(0, index);
    const slice = (side) => ({ column, tile: 0, side: Number(side) });
    const lut = (letter) => cells.luts.indexOf(letter);
    const check = (pattern, position) => compare(file, column.address, pattern, position);
    const flipFlop = (side, bel) =>
      cells.flipFlop(
        slice(side),
        cells.flipFlops.findIndex((each) => each.bel === bel),
      );
    const init = (side, letter, bit) => cells.lutBit(slice(side), lut(letter), Number(bit));
    const flag = (letter, mode) =>
      (mode === 'RAM' ? cells.lutIsRam : cells.lutIsShiftRegister)(slice(0), lut(letter));
    expect(check(/_X(\d)\.(\w+FF)\.ZINI/, flipFlop)).toBe(16);
    expect(check(/_X(\d)\.(\w)LUT\.INIT\[(\d+)/, init)).toBe(512);
    expect(check(/\.(\w)LUT\.(RAM|SRL) /, flag)).toBe(flags);
  });

  const column = zynq.column(0, 6);
  const ram = (half) => ({ column, tile: 0, half: Number(half) });

  test.each(['bram_l', 'bram_r'])('%s', (file) => {
    const check = (pattern, position) => compare(file, column.address, pattern, position);
    const port = (letter) => 'AB'.indexOf(letter);
    const latch = (half, letter, bit) => cells.bramLatch(ram(half), port(letter), Number(bit));
    const register = (half, letter) => cells.bramOutputRegister(ram(half), port(letter));
    expect(check(/18_Y(\d)\.ZINIT_(\w)\[(\d+)/, latch)).toBe(72);
    expect(check(/18_Y(\d)\.DO(\w)_REG/, register)).toBe(4);
    expect(check(/18_Y(\d)\.IN_USE/, (half) => cells.bramInUse(ram(half)))).toBe(2);
    expect(check(/18_Y(\d)\.FIFO_MODE/, (half) => cells.bramIsFifo(ram(half)))).toBe(2);
  });

  test('BRAM content', () => {
    const cell = (half, parity, line, bit) =>
      (parity ? cells.bramParity : cells.bramData)(ram(half), parseInt(line, 16) * 256 + +bit);
    const pattern = /_Y(\d)\.INIT(P?)_(\w\w)\[(\d+)/;
    expect(compare('bram_l.block_ram', column.contentAddress, pattern, cell)).toBe(36864);
  });
});
