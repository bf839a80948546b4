import { Command, Option } from 'commander';
import { candidates } from './candidates.js';

const program = new Command('hotseat').option('--allow-plaintext');
program.command('secret', { hidden: true });
const job = program.command('job');
job.command('suspend');
job
  .command('submit')
  .argument('<file>')
  .option('--name <name>')
  .addOption(new Option('--on-preempt <action>').choices(['save', 'restart', 'never']));

test.each([
  ['', ['job', 'help']],
  ['--allow-plaintext job su', ['suspend', 'submit']],
  ['job submit --', ['--name', '--on-preempt', '--help', '--allow-plaintext']],
  ['job submit a.yaml --on-preempt r', ['restart']],
  ['job submit --name --on-preempt ', []],
  ['job submit ', []],
  ['nonsense ', []],
])('"%s" completes to %j', async (line, expected) => {
  expect(await candidates(program, line.split(' '))).toEqual(expected);
});
