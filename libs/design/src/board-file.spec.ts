import { lookUpDevice } from '#bitstream';
import { routedShell, shell } from './design.fixture.js';
import { defaultVirtualBoard, formatBoardFile, parseBoardFile } from './index.js';

const parse = (text) => parseBoardFile(Buffer.from(text), 'b.yaml');
const byHand = (...regions) =>
  [
    'shell:',
    '  part: hsv1',
    '  slots:',
    ...regions.map(
      (columns, at) => `    - { name: ${at}, region: [{ row: 0, columns: ${columns} }] }`,
    ),
  ].join('\n');

describe('a board file', () => {
  const routed = {
    ...defaultVirtualBoard(),
    shell: routedShell({ s0: 7 }, { s1: { pins: 'east' } }),
  };
  const text = formatBoardFile(routed);

  test('needs only its shell', () => {
    const board = parse('shell: default');
    expect(board.shell).toBe(shell);
    expect(board.driver).toEqual({ kind: 'emulator', clockHz: 1_000_000, switches: {} });
  });

  test('may offer some slots, which keep their signatures', () => {
    const board = parse(
      'name: 7\nshell: default\nslots: [s2]\ndriver: { kind: emulator, clockHz: .inf }',
    );
    expect(board.shell.slots.map(({ signature }) => signature)).toEqual([shell.slots[2].signature]);
    const again = parse(formatBoardFile(board));
    expect([again.name, again.shell.digest, again.driver.clockHz]).toEqual([
      '7',
      board.shell.digest,
      Infinity,
    ]);
    expect(formatBoardFile(board)).toContain('shell: default');
  });

  test('gives the same shell after Windows has saved it', () => {
    const saved = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(parseBoardFile(saved, 'b').shell.digest).toBe(routed.shell.digest);
  });

  test('may quote its numbers and capitalise its keywords', () => {
    const board = parse('version: "1"\nshell: Default\ndriver: { kind: Emulator, clockHz: "50" }');
    expect([board.shell.digest, board.driver.clockHz]).toEqual([shell.digest, 50]);
  });

  test('may be written by hand', () => {
    expect(parse(byHand('4-15')).shell.slots[0].signature).toBe(shell.slots[1].signature);
  });

  test('brings the table of a part that is not built in', () => {
    const foreign = text
      .replace('part: hsv1', 'part: hsv9')
      .replace(/idcode: \w+/, 'idcode: 0x01e5b7ff');
    expect(lookUpDevice('hsv9')).toBeUndefined();
    expect(parse(foreign).shell.device.name).toBe('hsv9');
  });

  test.each([
    ['version: 2\nfuture: 1', 'format version 2'],
    ['name: a', 'line 1, shell: '],
    ['shell: defualt', 'line 1, shell: expected "default"'],
    ['shell: default\nname: a/b', 'line 2, name: use up to 63 ASCII letters'],
    ['shell: default\nslot: [s0]', 'line 2, slot: unknown field'],
    ['shell: default\nslots:\n  - s0\n  - s9', /line 4, slots\[1\]: .* Its slots are s0, s1, s2/],
    ['shell: default\nslots: []', 'line 2, slots: a shell has 1 to 256 slots'],
    [
      'shell: default\ndriver: jtag',
      'line 2, driver.kind: expected a driver that this release has: emulator',
    ],
    ['shell: default\ndriver:\n  kind: emulator\n  clockHz: 0', 'line 4, driver.clockHz: '],
    ['shell: { part: xc9z, slots: [] }', 'shell.part: there is no table'],
    [byHand('4-99'), 'line 4, shell.slots[0].region: hsv1 has no column 99'],
    [byHand('four'), 'line 4, shell.slots[0].region[0].columns: expected column numbers'],
    [byHand('9-4'), 'runs backwards'],
    [byHand('4-9', '9-12'), 'slots 0 and 1 overlap at column 9'],
  ])('explains %j', (content, message) => expect(() => parse(content)).toThrow(message));

  test('is refused when its learned bits are damaged, or do not suit the region', () => {
    expect(() => parse(text.replace('staticRouting: eN', 'staticRouting: eNA'))).toThrow(
      'staticRouting: is damaged',
    );
    expect(() => parse(text.replace('4-15', '3-15'))).toThrow('protects its own column 3');
  });
});
