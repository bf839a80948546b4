import { type Command, InvalidArgumentError } from 'commander';
import type { LimitChanges, Tenant } from '#sdk';
import type { JsonOption } from '../output.js';
import { byteCount, bytesText, decimalNumber } from '../service/amounts.js';
import { wholeNumber } from '../service/arguments.js';
import { asAdmin, withExample } from '../service/clients.js';
import { columns, details, print, timeText } from '../service/printing.js';

const DEFAULT = 'default';

type LimitOptions = JsonOption & Partial<Record<keyof LimitChanges, number | typeof DEFAULT>>;

const LIMITS: [flag: string, meaning: string, parse: (text: string) => number][] = [
  ['--max-priority <n>', 'the highest priority of its jobs (default: 100)', wholeNumber],
  ['--weight <n>', 'its part of a contended fleet (default: 1)', decimalNumber],
  ['--guaranteed-slots <n>', 'slots that it can always reclaim (default: 0)', wholeNumber],
  ['--max-slots <n>', 'the most slots that it may hold (default: no limit)', wholeNumber],
  ['--max-never-slots <n>', 'the most for jobs never preempted (default: 1)', wholeNumber],
  ['--max-queued-jobs <n>', 'the most unfinished jobs (default: 10000)', wholeNumber],
  ['--max-upload-bytes <size>', 'the largest upload (default: 256MiB)', byteCount],
  ['--max-storage-bytes <size>', 'builds and snapshots together (default: 10GiB)', byteCount],
  ['--calls-per-second <n>', 'on each replica (default: 1000)', decimalNumber],
];

function withLimits(command: Command): Command {
  for (const [flag, meaning, parse] of LIMITS) {
    command.option(flag, meaning, (text: string) => {
      if (/^(none|unlimited)$/.test(text)) {
        throw new InvalidArgumentError(`Give a number, or "${DEFAULT}" to unset the limit.`);
      }
      return text === DEFAULT ? DEFAULT : parse(text);
    });
  }
  return command;
}

const changesIn = (options: LimitOptions): LimitChanges =>
  Object.fromEntries(
    Object.entries(options)
      .filter(([name]) => name !== 'json')
      .map(([name, value]) => [name, value === DEFAULT ? null : value]),
  );

const show = (options: JsonOption, tenant: Tenant): void =>
  print(options, tenant, () =>
    details({
      name: tenant.name,
      slots: `${tenant.use.slots} of ${tenant.maxSlots ?? 'any number'}`,
      'unfinished jobs': `${tenant.use.unfinishedJobs} of ${tenant.maxQueuedJobs}`,
      storage: `${bytesText(tenant.use.storedBytes)} of ${bytesText(tenant.maxStorageBytes)}`,
      'guaranteed slots': tenant.guaranteedSlots,
      'max never slots': tenant.maxNeverSlots,
      'max priority': tenant.maxPriority,
      weight: tenant.weight,
      'max upload': bytesText(tenant.maxUploadBytes),
      'calls a second': tenant.callsPerSecond,
      created: timeText(tenant.createdAt),
    }),
  );

const create = (name: string, options: LimitOptions): Promise<void> =>
  asAdmin(async (admin) => {
    const tenant = await admin.createTenant(name, changesIn(options));
    print(options, tenant, () => tenant.token);
  });

const get = (name: string | undefined, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => show(options, await admin.getTenant(name)));

const update = (name: string, options: LimitOptions): Promise<void> =>
  asAdmin(async (admin) => show(options, await admin.updateTenant(name, changesIn(options))));

const list = (options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const tenants = await admin.listTenants();
    print(options, tenants, () =>
      columns(
        ['name', 'max priority', 'weight', 'guaranteed', 'max slots', 'slots', 'jobs', 'stored'],
        tenants.map(({ use, ...tenant }) => [
          tenant.name,
          tenant.maxPriority,
          tenant.weight,
          tenant.guaranteedSlots,
          tenant.maxSlots,
          use.slots,
          use.unfinishedJobs,
          bytesText(use.storedBytes).replace(' ', ''),
        ]),
      ),
    );
  });

export function register(program: Command): void {
  const tenant = program.command('tenant').description("manage tenants, with an admin's token");

  withLimits(tenant.command('create'))
    .description('create a tenant and print its token, which is shown only this once')
    .argument('<name>', 'letters, digits, ".", "_" and "-"')
    .option('--json', 'print the tenant, with its {token}')
    .addHelpText('after', withExample('export HOTSEAT_TOKEN=$(hotseat tenant create alice)'))
    .action(create);

  tenant
    .command('get')
    .description("show a tenant's limits beside its present use; a tenant may see its own")
    .argument('[name]', "by default, the token's own tenant")
    .option('--json', 'print it as JSON')
    .addHelpText('after', withExample('hotseat tenant get alice'))
    .action(get);

  withLimits(tenant.command('update'))
    .description(`change some of a tenant's limits; the value "${DEFAULT}" unsets one`)
    .argument('<name>', "the tenant's name")
    .option('--json', 'print the tenant as JSON')
    .addHelpText('after', withExample('hotseat tenant update alice --weight 2 --max-slots default'))
    .action(update);

  tenant
    .command('list')
    .description('list the tenants')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat tenant list'))
    .action(list);
}
