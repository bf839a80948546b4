import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { slotStateOf } from '../service/board-text.js';
import { asAdmin, asTenant, withExample } from '../service/clients.js';
import { columns, print } from '../service/printing.js';

interface Flags extends JsonOption {
  board?: string;
  pool?: string;
}

const list = (flags: Flags): Promise<void> =>
  asAdmin((admin) =>
    asTenant(async (client) => {
      const boards = flags.board
        ? [await admin.boards.get(flags.board)]
        : await admin.boards.list({ pool: flags.pool });
      const placed = await client.listJobs({ states: ['starting', 'running', 'saving'] });
      const jobs = new Map(placed.map((job) => [job.id, job]));
      const slots = boards.flatMap((board) =>
        board.slots.map((slot) => {
          const { tenant = null, name: jobName = null } = jobs.get(slot.jobId ?? '') ?? {};
          const state = slotStateOf(board, slot);
          return { board: board.name, pool: board.pool, ...slot, state, tenant, jobName };
        }),
      );
      print(flags, slots, () =>
        columns(
          ['board', 'slot', 'pool', 'state', 'tenant', 'job', 'job name'],
          slots.map((slot) => [
            ...[slot.board, slot.name, slot.pool, slot.state],
            ...[slot.tenant, slot.jobId, slot.jobName],
          ]),
        ),
      );
    }),
  );

export function register(program: Command): void {
  const slot = program.command('slot').description("look at the fleet's slots");
  slot
    .command('list')
    .description("list slots, and whose job is in each; needs an admin's token")
    .option('--board <name>', "only this board's")
    .addOption(slot.createOption('--pool <name>', "only this pool's").conflicts('board'))
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat slot list --board board-1'))
    .action(list);
}
