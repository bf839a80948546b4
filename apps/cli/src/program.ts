import { Command, CommanderError } from 'commander';
import { inspect } from 'node:util';
import { HotseatError, messageOf } from '#errors';
import { installedVersion } from '#installation';
import { printable } from './service/printing.js';

/** A message may quote a file or another user. Its own line breaks stay. */
const safe = (message: string): string => message.split('\n').map(printable).join('\n');

/** A top-level command, with the options and the manners that all of ours share. */
export const createProgram = (name: string): Command =>
  new Command(name)
    .version(installedVersion())
    .option('--allow-plaintext', 'listen and connect without TLS beyond loopback')
    .on('option:allow-plaintext', () => (process.env.HOTSEAT_ALLOW_PLAINTEXT = '1'))
    .configureOutput({
      outputError: (text, write) => write(safe(text.replace(/^error: /, `${name}: `))),
    })
    .showHelpAfterError('Add --help to see how the command is used.')
    .exitOverride();

/** Runs it on the process's arguments, and turns a failure into a message and an exit code. */
export async function runProgram(program: Command): Promise<void> {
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
      return;
    }
    const message = `${program.name()}: ${messageOf(error)}`;
    console.error(safe(process.env.HOTSEAT_DEBUG ? inspect(error) : message));
    process.exitCode = error instanceof HotseatError ? error.exitCode : 1;
  }
}
