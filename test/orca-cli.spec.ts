// In this process, since starting the command for each step would cost more than all the rest.
import { readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { register } from '../apps/cli/src/commands/orca.js';
import { scratchFolder } from './support/cli.js';
import { address, bytesOf, data, flipped, LITERAL, stream } from './support/orca-streams.js';

const at = scratchFolder();
const digitsIn = (name) => readFileSync(at(name), 'utf8').replaceAll('\n', '');
const DEVICE = '--part or4e2 --part-id 1a2b3';

/** Words with a dot in them are files in the scratch folder. */
async function orca(line) {
  const program = new Command().exitOverride();
  register(program);
  const words = line.split(' ').map((word) => (word.includes('.') ? at(word) : word));
  const { log } = console;
  let printed;
  console.log = (text) => (printed = text);
  try {
    await program.parseAsync(['orca', ...words, '--json'], { from: 'user' });
    return { ...JSON.parse(printed), status: process.exitCode ?? 0 };
  } finally {
    console.log = log;
    process.exitCode = undefined;
  }
}

beforeAll(() => {
  writeFileSync(at('a.bit'), bytesOf(LITERAL));
  writeFileSync(at('b.rbt'), stream(data('1'), data(''), data('11')));
  writeFileSync(at('bad.rbt'), flipped(LITERAL, 500));
});

test('check and the emulator name the same errors', async () => {
  expect(await orca(`check a.bit ${DEVICE}`)).toMatchObject({ part: 'OR4E2', frameCount: 1 });
  for (const command of ['check', 'emulate']) {
    await expect(orca(`${command} bad.rbt ${DEVICE}`)).rejects.toThrow(/checksum error/);
    await expect(orca(`${command} a.bit --part or4e2 --part-id 5`)).rejects.toThrow(/ID error/);
  }
});

test('a stream is rewritten, mirrored, chained and split', async () => {
  await orca('rewrite b.rbt --zero-frames no -o short.rbt');
  expect(digitsIn('short.rbt')).toBe(stream(data('1'), address(2), data('11')));
  await orca('mirror a.bit -o mirrored.bit');
  expect(readFileSync(at('mirrored.bit'))[1]).toBe(0b0100_1111);
  await orca('chain b.rbt mirrored.bit -o chain.mcs');
  const { states } = await orca(`emulate chain.mcs ${DEVICE} ${DEVICE} --mode 0100`);
  expect(states).toEqual(['operation', 'operation']);
  await orca('split chain.mcs -o one.rbt');
  expect([digitsIn('one-0.rbt'), digitsIn('one-1.rbt')]).toEqual([digitsIn('b.rbt'), LITERAL]);
});

test('block RAM goes to a .mif and back, where the later file wins a block', async () => {
  await orca('to-mif a.bit --block 2 -o two.mif');
  writeFileSync(at('low.mif'), '7 : 7');
  await orca('from-mif low.mif --block 2 --into a.bit -o other.bit');
  await orca('from-mif low.mif two.mif --block 2 --into other.bit -o back.rbt');
  expect(digitsIn('back.rbt')).toBe(LITERAL);
});

test("after a partial load, a readback matches the new design's mask and not the old", async () => {
  await orca('rewrite b.rbt --since a.bit -o patch.bit');
  await orca(`emulate a.bit patch.bit ${DEVICE} --keep --readback read.bin`);
  await orca('mask b.rbt -o new.msk');
  expect(await orca('compare read.bin --mask new.msk')).toMatchObject({
    comparedBits: 1_616_400,
    status: 0,
  });
  writeFileSync(at('unused.txt'), '5 : 898-899');
  await orca('mask --format 0 --part or4e2 --unused unused.txt -o any.msk');
  expect(await orca('compare read.bin --mask any.msk --design a.bit')).toMatchObject({
    differingBits: 5,
    status: 1,
  });
});

test("a mask's X's serve as the list of unused bits", async () => {
  writeFileSync(at('two.txt'), '0 : 1\n1795 : 899');
  await orca('mask --format 0 --part or4e2 --unused two.txt -o generic.msk');
  await orca('mask b.rbt --unused generic.msk -o specific.msk');
  const lines = readFileSync(at('specific.msk'), 'utf8').split('\n');
  expect([lines[0].slice(0, 6), lines[1795].slice(900, 904)]).toEqual(['011X00', '0X00']);
});
