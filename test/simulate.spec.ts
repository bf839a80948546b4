import { writeFileSync } from 'node:fs';
import { installedPath } from '#installation';
import { hotseat, scratchFolder } from './support/cli.js';

const SAMPLE = installedPath('examples/traces/synthetic.csv');
const scratch = scratchFolder();

test('replays a trace as a German spreadsheet saves it', async () => {
  const text = '\ufeffAufträge;;\r\nSubmit;Duration;Priority\r\n30,5;10;9\r\n;;\r\n0;100;0\r\n';
  writeFileSync(scratch('t.csv'), Buffer.from(text, 'utf16le'));
  const options = ['--slots', '1', '--port', 'instant', '--json'];
  expect((await hotseat(['simulate', scratch('t.csv'), ...options])).json).toMatchObject({
    modelled: true,
    policies: {
      save: { completed: 2, lostWorkSeconds: 0, makespanSeconds: 110, preemptions: 1 },
      restart: { completed: 2, lostWorkSeconds: 30.5, makespanSeconds: 140.5, preemptions: 1 },
      none: { completed: 2, lostWorkSeconds: 0, makespanSeconds: 110, preemptions: 0 },
    },
  });
});

test('prints the same table for the sample every time', async () => {
  const run = () => hotseat(['simulate', SAMPLE, '--slots', '4']);
  const { stdout } = await run();
  expect(stdout).toMatch(/^Modelled, not measured/);
  expect(stdout).toMatch(/^completed +60 +60 +60$/m);
  expect((await run()).stdout).toBe(stdout);
});

test.each([
  [['--slots', '0'], /whole number from 1/],
  [['--slots', '2', '--headroom', '2'], /leaves no slot/],
  [['--slots', '2', '--state-frames', '401'], /Raise --slot-frames/],
])('refuses %j', async (options, message) => {
  const result = await hotseat(['simulate', SAMPLE, ...options]);
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});
