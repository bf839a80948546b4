import type { Command } from 'commander';
import type { AuditFilter } from '#sdk';
import type { JsonOption } from '../output.js';
import { wholeNumber } from '../service/arguments.js';
import { asAdmin, withExample } from '../service/clients.js';
import { periodOf, type PeriodOptions, withPeriod } from '../service/period.js';
import { columns, print, timeText } from '../service/printing.js';

type Options = JsonOption & PeriodOptions & Omit<AuditFilter, 'from' | 'to'> & { limit: number };

const list = (options: Options): Promise<void> =>
  asAdmin(async (admin) => {
    const { from, to } = await periodOf(options);
    const entries = await admin.listAuditEntries({ ...options, from, to });
    print(options, entries, () =>
      columns(
        ['time', 'role', 'actor', 'action', 'object', 'outcome', 'detail'],
        entries.map((entry) => [
          timeText(entry.at),
          entry.role,
          entry.actor,
          entry.action,
          entry.object,
          entry.outcome,
          entry.count > 1 ? `${entry.count} times` : entry.detail,
        ]),
      ),
    );
  });

export function register(program: Command): void {
  withPeriod(program.command('audit'))
    .description("list who changed what and who was refused, newest first, with an admin's token")
    .option('--actor <name>', 'only this tenant or board, or "admin"')
    .option('--token-id <id>', 'only calls with this token')
    .option('--action <method>', 'only this method, such as SubmitJob')
    .option('--object <id>', 'only calls on this job, design, token, tenant or board')
    .option('--outcome <code>', 'only "ok", or an error such as "forbidden"')
    .option('--limit <n>', 'the most entries to list', wholeNumber, 100)
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat audit --actor alice --from 24h'))
    .action(list);
}
