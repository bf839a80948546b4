import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { asAdmin, withExample } from '../service/clients.js';
import { periodOf, type PeriodOptions, withPeriod } from '../service/period.js';
import { columns, print } from '../service/printing.js';

const show = (options: JsonOption & PeriodOptions & { tenant?: string }): Promise<void> =>
  asAdmin(async (admin) => {
    const usage = await admin.usage({ tenant: options.tenant, ...(await periodOf(options)) });
    print(options, usage, () =>
      columns(
        ['tenant', 'slot-seconds'],
        usage.map(({ tenant, slotSeconds }) => [tenant, slotSeconds.toFixed(1)]),
      ),
    );
  });

export function register(program: Command): void {
  withPeriod(program.command('usage'))
    .description("show each tenant's slot-seconds, over whole hours; a tenant sees its own")
    .option('--tenant <name>', 'only this tenant')
    .option('--json', 'print [{tenant, slotSeconds}]')
    .addHelpText('after', withExample('hotseat usage --from 2026-03-01 --to 2026-04-01'))
    .action(show);
}
