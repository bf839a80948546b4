import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { asAdmin, withExample } from '../service/clients.js';
import { columns, print } from '../service/printing.js';

const list = (options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const boards = await admin.listBoards();
    print(options, boards, () =>
      columns(
        ['board', 'part', 'slot', 'state', 'job'],
        boards.flatMap(({ name, part, online, slots }) =>
          slots.map((slot) => [name, part, slot.name, online ? slot.state : 'offline', slot.jobId]),
        ),
      ),
    );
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
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat board list'))
    .action(list);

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
