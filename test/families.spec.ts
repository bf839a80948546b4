import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { checkStream, convertFile, familySupport, inspectFile } from '#bitstream';
import { lookUpDevice, readBitstream } from '#bitstream';
import { installedPath } from '#installation';
import { hotseat, scratchFolder } from './support/cli.js';
import { bytesOf, LITERAL } from './support/orca-streams.js';
import { corpusFile, corpusPath, describeWith } from './support/prerequisites.js';

const scratch = scratchFolder();
const hex = (...pieces) => Buffer.from(pieces.join('').replaceAll(' ', ''), 'hex');

test('the tables of docs/families.md are those of the device data', () => {
  const script = installedPath('scripts', 'families.mjs');
  const checked = spawnSync(process.execPath, [script, '--check'], { encoding: 'utf8' });
  expect(checked).toMatchObject({ status: 0, stderr: '' });
});

describeWith(['corpus'], 'the table of parts', () => {
  test('claims a real file for just the parts that the corpus has one of', () => {
    const files = readdirSync(corpusPath(), { recursive: true }).filter(
      (file) => /\.bit(\.gz)?$/.test(file) && !/configuration_test\.debug/.test(file),
    );
    const partOf = (file) =>
      file.startsWith('torc')
        ? inspectFile(corpusFile(file), file).facts.part
        : lookUpDevice(checkStream(readBitstream(corpusFile(file), file).words).idcode).name;
    const claimed = familySupport().flatMap(({ parts }) => parts.filter((part) => part.realFile));
    expect(claimed.map(({ name }) => name).sort()).toEqual([...new Set(files.map(partOf))].sort());
  });
});

test.each([
  ['Spartan-6', hex('ff'.repeat(16), 'aa995566 30a1 0007 2000 31a1 0380 3141 3d00')],
  ['Versal', hex('dd000000 44332211 88776655 ccbbaa99 665599aa 584e4c58', '00'.repeat(64))],
  ['Intel', Buffer.concat([Buffer.from('SOF\0'), hex('00000100 0b000000', 'aa995566')])],
  ['Virtex-6', hex('ffffffff aa995566 20000000 30018001 04250093 30008001 0000000d')],
])('a %s file is named as unsupported', async (family, bytes) => {
  writeFileSync(scratch(family), bytes);
  const { code, stdout, stderr } = await hotseat(['bitstream', 'inspect', scratch(family)]);
  expect([code === 0, stdout]).toEqual([false, '']);
  expect(stderr).toMatch(new RegExp(`${family}.*not supported`));
  expect(() => convertFile(bytes, 'f', 'bit')).toThrow(/not supported/);
});

test('an ORCA stream is inspected and converted, and named where a Xilinx one is needed', () => {
  const bytes = bytesOf(LITERAL);
  const again = inspectFile(gzipSync(convertFile(bytes, 'f', 'rbt')), 'f').facts;
  expect(again).toMatchObject({ family: 'ORCA Series 4', form: 'rbt', gzipped: true });
  expect(again.frameDigest).toBe(inspectFile(bytes, 'f').facts.frameDigest);
  expect(() => readBitstream(bytes, 'f')).toThrow(/f is an ORCA Series 4 stream.*hotseat orca/);
});
