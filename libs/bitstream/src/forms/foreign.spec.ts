import { readdirSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import { bytesOf, LITERAL } from '../../../../test/support/orca-streams.js';
import { corpusFile, corpusPath, describeWith } from '../../../../test/support/prerequisites.js';
import { BITSTREAM_FORMS, ORCA_FORMAT, writeBitstream } from '../index.js';
import { foreignFormatOf } from './foreign.js';

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const text = (characters) => Buffer.from(characters, 'latin1');
const COMMENTS = '\xff\0Lattice Semiconductor Corporation Bitstream\0Part: LFE5U-25F\0\xff';
const GOWIN = hex(`${'ff'.repeat(20)} f200 ffff a5c3 06000000`);
const EFINIX = text('Version: 2023.2\nDevice: T20\nPADDED_BITS: 0\n');

test.each([
  ['Versal', hex('dd000000 44332211 88776655 ccbbaa99 665599aa 584e4c58')],
  ['Versal', hex('000000dd 11223344 55667788 99aabbcc 00000400 01000000')],
  ['.sof', text('SOF\0\0\0\0\0\x0b\0\0\0')],
  ['.pof', text('POF\0\0\0\x01\0\x07\0\0\0')],
  ['.jic', text('JIC\0\0\0\0\0\x08\0\0\0')],
  ['.rbf', hex(`${'ff'.repeat(32)} 6af7f7f7f7f7f7f3fb`)],
  ['.rbf', hex(`${'ff'.repeat(32)} 56efefefefefefcfdf`)],
  ['iCE40', hex('ff0000ff 7eaa997e 5100')],
  ['iCE40', hex('7eaa997e 920000')],
  ['MachXO', text(`${COMMENTS}\xff\xff\xbd\xb3\xff\xff`)],
  ['Nexus', text(`LSCC${COMMENTS}\xff\xff\xbe\xb3\xff\xff`)],
  ['Gowin', GOWIN],
  [
    'Gowin',
    text(
      `//Part Number: GW1N\r\n${[...GOWIN].map((b) => b.toString(2).padStart(8, '0')).join('\r\n')}`,
    ),
  ],
  ['Efinix', EFINIX],
  ['Efinix', text(EFINIX.toString('hex').toUpperCase().replace(/../g, '$&\n'))],
])('a file is named as %s, and is not taken for ORCA (%#)', (name, bytes) => {
  expect(foreignFormatOf(bytes)).toContain(name);
  expect(ORCA_FORMAT.claims(bytes)).toBe(false);
});

test('an ORCA stream, an empty file and erased flash are not foreign', () => {
  const blank = [Buffer.alloc(0), Buffer.alloc(9000, 0xff)];
  expect([bytesOf(LITERAL), ...blank].filter(foreignFormatOf)).toEqual([]);
  expect(blank.filter(ORCA_FORMAT.claims)).toEqual([]);
});

describeWith(['corpus'], "Xilinx's files", () => {
  test('none is foreign or ORCA, as it is or in any other form', () => {
    const names = readdirSync(corpusPath(), { recursive: true }).filter((name) =>
      /\.(bit|bin|rbt)(\.gz)?$/.test(name),
    );
    expect(names.length).toBeGreaterThan(60);
    const header = { design: 'top', part: '7a35t', date: '2020/01/01', time: '00:00:00' };
    const mistaken = names.filter((name) => {
      const file = corpusFile(name);
      const start = name.endsWith('.gz')
        ? gunzipSync(file.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH })
        : file;
      const sync = start.indexOf(hex('aa995566'));
      const padding = start.indexOf(hex('ffffffff'));
      const words = Uint32Array.from({ length: sync < 0 ? 0 : 48 }, (_, at) =>
        start.readUInt32BE(padding + 4 * at),
      );
      const forms =
        sync < 0 ? [] : BITSTREAM_FORMS.map((form) => writeBitstream({ header, words }, form));
      return [start, ...forms].some((bytes) => foreignFormatOf(bytes) ?? ORCA_FORMAT.claims(bytes));
    });
    expect(mistaken).toEqual([]);
  });
});
