import fc from 'fast-check';
import { decodeVirtex2, findVirtex2, Virtex2Register } from '#bitstream';
import {
  closed,
  databaseOf,
  listingOf,
  opened,
  UP_COUNTER,
} from '../../../../test/support/virtex2.js';
import { buildContextDatabase, ContextDatabase, decodeContextDatabase } from '../index.js';
import { checkVirtex2Build } from '../index.js';
import { encodeContextDatabase, modelSwitchTime, planVirtex2Readback } from '../index.js';

const device = findVirtex2('xc2v1000');
const counter = buildContextDatabase(device, listingOf(UP_COUNTER), 'f.ll');

test('the up-counter has the entries of Table VI, and the 160 bits of Table VII', () => {
  // The table describes entries 5, 9 and 13 as slices of X14. Their bits, and Fig. 6, say X20.
  expect(counter.entries).toEqual([
    0b0000101001, 0b1111001111, 0b1101001111, 0b0000110101, 0b1101001111, 0b1101001110,
    0b1101001101, 0b1101001100, 0b1101001011, 0b1101001010, 0b1101001001, 0b1101001000,
    0b1101000111, 0b1101000110, 0b1101000101, 0b1101000100,
  ]);
  expect([counter.bits, counter.bitCount]).toEqual([160, 28]);
});

test('a slice that uses one flip-flop has the flag of Table IV for it', () => {
  const lone = [
    { x: 0, y: 5, latch: 'XQ' },
    { x: 3, y: 2, latch: 'YQ' },
  ];
  expect(databaseOf(device, lone).entries).toEqual([
    0b00_000011_01, 0b01_0_0000101, 0b00_000100_01, 0b10_1_0000010,
  ]);
});

test('the readback is that of Table V', () => {
  const { opening, reads, closing } = planVirtex2Readback(counter);
  const [cmd, noop] = [0x30008001, 0x20000000];
  expect([...opening]).toEqual([
    0xaa995566,
    cmd,
    0xb,
    cmd,
    7,
    noop,
    noop,
    noop,
    noop,
    cmd,
    0xc,
    cmd,
    4,
  ]);
  expect(reads.map(({ request, words }) => [...request, words])).toEqual(
    [0x00140200, 0x001a0200].map((far) => [
      0x30002001,
      far,
      0x28006000,
      0x48000000 + 318,
      noop,
      noop,
      318,
    ]),
  );
  expect([...closing]).toEqual([cmd, 5, cmd, 7, cmd, 0xd, noop, noop]);
});

// The other designs' columns follow from their frames. Four cells are misprinted in the paper, and
// are given here as the sums of their own column's other cells.
test.each([
  ['up-counter', counter.columns.length, 'paired', [6, 2544, 124, 2.48, 53.36, 426.48]],
  ['up-counter', counter.columns.length, 'separate', [8, 3392, 164, 3.28, 71.12, 444.24]],
  ['LED display', 9, 'paired', [27, 11448, 264, 5.28, 234.24, 1913.28]],
  ['LED display', 9, 'separate', [36, 15264, 444, 8.88, 314.16, /* 1933.2 */ 1993.2]],
  ['16-bit divider', 10, 'paired', [30, 12720, 284, 5.68, 260.08, /* 211.58 */ 2125.68]],
  ['16-bit divider', 10, 'separate', [40, 16960, 484, 9.68, 348.88, /* 2205.38 */ 2214.48]],
  ['32-bit divider', 14, 'paired', [42, 17808, 364, 7.28, 363.44, 2975.28]],
  ['32-bit divider', 14, 'separate', [56, 23744, 644, 12.88, /* 48.76 */ 487.76, 3099.6]],
])('Table VIII: %s, %d columns, %s', (_, columns, method, cells) => {
  const t = modelSwitchTime(device, columns, 50, method);
  expect([
    t.framesRead,
    t.readBytes,
    t.commandBytes,
    t.commandMicroseconds,
    t.readMicroseconds,
    t.totalMicroseconds,
  ]).toEqual(cells);
});

test('any flip-flops come back from the stored form, in whatever order they were listed', () => {
  const large = findVirtex2('xc2v8000');
  const flipFlop = fc.record({
    x: fc.nat(121),
    y: fc.nat(127),
    latch: fc.constantFrom('XQ', 'YQ'),
  });
  const names = (list) => list.map(({ x, y, latch }) => `${x} ${y} ${latch}`).sort();
  const property = fc.property(fc.array(flipFlop, { minLength: 1, maxLength: 60 }), (list) => {
    const stored = encodeContextDatabase(databaseOf(large, list));
    expect(names(decodeContextDatabase(stored, 'f').flipFlops)).toEqual([...new Set(names(list))]);
    expect(encodeContextDatabase(databaseOf(large, list.toReversed()))).toEqual(stored);
  });
  fc.assert(property, { seed: 2, numRuns: 30 });
});

test('version 1 stays readable, and a newer or damaged file is refused', () => {
  const stored = Buffer.from(
    'SFNWMgEBAoCTABAKfP08NdP07TdM0vStJ0jR9G0XRJxGDYnib+/+WvPGfslm0Xw=',
    'base64',
  );
  const read = (bytes) => () => decodeContextDatabase(bytes, 'f');
  expect(read(stored)().entries).toEqual(counter.entries);
  expect(read(Buffer.from(stored).fill(2, 4, 5))).toThrow('Upgrade Hotseat');
  expect(read(stored.subarray(0, 30))).toThrow('cut short');
  const headless = new ContextDatabase(device, counter.entries.slice(1));
  expect(read(encodeContextDatabase(headless))).toThrow('not slices of xc2v1000');
});

test('what 10 bits cannot name is refused', () => {
  const large = findVirtex2('xc2v4000');
  expect(() => databaseOf(large, [{ x: 122, y: 0, latch: 'XQ' }])).toThrow('X0 to X121');
  expect(() => databaseOf(large, [{ x: 0, y: 128, latch: 'XQ' }])).toThrow('Y0 to Y127');
  expect(() => databaseOf(large, [])).toThrow('nothing to save');
  for (const state of ['Block=SLICE_X14Y79 Ram=F:0', 'Block=P4 Latch=IQ1']) {
    const listing = listingOf(`${UP_COUNTER}Bit 631012 0x00140200 100 ${state}`);
    expect(() => buildContextDatabase(device, listing, 'f')).toThrow(/line 30.*--flip-flops-only/);
    expect(buildContextDatabase(device, listing, 'f', { flipFlopsOnly: true }).bits).toBe(160);
  }
});

test('a build for another part, or one that turns readback off, is refused', () => {
  const check = (writer) => () => checkVirtex2Build(counter, decodeVirtex2(closed(writer)), 'f');
  expect(check(opened(findVirtex2('xc2v40')))).toThrow('f is for xc2v40');
  expect(check(opened(device).write(Virtex2Register.CTL, [0x10]))).toThrow('Security:None');
});
