import { readFileSync, writeFileSync } from 'node:fs';
import { findVirtex2, readBitstream, writeBitstream } from '#bitstream';
import { planVirtex2Readback } from '#context';
import { Virtex2Chip } from '#emulator';
import { hotseat, scratchFolder } from './support/cli.js';
import { buildOf, databaseOf, listingOf, UP_COUNTER } from './support/virtex2.js';

const file = scratchFolder();
const virtex2 = (...args) => hotseat(['virtex2', ...args, '--json']);
const device = findVirtex2('xc2v1000');
const { flipFlops } = listingOf(UP_COUNTER);

test('a .ll file gives a database, with which state moves from a readback into a bitstream', async () => {
  const build = buildOf(device, flipFlops);
  const [source, target] = [0, 1].map(() => new Virtex2Chip(device, [flipFlops]));
  await source.port.write(build.words);
  source.run(99);
  const { opening, reads } = planVirtex2Readback(databaseOf(device, flipFlops));
  const data = [];
  await source.port.write(opening);
  for (const { request, words } of reads) {
    await source.port.write(request);
    data.push(...(await source.port.read(words)));
  }
  writeFileSync(file('task.ll'), UP_COUNTER);
  writeFileSync(file('task.bin'), writeBitstream(build, 'bin'));
  writeFileSync(file('readback'), writeBitstream({ words: Uint32Array.from(data) }, 'bin'));

  const made = await virtex2('database', file('task.ll'), '--part', 'xc2v1000', '-o', file('db'));
  expect(made.json).toMatchObject({
    databaseBits: 160,
    modelled: { framesRead: 6, totalMicroseconds: 426.48 },
  });
  const extract = (...more) =>
    virtex2('extract', file('task.bin'), file('readback'), '--database', file('db'), ...more);
  const [saved, swapped] = await Promise.all([
    extract('-o', file('state')),
    extract('--little-endian', '-o', file('swapped')),
  ]);
  expect(saved.json).toMatchObject({ bitCount: 28, notes: [] });
  expect(swapped.json.notes).toEqual([expect.stringContaining('byte order')]);
  const applied = await virtex2(
    'apply',
    file('task.bin'),
    file('state'),
    '--database',
    file('task.ll'),
    '-o',
    file('resumed.bit'),
  );
  expect(applied.json.stateDigest).toBe(saved.json.stateDigest);

  await target.port.write(build.words);
  expect(target.probe(flipFlops)).not.toEqual(source.probe(flipFlops));
  await target.port.write(readBitstream(readFileSync(file('resumed.bit')), 'f').words);
  expect(target.probe(flipFlops)).toEqual(source.probe(flipFlops));
});
