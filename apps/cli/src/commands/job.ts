import { type Command, Option } from 'commander';
import { HotseatError } from '#errors';
import type { Job, JobEvent, JobState, OnPreempt } from '#sdk';
import { readInput } from '../files.js';
import { type JsonOption, withProgress } from '../output.js';
import { repeated, secondsAsMs, wholeNumber } from '../service/arguments.js';
import { asTenant, withExample } from '../service/clients.js';
import { eventText, jobsText, jobText, waitingText } from '../service/job-text.js';
import { print } from '../service/printing.js';
import { awaitEnd, STATUS_REFRESH_MS, type WaitFlags } from '../service/waiting.js';

interface SubmitFlags extends WaitFlags {
  priority?: string;
  onPreempt?: OnPreempt;
  idempotencyKey?: string;
}

const DEFAULT_LIST_LIMIT = 100;

const CONTROLS = {
  suspend: 'save a job, and keep it off the board until it is resumed',
  resume: 'let a suspended job run again',
  migrate: 'move a job to another slot, with its state',
  cancel: 'end a job, and wipe its slot',
};

const timeoutOption = (note = ''): Option =>
  new Option('--timeout <seconds>', `stop waiting after this long${note}`).argParser(secondsAsMs);

async function submit(file: string, flags: SubmitFlags): Promise<void> {
  const { parseJobFile } = await import('#jobfile');
  const { MAX_DOCUMENT_BYTES } = await import('#document');
  const spec = parseJobFile(await readInput(file, MAX_DOCUMENT_BYTES), file);
  await asTenant(async (client) => {
    const { priority = spec.priority, onPreempt = spec.onPreempt, idempotencyKey } = flags;
    const { id } = await client.submit({ ...spec, priority, onPreempt }, { idempotencyKey });
    if (flags.wait) await awaitEnd(client, id, flags);
    else print(flags, { id }, () => id);
  });
}

const get = (id: string, flags: JsonOption): Promise<void> =>
  asTenant(async (client) => {
    const job = await client.getJob(id);
    print(flags, job, () => jobText(job));
  });

const control =
  (verb: keyof typeof CONTROLS) =>
  (id: string, flags: WaitFlags & { board?: string; slot?: string }): Promise<void> =>
    asTenant(async (client) => {
      const job = await withProgress((update) =>
        client[verb](id, {
          ...flags,
          timeoutMs: flags.timeout,
          onWaiting: (now) => update(`Job ${id} is ${waitingText(now)}`),
        }),
      );
      print(flags, job, () => jobText(job));
    });

async function list(flags: JsonOption & { state?: string[]; limit: number }): Promise<void> {
  const { JOB_STATES } = await import('#sdk');
  const states = flags.state?.map((given): JobState => {
    const state = JOB_STATES.find((known) => known === given.toLowerCase());
    if (state) return state;
    const message = `${JSON.stringify(given)} is not a state. Choose from ${JOB_STATES.join(', ')}.`;
    throw new HotseatError('invalid-input', message);
  });
  await asTenant(async (client) => {
    const jobs = await client.listJobs({ states, limit: flags.limit });
    print(flags, jobs, () => jobsText(jobs));
  });
}

const events = (id: string, flags: WaitFlags & { after?: number }): Promise<void> =>
  asTenant(async (client) => {
    const all: JobEvent[] = [];
    for await (const event of client.events(id, { after: flags.after, timeoutMs: flags.timeout })) {
      if (flags.json) all.push(event);
      else console.log(eventText(event));
    }
    if (flags.json) print(flags, all, () => '');
  });

const watch = (id: string, flags: WaitFlags): Promise<void> =>
  asTenant(async (client) => {
    let told: string | null = null;
    let watching = true;
    // Why a job waits changes without an event.
    const tell = (job: Job): void => {
      const reason = job.state === 'queued' || job.state === 'suspended' ? job.reason : null;
      if (watching && reason && reason !== told) console.log(`The job is ${waitingText(job)}`);
      told = reason;
    };
    const look = (): void => void client.getJob(id).then(tell, () => undefined);
    const timer = flags.json ? undefined : setInterval(look, STATUS_REFRESH_MS);
    try {
      for await (const event of client.events(id, { timeoutMs: flags.timeout })) {
        print(flags, event, () => eventText(event));
      }
    } finally {
      watching = false;
      clearInterval(timer);
    }
    if (!flags.json) console.log();
    await awaitEnd(client, id, flags);
  });

export function register(program: Command): void {
  const job = program.command('job').description('submit jobs, follow them and control them');
  const onOneJob = (name: string, description: string, json = 'print the job as JSON'): Command =>
    job
      .command(name)
      .description(description)
      .argument('<id>', "the job's id")
      .option('--json', json)
      .addHelpText('after', withExample(`hotseat job ${name} "$(hotseat job submit job.yaml)"`));

  job
    .command('submit')
    .description('submit a job file, and print the id')
    .argument('<file>', 'a job file, in YAML or JSON')
    .option('--priority <n|class>', "in place of the file's; higher is more urgent")
    .addOption(
      new Option('--on-preempt <action>', "in place of the file's").choices([
        'save',
        'restart',
        'never',
      ]),
    )
    .option('--idempotency-key <key>', 'a repeat with this key gives the first job, not another')
    .option('--wait', 'then do as "job wait" does')
    .addOption(timeoutOption().implies({ wait: true }))
    .option('--json', 'print {id}, or with --wait the whole job')
    .addHelpText('after', withExample('hotseat job submit examples/lfsr/job.yaml --wait'))
    .action(submit);

  onOneJob('get', "show a job's state and results").action(get);

  onOneJob('wait', 'show a job once it has ended; exit with 1 unless it succeeded')
    .addOption(timeoutOption())
    .action((id: string, flags: WaitFlags) => asTenant((client) => awaitEnd(client, id, flags)));

  onOneJob(
    'watch',
    'follow a job\'s events and why it waits, then do as "job wait" does',
    'print a line of JSON for each event as it happens, and last the job',
  )
    .addOption(timeoutOption())
    .action(watch);

  for (const verb of ['suspend', 'resume', 'migrate', 'cancel'] as const) {
    const command = onOneJob(verb, CONTROLS[verb]);
    if (verb === 'migrate') {
      command
        .option('--board <name>', 'only to this board')
        .option('--slot <name>', 'only to a slot of this name');
    }
    command
      .option('--no-wait', 'return once the request is recorded')
      .addOption(timeoutOption(verb === 'migrate' ? ' (default: 30)' : ''))
      .action(control(verb));
  }

  onOneJob(
    'events',
    "print a job's history, and follow it to its end",
    'print one array, at the end',
  )
    .option('--after <n>', 'leave out the first n events', wholeNumber)
    .addOption(timeoutOption())
    .action(events);

  job
    .command('list')
    .description('list jobs, newest first')
    .option('--state <state>', 'only jobs in this state; may repeat', repeated)
    .option('--limit <n>', 'at most this many', wholeNumber, DEFAULT_LIST_LIMIT)
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat job list --state running --state suspended'))
    .action(list);
}
