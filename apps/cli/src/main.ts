import { Command, CommanderError } from 'commander';
import { HotseatError, messageOf } from '#errors';
import { installedVersion } from '#installation';
import { commands } from './commands/index.js';

const program = new Command('hotseat')
  .description('Share FPGAs as an operating system shares CPUs.')
  .version(installedVersion())
  .configureOutput({
    outputError: (text, write) => write(text.replace(/^error: /, 'hotseat: ')),
  })
  .showHelpAfterError('Add --help to see how the command is used.')
  .exitOverride();
for (const register of commands) register(program);

// A reader such as `head` may close the pipe before we have finished.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.env.HOTSEAT_DEBUG ? error : `hotseat: ${messageOf(error)}`);
    process.exitCode = error instanceof HotseatError ? error.exitCode : 1;
  }
}
