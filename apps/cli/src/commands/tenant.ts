import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { wholeNumber } from '../service/arguments.js';
import { asAdmin, withExample } from '../service/clients.js';
import { columns, print, timeText } from '../service/printing.js';

const create = (name: string, options: JsonOption & { maxPriority?: number }): Promise<void> =>
  asAdmin(async (admin) => {
    const tenant = await admin.createTenant(name, { maxPriority: options.maxPriority });
    print(options, tenant, () => tenant.token);
  });

const list = (options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const tenants = await admin.listTenants();
    print(options, tenants, () =>
      columns(
        ['name', 'max priority', 'created'],
        tenants.map(({ name, maxPriority, createdAt }) => [name, maxPriority, timeText(createdAt)]),
      ),
    );
  });

export function register(program: Command): void {
  const tenant = program.command('tenant').description("manage tenants, with the admin's token");

  tenant
    .command('create')
    .description('create a tenant and print its token, which is shown only this once')
    .argument('<name>', 'letters, digits, ".", "_" and "-"')
    .option('--max-priority <n>', 'the highest priority of its jobs (default: 100)', wholeNumber)
    .option('--json', 'print {name, maxPriority, createdAt, token}')
    .addHelpText('after', withExample('export HOTSEAT_TOKEN=$(hotseat tenant create alice)'))
    .action(create);

  tenant
    .command('list')
    .description('list the tenants')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat tenant list'))
    .action(list);
}
