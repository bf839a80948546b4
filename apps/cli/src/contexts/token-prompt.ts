import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { HotseatError } from '#errors';

/** The first line of standard input. On a terminal it asks, and does not show what is typed. */
export async function askForToken(url: string): Promise<string> {
  const terminal = process.stdin.isTTY;
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: unseen, terminal });
  if (terminal) process.stderr.write(`Token for ${url}: `);
  const first = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (terminal) process.stderr.write('\n');
  const token = first.done ? '' : first.value.trim();
  if (token) return token;
  throw new HotseatError(
    'invalid-input',
    'no token was given. Type it at the prompt, or pipe it to standard input.',
  );
}
