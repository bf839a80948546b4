import { type Command, Option } from 'commander';
import type { Board } from '#sdk';
import { type JsonOption, withProgress } from '../output.js';
import { secondsAsMs } from '../service/arguments.js';
import { boardsText, boardText } from '../service/board-text.js';
import { asAdmin, withExample } from '../service/clients.js';
import { print } from '../service/printing.js';

interface DrainFlags extends JsonOption {
  deadline?: string;
  wait?: boolean;
  /** In milliseconds. */
  timeout?: number;
}

const list = (options: JsonOption & { pool?: string }): Promise<void> =>
  asAdmin(async (admin) => {
    const boards = await admin.boards.list({ pool: options.pool });
    print(options, boards, () => boardsText(boards));
  });

const show =
  (verb: 'get' | 'cordon' | 'uncordon') =>
  (name: string, options: JsonOption): Promise<void> =>
    asAdmin(async (admin) => {
      const board = await admin.boards[verb](name);
      print(options, board, () => boardText(board));
    });

const busySlots = ({ slots }: Board): number => slots.filter(({ jobId }) => jobId).length;

async function drain(name: string, flags: DrainFlags): Promise<void> {
  const { parseDuration } = await import('#jobfile');
  const { deadline, wait, timeout: timeoutMs } = flags;
  const deadlineSeconds =
    deadline === undefined ? undefined : parseDuration('--deadline', deadline);
  await asAdmin(async (admin) => {
    const board = await withProgress((update) =>
      admin.boards.drain(name, {
        ...{ deadlineSeconds, wait, timeoutMs },
        onWaiting: (now) =>
          update(`Draining: ${busySlots(now)} of ${now.slots.length} slots have a job`),
      }),
    );
    print(flags, board, () => boardText(board));
  });
}

const remove = (name: string, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    await admin.boards.remove(name);
    print(options, { removed: name }, () => `Removed ${name}.`);
  });

const createToken = (board: string, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const token = await admin.createAgentToken(board);
    print(options, { board, token }, () => token);
  });

/** The `board` commands that talk to a control plane. */
export function registerFleet(board: Command): void {
  board
    .command('list')
    .description("list the fleet's boards and what their slots hold, with the admin's token")
    .option('--pool <name>', "only this pool's boards")
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat board list'))
    .action(list);

  const onOneBoard = (verb: string, description: string, flags = ''): Command =>
    board
      .command(verb)
      .description(`${description}, with the admin's token`)
      .argument('<name>', "the board's name")
      .option('--json', verb === 'remove' ? 'print {removed}' : 'print the board as JSON')
      .addHelpText('after', withExample(`hotseat board ${verb} rack-1${flags}`));

  onOneBoard('get', 'show a board of the fleet and its slots').action(show('get'));
  onOneBoard('cordon', 'give a board no new jobs').action(show('cordon'));
  onOneBoard('drain', 'cordon a board and move its jobs off', ' --deadline 10m --wait')
    .option('--deadline <duration>', 'restart and never jobs get this long to finish (default: 1h)')
    .option('--wait', 'return once no slot has a job')
    .addOption(
      new Option('--timeout <seconds>', 'stop waiting after this long; the drain goes on')
        .argParser(secondsAsMs)
        .implies({ wait: true }),
    )
    .action(drain);
  onOneBoard('uncordon', 'end a cordon, a drain and any quarantine').action(show('uncordon'));
  onOneBoard('remove', 'forget a board that is offline').action(remove);

  board
    .command('token')
    .description("make the token with which an agent serves a board, with the admin's token")
    .argument('<name>', "the board's name")
    .option('--json', 'print {board, token}')
    .addHelpText(
      'after',
      withExample('HOTSEAT_TOKEN=$(hotseat board token rack-1) hotseat agent --board board.yaml'),
    )
    .action(createToken);
}
