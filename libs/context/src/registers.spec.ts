import { findDevice } from '#bitstream';
import { readRegisters } from './registers.js';

const device = findDevice('xc7z020');
const flipFlop = (name = undefined) => ({ kind: 'flip-flop', name });
const read = (cells, bytes) =>
  readRegisters({ device, cells }, Uint8Array.from(bytes)).map(({ name, value }) => [name, value]);

test('a bus is gathered by index, split at its gaps, and inverted back', () => {
  const cells = ['n[10]', 'n[9]', 'n[8]', 'n[999999999]', 'go'].map((name) => flipFlop(name));
  expect(read(cells, [0b01100])).toEqual([
    ['go', '0x1'],
    ['n[10:8]', '0x6'],
    ['n[999999999]', '0x0'],
  ]);
});

test('bits without names go by position, in words', () => {
  const cells = Array.from({ length: 40 }, () => flipFlop());
  expect(read(cells, [0xfe, 0xff, 0xff, 0x7f, 0x0f])).toEqual([
    ['#flip-flop[31:0]', '0x80000001'],
    ['#flip-flop[39:32]', '0xf0'],
  ]);
});

test('the summary of a memory changes when a bit only moves', () => {
  const summary = (first) => read([{ kind: 'lut-ram' }], [first, 0, 0, 0, 0, 0, 0, 0])[0][1];
  expect(summary(0)).toBe('all zeros');
  expect(summary(3)).toMatch(/^2 ones/);
  expect(summary(3)).not.toBe(summary(5));
});
