import { type Command, Option } from 'commander';
import { hasCode, HotseatError } from '#errors';
import type { ForkOptions, HotseatClient, Job, Snapshot } from '#sdk';
import { readInput, writeOutput } from '../files.js';
import type { JsonOption } from '../output.js';
import { repeated, wholeNumber } from '../service/arguments.js';
import { asTenant, withExample } from '../service/clients.js';
import { columns, details, print, timeText } from '../service/printing.js';
import { awaitEnd } from '../service/waiting.js';

interface ForkFlags extends JsonOption, Pick<ForkOptions, 'name' | 'session' | 'design'> {
  priority?: string;
  steps?: string;
  hold?: boolean;
  wait?: boolean;
}

interface FilterFlags extends JsonOption {
  filter?: string[];
}

const DEFAULT_LIST_LIMIT = 100;
const REFERENCE = "a snapshot's id, or a job's id for its latest snapshot";

const placeOf = ({ board, slot }: Snapshot): string | null => board && `${board}/${slot ?? ''}`;

async function find(client: HotseatClient, id: string): Promise<Snapshot> {
  try {
    return await client.snapshots.get(id);
  } catch (error) {
    if (!hasCode(error, 'not-found')) throw error;
    const ofJob = await client.snapshots.list({ jobId: id, limit: 1 }).catch((other: unknown) => {
      throw hasCode(other, 'not-found') ? error : other;
    });
    if (!id) throw error;
    if (ofJob.length > 0) return ofJob[0];
    throw new HotseatError(
      'not-found',
      `job ${id} has no snapshot. While it runs, "hotseat job suspend" takes one.`,
    );
  }
}

const stateOf = async (client: HotseatClient, id: string) =>
  client.snapshots.state((await find(client, id)).id);

const wanted =
  ({ filter = [''] }: FilterFlags) =>
  ({ name }: { name: string }): boolean =>
    filter.some((text) => name.toLowerCase().includes(text.toLowerCase()));

const list = (flags: JsonOption & { job?: string; limit: number }): Promise<void> =>
  asTenant(async (client) => {
    const snapshots = await client.snapshots.list({ jobId: flags.job, limit: flags.limit });
    print(flags, snapshots, () =>
      columns(
        ['id', 'tenant', 'job', 'design', 'cycles', 'bytes', 'slot', 'taken', 'job name'],
        snapshots.map((each) => [
          ...[each.id, each.tenant, each.jobId, each.design, each.cycles, each.size],
          ...[placeOf(each), timeText(each.createdAt), each.jobName],
        ]),
      ),
    );
  });

const get = (id: string, flags: JsonOption): Promise<void> =>
  asTenant(async (client) => {
    const snapshot = await find(client, id);
    print(flags, snapshot, () =>
      details({
        id: snapshot.id,
        tenant: snapshot.tenant,
        job: snapshot.jobId,
        'job name': snapshot.jobName,
        design: `${snapshot.design} (${snapshot.designDigest})`,
        cycles: snapshot.cycles,
        bytes: snapshot.size,
        slot: placeOf(snapshot),
        taken: timeText(snapshot.createdAt),
      }),
    );
  });

const exportTo = (given: string, flags: JsonOption & { output: string }): Promise<void> =>
  asTenant(async (client) => {
    const { output } = flags;
    const { id } = await find(client, given);
    const bytes = await client.snapshots.export(id);
    await writeOutput(output, bytes);
    print(flags, { id, output, size: bytes.length }, () =>
      details({ snapshot: id, wrote: output, bytes: bytes.length }),
    );
  });

async function stepsIn(file: string): Promise<ForkOptions['steps']> {
  const { parseJobFile } = await import('#jobfile');
  const { MAX_DOCUMENT_BYTES } = await import('#document');
  return parseJobFile(await readInput(file, MAX_DOCUMENT_BYTES), file).steps;
}

async function makeJob(
  flags: ForkFlags,
  make: (client: HotseatClient, options: ForkOptions) => Promise<Job>,
): Promise<void> {
  const { name, priority, session, design, hold: held } = flags;
  const steps = flags.steps === undefined ? undefined : await stepsIn(flags.steps);
  await asTenant(async (client) => {
    const { id } = await make(client, { name, priority, session, design, held, steps });
    if (flags.wait) await awaitEnd(client, id, flags);
    else print(flags, { id }, () => id);
  });
}

async function importFrom(fileName: string, flags: ForkFlags): Promise<void> {
  const { MAX_SNAPSHOT_BYTES } = await import('#context');
  const bytes = await readInput(fileName, MAX_SNAPSHOT_BYTES);
  await makeJob(flags, (client, options) =>
    client.snapshots.import(bytes, { ...options, fileName }),
  );
}

const fork = (id: string, flags: ForkFlags): Promise<void> =>
  makeJob(flags, async (client, options) =>
    client.snapshots.fork((await find(client, id)).id, options),
  );

const show = (id: string, flags: FilterFlags): Promise<void> =>
  asTenant(async (client) => {
    const registers = (await stateOf(client, id)).registers.filter(wanted(flags));
    print(flags, registers, () =>
      columns(
        ['register', 'kind', 'bits', 'value'],
        registers.map(({ name, kind, bits, value }) => [name, kind, bits, value]),
      ),
    );
  });

const diff = (one: string, other: string, flags: FilterFlags): Promise<void> =>
  asTenant(async (client) => {
    const { compareStates } = await import('#sdk');
    const states = await Promise.all([stateOf(client, one), stateOf(client, other)]);
    const changes = compareStates(...states).filter(wanted(flags));
    print(flags, changes, () =>
      changes.length === 0
        ? 'No register differs.'
        : columns(
            ['register', 'before', 'after'],
            changes.map(({ name, before, after }) => [name, before, after]),
          ),
    );
  });

const makingJob = (command: Command): Command =>
  command
    .option('--name <name>', "in place of the old job's")
    .option('--priority <n|class>', "in place of the old job's")
    .option('--steps <file>', "run this job file's steps, in place of those that remained")
    .addOption(new Option('--session', 'go on as a session').conflicts('steps'))
    .option('--design <design>', 'run it on another design that its state fits')
    .option('--hold', 'keep the job off the board until "job resume"')
    .addOption(new Option('--wait', 'then do as "job wait" does').conflicts('hold'));

export function register(program: Command): void {
  const snapshot = program
    .command('snapshot')
    .description('look into saved states, move them between installations, and fork them');
  const command = (name: string, description: string, json: string, example: string): Command =>
    snapshot
      .command(name)
      .description(description)
      .option('--json', `print ${json}`)
      .addHelpText('after', withExample(`hotseat snapshot ${name} ${example}`));
  const filter = ['--filter <text>', 'only names that hold this text; may repeat'] as const;
  const idOrJob = '{id}, or with --wait the whole job';

  command('list', 'list snapshots, newest first', 'them as a JSON array', '--job $JOB')
    .option('--job <id>', "only this job's")
    .option('--limit <n>', 'at most this many', wholeNumber, DEFAULT_LIST_LIMIT)
    .action(list);

  command('get', 'describe a snapshot', 'it as JSON', '$JOB')
    .argument('<id>', REFERENCE)
    .action(get);

  command('show', 'show its registers', '[{name, kind, bits, value}]', '$JOB --filter count')
    .argument('<id>', REFERENCE)
    .option(...filter, repeated)
    .action(show);

  command('diff', 'show the registers that differ', '[{name, kind, before, after}]', '$OLD $NEW')
    .argument('<before>', REFERENCE)
    .argument('<after>', 'likewise')
    .option(...filter, repeated)
    .action(diff);

  command('export', 'write a snapshot to a file', '{id, output, size}', '$JOB -o run.hsx')
    .argument('<id>', REFERENCE)
    .requiredOption('-o, --output <file>', 'the file to write')
    .action(exportTo);

  makingJob(command('import', 'make a job from an export, and print its id', idOrJob, 'run.hsx'))
    .argument('<file>', 'from "snapshot export"; push its design first')
    .action(importFrom);

  makingJob(command('fork', 'make a job from a snapshot, and print its id', idOrJob, '$JOB --wait'))
    .argument('<id>', REFERENCE)
    .action(fork);
}
