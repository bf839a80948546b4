import type { Command } from 'commander';
import { untilStopped } from '../lifetime.js';

const demo = (): Promise<void> =>
  untilStopped(async (signal) => {
    // Status 0 says that every answer was checked, which an interrupted run cannot claim.
    process.exitCode = 1;
    const { runDemo } = await import('../demo/demo.js');
    await runDemo(signal);
    process.exitCode = 0;
  });

export function register(program: Command): void {
  program
    .command('demo')
    .description('watch a running circuit lose its slot and finish on another emulated board')
    .addHelpText(
      'after',
      `
It starts a stack of its own on free ports, checks every result against software, and
leaves nothing behind.

Example:
  hotseat demo`,
    )
    .action(demo);
}
