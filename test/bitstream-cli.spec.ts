import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Device, emitPartial, findDevice, writeBitstream } from '#bitstream';
import { hotseat, scratchFolder } from './support/cli.js';
import { corpusFile, corpusPath, describeWith } from './support/prerequisites.js';

const scratch = scratchFolder();
const run = (...args) => hotseat(args, { HOTSEAT_DEVICES: scratch('devices') });
const partialFor = (device) =>
  emitPartial({ device, frames: new Map([[0x100, new Uint32Array(101).fill(7)]]) });

function expectRefusal({ code, stdout, stderr }, message) {
  expect(code).not.toBe(0);
  expect(stdout).toBe('');
  expect(stderr).toMatch(/^hotseat: .*\n$/);
  expect(stderr).toMatch(message);
}

test('a truncated file is refused in one line, and nothing is written', async () => {
  const whole = writeBitstream({ words: partialFor(findDevice('hsv1')) }, 'bin');
  writeFileSync(scratch('cut.bin'), whole.subarray(0, -80));
  const convert = ['convert', scratch('cut.bin'), '--to', 'bin-swapped', '-o', scratch('out')];
  expectRefusal(await run('bitstream', ...convert), /cut.bin is truncated/);
  expectRefusal(await run('bitstream', 'inspect', scratch('cut.bin'), '--json'), /truncated/);
  expect(existsSync(scratch('out'))).toBe(false);
});

test('a wrong table among the added parts is named', async () => {
  mkdirSync(scratch('wrong'));
  writeFileSync(scratch('wrong', 'x.yaml'), 'version: 1\nname: 7\n');
  const result = await hotseat(['device', 'list'], { HOTSEAT_DEVICES: scratch('wrong') });
  expectRefusal(result, /x\.yaml, line \d/);
});

describeWith(['corpus'], 'with vendor files', () => {
  const file = 'arithmetic/partial_adder.bit';
  const [, idcode, frames, frameDigest] = String(corpusFile('expected-frames.tsv'))
    .split('\n')
    .map((line) => line.split('\t'))
    .find(([name]) => name === file);
  const facts = { idcode, part: 'xc7z010', frameCount: Number(frames), frameDigest };

  test('inspect reports the part and the frames', async () => {
    const { json } = await run('bitstream', 'inspect', corpusPath(file), '--json');
    expect(json).toMatchObject({ ...facts, form: 'bit', partial: true, crcChecked: true });
    expect((await run('bitstream', 'inspect', corpusPath(file))).stdout).toContain(frameDigest);
  });

  test("a chain of conversions ends at the vendor's own .bin", async () => {
    let source = corpusPath(file);
    for (const name of ['mcs.gz', 'rbt', 'bit', 'bin-swapped']) {
      const form = name.replace('.gz', '');
      const result = await run('bitstream', 'convert', source, '--to', form, '-o', scratch(name));
      expect(result).toMatchObject({ code: 0, stderr: '' });
      source = scratch(name);
    }
    expect(readFileSync(source).equals(corpusFile('arithmetic/partial_adder.bin'))).toBe(true);
    const { json } = await run('bitstream', 'inspect', scratch('mcs.gz'), '--json');
    expect(json).toMatchObject({ ...facts, form: 'mcs', gzipped: true });
  });

  test('an imported part is known to later commands', async () => {
    // The xc7s50 is the xc7a50t's die under another IDCODE.
    const spartan = 0x0362f093;
    const artix = corpusPath('prjxray-db/parts/xc7a50tfgg484-1.json');
    const partJson = scratch('xc7s50csga324-1', 'part.json');
    mkdirSync(scratch('xc7s50csga324-1'));
    writeFileSync(
      partJson,
      JSON.stringify({ ...JSON.parse(readFileSync(artix)), idcode: spartan }),
    );
    const words = partialFor(new Device({ ...findDevice('xc7a50t').description, idcode: spartan }));
    writeFileSync(scratch('s50.bin'), writeBitstream({ words }, 'bin'));
    const inspect = () => run('bitstream', 'inspect', scratch('s50.bin'), '--json');

    expect((await inspect()).json).toMatchObject({
      part: null,
      lacks: expect.stringMatching(/IDCODE 0x0362f093.*hotseat device import/),
    });
    expect((await run('device', 'import', partJson, '--json')).json).toMatchObject({
      part: 'xc7s50',
      unknownKinds: ['clb', 'bram-or-dsp'],
    });
    expect((await inspect()).json).toMatchObject({ part: 'xc7s50', frameCount: 1 });

    const again = ['device', 'import', partJson, '--bram-columns', '6,30,37'];
    expectRefusal(await run(...again), /already known, as xc7s50.*--force/);
    expect((await run(...again, '--force')).code).toBe(0);
    expect((await run('device', 'list', '--json')).json).toContainEqual(
      expect.objectContaining({ part: 'xc7s50', frameCount: 5408, unknownKinds: ['clb'] }),
    );
  });
});
