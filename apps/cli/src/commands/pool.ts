import { type Command, InvalidArgumentError } from 'commander';
import { HotseatError } from '#errors';
import type { AutoscalerClient, Pool } from '#sdk';
import type { JsonOption } from '../output.js';
import { wholeNumber } from '../service/arguments.js';
import { withExample } from '../service/clients.js';
import { columns, details, print, timeText } from '../service/printing.js';

interface SetOptions extends JsonOption {
  provider?: string;
  min?: number;
  max?: number;
  headroom?: number;
  headroomPriority?: number;
  scaleUpAfter?: number;
  scaleDownAfter?: number;
  cooldown?: number;
  boardTimeout?: number;
  dryRun?: boolean;
}

interface FreeOptions extends JsonOption {
  below?: number;
  pool?: string;
  hold?: number;
  id?: string;
  dryRun?: boolean;
}

function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds.');
}

async function asAutoscaler(work: (client: AutoscalerClient) => Promise<void>): Promise<void> {
  const client = new (await import('#sdk')).AutoscalerClient();
  await work(client).finally(() => client.close());
}

const headroomText = ({ settings }: Pool): string | null =>
  settings.headroomSlots > 0
    ? `${settings.headroomSlots} for priority ${settings.headroomPriority}+`
    : null;

const waitText = ({ status }: Pool): string | null =>
  status.backlog > 0 ? `${status.longestWaitSeconds.toFixed(1)} s` : null;

function poolText(pool: Pool): string {
  const { settings, status } = pool;
  const summary = details({
    name: pool.name,
    'dry run': settings.dryRun ? 'yes: it logs its decisions, and changes nothing' : null,
    provider: settings.provider,
    'added boards': `${status.managedBoards.length} (minimum ${settings.minBoards}, maximum ${settings.maxBoards})`,
    'online boards': status.onlineBoards,
    'free slots': `${status.freeSlots} of ${status.slots}`,
    headroom: headroomText(pool),
    backlog: status.backlog,
    'longest wait': waitText(pool),
    'scale up after': `${settings.scaleUpAfterSeconds} s`,
    'scale down after': `${settings.scaleDownAfterSeconds} s`,
    cooldown: `${settings.cooldownSeconds} s`,
    'board timeout': `${settings.boardTimeoutSeconds} s`,
  });
  const boards = status.managedBoards.map(({ name, state, since }) => [
    name,
    state,
    timeText(since),
  ]);
  return boards.length > 0
    ? `${summary}\n\n${columns(['board', 'state', 'since'], boards)}`
    : summary;
}

const set = (name: string, options: SetOptions): Promise<void> =>
  asAutoscaler(async (client) => {
    const pool = await client.setPool(name, {
      provider: options.provider,
      minBoards: options.min,
      maxBoards: options.max,
      headroomSlots: options.headroom,
      headroomPriority: options.headroomPriority,
      scaleUpAfterSeconds: options.scaleUpAfter,
      scaleDownAfterSeconds: options.scaleDownAfter,
      cooldownSeconds: options.cooldown,
      boardTimeoutSeconds: options.boardTimeout,
      dryRun: options.dryRun,
    });
    print(options, pool, () => poolText(pool));
  });

const get = (name: string, options: JsonOption): Promise<void> =>
  asAutoscaler(async (client) => {
    const pool = await client.getPool(name);
    print(options, pool, () => poolText(pool));
  });

const list = (options: JsonOption): Promise<void> =>
  asAutoscaler(async (client) => {
    const pools = await client.listPools();
    const head = [
      'name',
      'provider',
      'added',
      'min',
      'max',
      'free',
      'backlog',
      'wait',
      'headroom',
      'mode',
    ];
    const rows = pools.map((pool) => {
      const { name, settings, status } = pool;
      return [
        ...[name, settings.provider, status.managedBoards.length],
        ...[settings.minBoards, settings.maxBoards, `${status.freeSlots}/${status.slots}`],
        ...[status.backlog, waitText(pool), headroomText(pool), settings.dryRun ? 'dry-run' : 'on'],
      ];
    });
    print(options, pools, () => columns(head, rows));
  });

const remove = (name: string, options: JsonOption): Promise<void> =>
  asAutoscaler(async (client) => {
    await client.deletePool(name);
    print(options, { name }, () => `Deleted the settings of pool ${name}.`);
  });

const decisions = (pool: string | undefined, options: JsonOption & { limit: number }) =>
  asAutoscaler(async (client) => {
    const found = await client.listDecisions({ pool, limit: options.limit });
    const rows = found.map(({ at, pool, action, dryRun, board, reason }) => [
      ...[timeText(at), pool, dryRun ? `would-${action}` : action],
      ...[board, reason],
    ]);
    print(options, found, () =>
      columns(['time', 'pool', 'action', 'board', 'reason'], rows.reverse()),
    );
  });

async function free(slots: number, options: FreeOptions): Promise<void> {
  const { below, pool, hold: holdSeconds, id, dryRun } = options;
  if (slots > 0 && below === undefined) {
    throw new HotseatError('invalid-input', 'give --below PRIORITY: which jobs may be preempted.');
  }
  await asAutoscaler(async (client) => {
    const request = { slots, belowPriority: below ?? 0, pool, holdSeconds, id, dryRun };
    const freed = await client.freeSlots(request);
    const figures = details({
      'already free': freed.alreadyFree,
      'by preemption': freed.preempting,
      'out of reach': freed.shortfall,
      'held until': timeText(freed.heldUntil),
      id: freed.heldUntil && freed.id,
    });
    print(options, freed, () => (slots > 0 ? figures : `Nothing is held as ${freed.id}.`));
  });
}

export function register(program: Command): void {
  const pool = program.command('pool').description("autoscale board pools, with the admin's token");

  pool
    .command('set')
    .description('create a pool, or change the settings that are given')
    .argument('<name>', 'as in "hotseat agent --pool"; boards are in "default" unless they say')
    .option('--provider <name>', "where boards come from (default: the control plane's only one)")
    .option('--min <boards>', 'the fewest boards that it adds (default: 0)', wholeNumber)
    .option('--max <boards>', 'the most boards that it adds (default: 0)', wholeNumber)
    .option('--headroom <slots>', 'slots to keep free for urgent work (default: 0)', wholeNumber)
    .option('--headroom-priority <n>', 'the least urgent priority (default: 100)', wholeNumber)
    .option('--scale-up-after <seconds>', "a job's wait that adds a board (default: 10)", seconds)
    .option('--scale-down-after <seconds>', 'how long a board is unneeded (default: 300)', seconds)
    .option('--cooldown <seconds>', 'the least time between changes (default: 30)', seconds)
    .option('--board-timeout <seconds>', 'time to come online or drain (default: 600)', seconds)
    .option('--dry-run', 'log decisions from now on, and change nothing')
    .option('--no-dry-run', 'carry decisions out')
    .option('--json', 'print the pool as JSON')
    .addHelpText(
      'after',
      withExample('hotseat pool set default --max 4 --headroom 1 --headroom-priority 50'),
    )
    .action(set);

  pool
    .command('list')
    .description('list the pools, with their backlog and free slots')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat pool list'))
    .action(list);

  pool
    .command('get')
    .description("show a pool's settings and status, and the boards that were added to it")
    .argument('<name>')
    .option('--json', 'print {name, settings, status}')
    .addHelpText('after', withExample('hotseat pool get default'))
    .action(get);

  pool
    .command('delete')
    .description("forget a pool's settings, once the boards that were added to it have gone")
    .argument('<name>')
    .option('--json', 'print {name}')
    .addHelpText('after', withExample('hotseat pool delete default'))
    .action(remove);

  pool
    .command('decisions')
    .description("show the autoscaler's latest decisions, and its reasons")
    .argument('[name]', "only this pool's")
    .option('--limit <n>', 'how many', wholeNumber, 50)
    .option('--json', 'print them as a JSON array, newest first')
    .addHelpText('after', withExample('hotseat pool decisions default --limit 10'))
    .action(decisions);

  pool
    .command('free')
    .description('preempt low-priority jobs until some slots are free, and hold those for a time')
    .argument('<slots>', 'how many are to be free; 0 ends the hold named by --id', wholeNumber)
    .option('--below <priority>', 'preempt, and keep out, only jobs below this', wholeNumber)
    .option('--pool <name>', 'in this pool (default: anywhere)')
    .option('--hold <seconds>', 'for how long (default: 300)', seconds)
    .option('--id <name>', 'name the hold, to renew, change or end it')
    .option('--dry-run', 'only say how many could be freed')
    .option('--json', 'print {id, alreadyFree, preempting, shortfall, heldUntil}')
    .addHelpText('after', withExample('hotseat pool free 2 --below 50 --hold 600'))
    .action(free);
}
