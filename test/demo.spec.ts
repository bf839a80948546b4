import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync } from 'node:fs';
import { hotseat, scratchFolder } from './support/cli.js';

const scratch = scratchFolder();

test('the demo moves a circuit to another board, checks every answer, and leaves nothing', async () => {
  mkdirSync(scratch('tmp'));
  chmodSync(scratch(), 0o755);
  const { code, stdout, stderr } = await hotseat(['demo'], {
    TMPDIR: scratch('tmp'),
    NO_COLOR: '1',
  });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/emulated/);
  expect(stdout).toMatch(/sha-chain +saved .*urgent-sort +started .*sha-chain +resumed /s);
  const [, from, to] = /stopped on (\S+)\/\S+ and finished on (\S+)\//.exec(stdout);
  expect(to).not.toBe(from);
  expect(stdout.match(/^ +ok /gm)).toHaveLength(7);

  let link = Buffer.from('00000001'.padEnd(64, '0'), 'hex');
  for (let links = 0; links < 3000; links++) link = createHash('sha256').update(link).digest();
  expect(stdout).toContain(link.toString('hex'));
  expect(readdirSync(scratch('tmp'))).toEqual([]);
});
