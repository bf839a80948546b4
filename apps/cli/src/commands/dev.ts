import { type Command, Option } from 'commander';
import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import type { Stack } from '../dev/stack.js';
import { untilStopped } from '../lifetime.js';
import { fields, type JsonOption, report } from '../output.js';
import { repeated } from '../service/arguments.js';

interface Options extends JsonOption {
  data?: string;
  board?: string[];
  ports?: 'auto';
  tls?: boolean;
  sampleLoad?: boolean;
}

function welcome({ grpc, http, adminToken, ca, boards }: Stack, data: string | undefined): string {
  const summary = fields({
    dashboard: `${http}/#token=${encodeURIComponent(adminToken)}`,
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

/** Asks only a person at a terminal, and takes no answer for no. */
async function offerSampleLoad({ json }: Options, signal: AbortSignal): Promise<boolean> {
  const { stdin: input, stdout: output } = process;
  if (json || !input.isTTY || !output.isTTY || signal.aborted) return false;
  // Without raw mode, Ctrl-C stays a signal.
  const lines = createInterface({ input, output, terminal: false, signal });
  output.write('\nRun a sample load, to see jobs being preempted and moved? [y/N] ');
  for await (const answer of lines) {
    lines.close();
    return /^\s*y/i.test(answer);
  }
  return false;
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
        if (options.sampleLoad ?? (await offerSampleLoad(options, stack.signal))) {
          const { runSampleLoad } = await import('../dev/sample-load.js');
          if (!options.json)
            console.log('\nThe sample load is starting. Watch it on the timeline.');
          await runSampleLoad(stack, log);
        }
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
    .option('--sample-load', 'keep the boards busy with the jobs of three made-up tenants')
    .option('--no-sample-load', 'do not offer that')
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
