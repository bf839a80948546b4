import { corpusFile, describeWith } from '../../../test/support/prerequisites.js';
import { checkLogicLocations, findDevice, formatLogicLocations } from './index.js';
import { parseLogicLocations } from './index.js';
import { refusal } from './streams.fixture.js';

const SAMPLE = `Revision 3
; A comment
Info STARTSEL0=1
Bit  2207459 0x0000099f      3 Block=SLICE_X26Y100 Latch=AQ Net=top/\\odd name [3] COMPARE=YES
Bit 29857216 0x00c20000      0 SLR0 0 Block=RAMB36_X0Y0 RAM=B:BIT0
`;
const parse = (content) => parseLogicLocations(Buffer.from(content), 'top.ll');
const zynq = findDevice('xc7z020');

test('a .ll file gives each bit its place and its names', () => {
  expect(parse(SAMPLE)).toEqual([
    {
      address: 0x99f,
      offset: 3,
      readbackOffset: 2207459,
      block: 'SLICE_X26Y100',
      latch: 'AQ',
      net: 'top/\\odd name [3]',
      line: 4,
    },
    {
      address: 0xc20000,
      offset: 0,
      readbackOffset: 29857216,
      block: 'RAMB36_X0Y0',
      ram: { kind: 'data', id: 'B', bit: 0 },
      line: 5,
      slr: 0,
    },
  ]);
  expect(checkLogicLocations(zynq, parse(SAMPLE), 'top.ll')).toBe(2);
});

test.each([
  ['a BOM', `\ufeff${SAMPLE}`],
  ['CRLF', SAMPLE.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['tabs', SAMPLE.replace(/ {2,}/g, '\t')],
  ['no last newline', SAMPLE.trimEnd()],
])('it reads the same with %s', (_, content) => expect(parse(content)).toEqual(parse(SAMPLE)));

test.each([
  ['', /top.ll is empty/],
  ['version https://git-lfs.github.com/spec/v1\n', /Git LFS pointer/],
  ['design: lfsr\n', /line 1: a logic location file starts with "Revision 3"/],
  ['Revision 4\n', /line 1: revision 4 is newer/],
  [`${SAMPLE}Bit 12 0x0000099f`, /line 6: it should be "Bit OFFSET/],
  [`${SAMPLE}Bit 12 0x0000099f 3 Blo`, /line 6: .*KEY=VALUE pairs/],
  [`${SAMPLE}Bit 12 0x0000099f 3 Ram=A`, /line 6: the RAM bit/],
  [`${SAMPLE}\nBot 12`, /line 7: it should start with Bit/],
])('a wrong one is refused with its line (%#)', (content, message) => {
  expect(refusal(() => parse(content)).message).toMatch(message);
});

test.each([
  ['another part', findDevice('xc7a100t'), SAMPLE, /line 4: the bit at offset 2207459 is at/],
  ['another cell', zynq, SAMPLE.replace('AQ', 'BQ'), /line 4: that cell is bit 28 of frame/],
  ['no frame', zynq, SAMPLE.replace('099f', '09ff'), /line 4: there is no bit 3 of frame/],
])('one that fits %s is refused', (_, device, content, message) => {
  const check = () => checkLogicLocations(device, parse(content), 'top.ll');
  expect(refusal(check).message).toMatch(message);
});

describeWith(['corpus'], 'vendor .ll files', () => {
  describe.each([
    ['logic-location/fpgajtag/foo.ll', 'xc7z020', 2267 + 3072],
    ['logic-location/uart-tx/project_r.ll', 'xc7a100t', 37],
    ['torc/Virtex7-BRAM_L-map.ll', 'xc7a100t', 36864],
    ['torc/Virtex7-CLBLM_L-SLICEM-X-ROM.ll', 'xc7a100t', 256],
  ])('%s', (file, part, bits) => {
    const device = findDevice(part);
    const locations = parseLogicLocations(corpusFile(file), file);

    test('has every offset and every cell where our tables put it', () => {
      expect(locations.length).toBe(bits);
      expect(checkLogicLocations(device, locations, file)).toBe(bits);
    });

    test('has the lines that we would write', () => {
      const bitLines = (text) =>
        String(text)
          .match(/^Bit .*\S/gm)
          .join('\n');
      expect(bitLines(formatLogicLocations(device, locations))).toBe(bitLines(corpusFile(file)));
    });
  });
});
