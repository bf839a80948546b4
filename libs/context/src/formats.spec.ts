import { createHash } from 'node:crypto';
import {
  checkSnapshotFits,
  decodeSnapshot,
  decodeStateMap,
  encodeSnapshot,
  formatCellMap,
  parseCellMap,
  stateDigest,
} from './index.js';

/** The envelope as docs/state.md gives it. */
function sealed(magic, hex) {
  const bytes = Buffer.concat([
    Buffer.from(magic),
    Buffer.from(`01${hex.replace(/ /g, '')}`, 'hex'),
  ]);
  return Buffer.concat([bytes, createHash('sha256').update(bytes).digest().subarray(0, 16)]);
}

describe('a snapshot', () => {
  const snapshot = {
    stateClass: 'ab'.repeat(32),
    bitCount: 19,
    bits: Uint8Array.of(1, 2, 3),
    cycles: 2 ** 40 + 5,
    progress: Uint8Array.of(9, 8),
  };
  const stored = sealed(
    'HSSN',
    `${'ab'.repeat(32)} 00000013 0000010000000005 00000002 0908 010203`,
  );

  test('of version 1 is written and read as documented', () => {
    expect(Buffer.compare(encodeSnapshot(snapshot), stored)).toBe(0);
    expect(decodeSnapshot(stored)).toEqual(snapshot);
  });

  test('is refused if cut anywhere, or with any bit flipped', () => {
    const refusal = /not a Hotseat snapshot|damaged|Upgrade/;
    for (let index = 0; index < stored.length; index++) {
      expect(() => decodeSnapshot(stored.subarray(0, index))).toThrow(refusal);
      const flipped = stored.map((byte, at) => (at === index ? byte ^ (1 << (index % 8)) : byte));
      expect(() => decodeSnapshot(flipped)).toThrow(refusal);
    }
  });

  test('of a newer version asks for an upgrade', () => {
    expect(() => decodeSnapshot(stored.with(4, 2), 's')).toThrow(/s is a version 2 .* Upgrade/);
  });

  test('fits only its own state class', () => {
    const map = { stateClass: 'cd'.repeat(32), bitCount: 19 };
    expect(() => checkSnapshotFits(snapshot, map)).toThrow(/another build.*abab.*cdcd/);
  });

  test('has the SHA-256 of its bits as its digest', () => {
    const bits = Buffer.from('abc');
    expect(stateDigest({ ...snapshot, bits })).toMatch(/^ba7816bf8f01cfea/);
    expect(stateDigest(bits)).toMatch(/^ba7816bf8f01cfea/);
  });
});

test('a state map of version 1 is read as documented', () => {
  // One frame, 0x21f; one kind, flip-flop; two cells, at 3 and at 3 + 1 + 24.
  const numbers = '10001 000001000101111 10001 10000 10010 10011 0101000'.replace(/ /g, '');
  const positions = BigInt(`0b${numbers.padEnd(48, '0')}`).toString(16);
  const names = Buffer.from('q\np').toString('hex');
  const map = decodeStateMap(
    sealed('HSSM', `${'ab'.repeat(32)} 01e5a7ff 01 ${positions} ${names}`),
  );
  expect(map.cells).toEqual([
    { kind: 'flip-flop', address: 0x21f, offset: 28, name: 'p' },
    { kind: 'flip-flop', address: 0x21f, offset: 3, name: 'q' },
  ]);
});

describe('a cell map', () => {
  const cells = new Map([
    ['SLICE_X2Y51/A6LUT', 'mem.0.3/DP'],
    ['RAMB18_X1Y4/RAMB18E1', 'buf#1'],
  ]);

  test('is read with a BOM, CRLF and comments', () => {
    const text = `\ufeff${formatCellMap(cells)}# end\n`.replaceAll('\n', '  # note\r\n');
    expect(parseCellMap(Buffer.from(text), 'a.cells')).toEqual(cells);
  });

  test.each([
    ['', /a.cells is not a cell map/],
    ['hotseat-cells 2', /version 2 .* Upgrade/],
    ['hotseat-cells 1\n\nSLICE_X2Y51/A6LUT', /line 3: expected SITE\/BEL and a name/],
    ['hotseat-cells 1\nSLICE_X2Y51/A6LUT a\nSLICE_X2Y51/A6LUT b', /line 3: .* named twice/],
  ])('is refused as %j', (text, cause) => {
    expect(() => parseCellMap(Buffer.from(text), 'a.cells')).toThrow(cause);
  });
});
