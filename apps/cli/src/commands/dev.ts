import { type Command, Option } from 'commander';
import { once } from 'node:events';
import type { Stack } from '../dev/stack.js';
import { untilStopped } from '../lifetime.js';
import { fields, type JsonOption, report } from '../output.js';
import { repeated } from '../service/arguments.js';

interface Options extends JsonOption {
  data?: string;
  board?: string[];
  ports?: 'auto';
  tls?: boolean;
}

function welcome({ grpc, http, adminToken, ca, boards }: Stack, data: string | undefined): string {
  const summary = fields({
    gRPC: grpc,
    HTTP: http,
    'admin token': adminToken,
    boards: `${boards.map(({ name }) => name).join(', ')} (emulated)`,
    data: data ?? 'temporary; use --data to keep it',
  });
  return `Hotseat is ready. Stop it with Ctrl-C.

${summary}

To use it, in another terminal:

  export HOTSEAT_URL=${grpc}${ca ? ` HOTSEAT_TLS_CA=${ca}` : ''}
  export HOTSEAT_TOKEN=$(HOTSEAT_TOKEN=${adminToken} hotseat tenant create me)`;
}

const dev = (options: Options): Promise<void> =>
  untilStopped(async (signal) => {
    const { withStack } = await import('../dev/stack.js');
    const { data, board: boardFiles = [], ports, tls } = options;
    const log = (line: string): void => console.error(line);
    const onProgress = process.stderr.isTTY ? log : undefined;
    await withStack(
      {
        data,
        boardFiles,
        tls,
        autoPorts: ports === 'auto',
        env: process.env,
        signal,
        log,
        onProgress,
      },
      async (stack) => {
        const { grpc, http, adminToken, ca } = stack;
        report(options, { grpc, http, adminToken, ca }, () => welcome(stack, data));
        if (!stack.signal.aborted) await once(stack.signal, 'abort');
      },
    );
  });

export function register(program: Command): void {
  program
    .command('dev')
    .description('run the whole stack here: Postgres, the control plane and emulated boards')
    .option(
      '--data <folder>',
      'keep the data, the admin token and the master key here (default: a temporary folder)',
    )
    .option(
      '--board <file>',
      'serve this board; may repeat (default: two virtual boards)',
      repeated,
    )
    .addOption(
      new Option('--ports <choice>', 'use free ports, not 7420 and 7421').choices(['auto']),
    )
    .option('--tls', 'use mutual TLS, with an authority of its own in the data folder')
    .option('--json', 'when ready, print one line: {grpc, http, adminToken}')
    .addHelpText(
      'after',
      `
It reads the environment that "hotseat serve" does, except for the certificates. With
DATABASE_URL set, it starts no Postgres of its own; then give --data or HOTSEAT_MASTER_KEY too,
or the key to that database is lost when it stops.

Example:
  hotseat dev --data ./data --board board.yaml --board board.yaml`,
    )
    .action(dev);
}
