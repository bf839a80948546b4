import { readdirSync } from 'node:fs';
import { corpusFile, corpusPath, describeWith } from '../../../../test/support/prerequisites.js';
import { describePart, Device, findDevice, formatDeviceFile, parseDeviceFile } from '../index.js';
import { rectangle, regionFrames } from '../index.js';
import { refusal } from '../streams.fixture.js';

const bus = (counts) => ({
  configuration_columns: { ...counts.map((count) => ({ frame_count: count })) },
});
const partJson = (counts = [42, 36, 28, 36, 28], idcode = 0x03622093) => {
  const row = { configuration_buses: { CLB_IO_CLK: bus(counts), BLOCK_RAM: bus([128]) } };
  const file = { idcode, global_clock_regions: { top: { rows: { 0: row } } } };
  return Buffer.from(JSON.stringify(file, null, 2));
};
const imported = (bytes, bramColumns) =>
  new Device(describePart(bytes, 'part.json', { part: 'xc7s6', bramColumns }));
const slot = rectangle({ rows: [0, 0], columns: [3, 4] });

test('columns that may be BRAM or DSP cannot be in a region until they are told apart', () => {
  expect(refusal(() => regionFrames(imported(partJson()), slot)).message).toMatch(/BRAM from DSP/);
  expect(regionFrames(imported(partJson(), [4]), slot).length).toBe(36 + 28 + 128);
  expect(regionFrames(imported(partJson(), [2]), slot).length).toBe(36 + 28);
});

test.each([
  [partJson(), [1], /column 1 of part.json cannot hold BRAM/],
  [partJson(), [2, 4], /1 BRAM content columns but 2 BRAM columns/],
  [partJson([42, 99]), undefined, /part.json, line \d+, .*frame_count/],
  [partJson(undefined, 0x04a5a093), undefined, /UltraScale\+/],
  [Buffer.from('{"idcode": 1}'), undefined, /global_clock_regions/],
])('a wrong part.json or column list is refused (%#)', (bytes, bramColumns, message) => {
  expect(refusal(() => imported(bytes, bramColumns)).message).toMatch(message);
});

test('a stored table reads back, unless it is of a newer version', () => {
  const { description } = imported(partJson(), [4]);
  const text = formatDeviceFile(description);
  expect(parseDeviceFile(Buffer.from(text), 'f')).toEqual(description);
  const newer = Buffer.from(text.replace('version: 1', 'version: 2'));
  expect(refusal(() => parseDeviceFile(newer, 'f')).message).toMatch(/version 2.*Upgrade/);
});

describeWith(['corpus'], "Project X-Ray's parts", () => {
  test.each(readdirSync(corpusPath('prjxray-db/parts')))('%s has our frames', (file) => {
    const theirs = imported(corpusFile('prjxray-db/parts', file));
    const ours = findDevice(file.replace('.json', ''));
    expect(ours.idcode).toBe(theirs.idcode);
    expect(ours.order.join()).toBe(theirs.order.join());
  });
});
