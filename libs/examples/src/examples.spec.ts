import { readFileSync } from 'node:fs';
import { parseJobFile } from '#jobfile';
import { EXAMPLES, lfsr, shaChain } from './index.js';

test.each(EXAMPLES)('the job file of $name runs its default steps', (example) => {
  const job = parseJobFile(readFileSync(example.jobFile), example.jobFile);
  expect(job).toMatchObject({ design: example.name, steps: example.steps() });
});

test('one link from a zero seed is what sha256sum gives for 32 zero bytes', () => {
  expect(shaChain.expected({ count: 1, seed: 0 })).toMatchObject({
    h0: 0x66687aad,
    h7: 0x0d5f2925,
  });
});

test('a one that leaves the LFSR comes back at its taps', () => {
  expect(lfsr.expected({ count: 2, seed: 2 })).toEqual({ value: 0x80200003, ones: 1 });
});
